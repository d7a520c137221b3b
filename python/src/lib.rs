//! `trundle._native`: the library, on arrays that the Python package has already made float32 with time last.
//! Warnings go back as lists of text, which name options as keywords.

mod analysis;
mod arrays;
mod dynamics;
mod files;

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use trundle_dsp::{Mention, Message};
use trundle_files::spelt;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::analysis::{Detector, Recipe, seconds};
    #[pymodule_export]
    use super::dynamics::{Engine, Request, hits, loudness, parameters};
    #[pymodule_export]
    use super::files::{join_models, presets, read, resynth};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// Does `work` without the GIL. What goes wrong in it is a `ValueError`, unless Python raised it.
fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> anyhow::Result<T> + Send,
) -> PyResult<T> {
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(work)));
    let outcome = outcome.map_err(|_| {
        PyRuntimeError::new_err("Trundle failed inside, which is a fault of its own")
    })?;
    outcome.map_err(|error| error.downcast().unwrap_or_else(refused))
}

fn refused(error: impl Into<anyhow::Error>) -> PyErr {
    PyValueError::new_err(spelt(&error.into(), as_keyword))
}

/// How Python spells what the library's messages name.
fn as_keyword(mention: &Mention) -> String {
    match mention {
        Mention::Option(name) => (*name).to_owned(),
        Mention::Switch(name, is_on) => format!("{name}={}", if *is_on { "True" } else { "False" }),
        Mention::Number(name, number) => format!("{name}={number}"),
        Mention::Word(name, word) => format!("{name}={word:?}"),
        Mention::Command(name) => format!("trundle.{name}()"),
        other => Message::from(other.clone()).to_string(),
    }
}

fn in_python(messages: impl IntoIterator<Item = Message>) -> Vec<String> {
    messages.into_iter().map(|message| message.spelt(as_keyword)).collect()
}
