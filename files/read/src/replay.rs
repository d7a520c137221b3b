//! An input that can be read more than once, even from a pipe.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use trundle_save::Temporary;
use trundle_save::{input_name, is_standard_stream};

use super::route::spool;
use super::{AudioReader, ReadOptions};

/// A file as it is, or a temporary copy of a pipe, which goes when this is dropped.
pub struct Replay {
    path: PathBuf,
    copy: Option<Temporary>,
}

impl Replay {
    /// Reads a pipe or standard input to its end.
    pub fn new(path: &Path) -> Result<Self> {
        let is_pipe =
            path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
        let copy = match is_standard_stream(path) {
            true => Some(spool(io::stdin())),
            false => is_pipe.then(|| spool(File::open(path)?)),
        };
        Ok(Self {
            path: path.to_owned(),
            copy: copy.transpose().with_context(|| input_name(path))?,
        })
    }

    /// Opens it from its start.
    pub fn open(&self, options: &ReadOptions) -> Result<AudioReader> {
        match &self.copy {
            Some(copy) => AudioReader::open_as(copy.path(), &input_name(&self.path), options),
            None => AudioReader::open_with(&self.path, options),
        }
    }
}
