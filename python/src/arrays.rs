//! Arrays of channels, in and out.

use numpy::ndarray::s;
use numpy::{
    IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use trundle_files::{AudioReader, Block};

use crate::refused;

pub type Samples<'py> = Bound<'py, PyArray1<f32>>;
pub type Channels<'py> = Bound<'py, PyArray2<f32>>;

/// Reads `array` a block at a time, and so never copies it whole. Each block gives Ctrl-C its turn.
pub fn reader(name: &str, array: &Channels<'_>, sample_rate: f64) -> PyResult<AudioReader> {
    let (shape, array) = ([array.shape()[0], array.shape()[1]], array.clone().unbind());
    let reader = AudioReader::from_fn(name, sample_rate, shape, move |frames, block| {
        Python::attach(|py| {
            py.check_signals()?;
            let array = array.bind(py).try_readonly()?;
            anyhow::ensure!(array.shape() == shape, "its shape changed while it was read");
            for (channel, row) in
                block.iter_mut().zip(array.as_array().slice(s![.., frames]).rows())
            {
                channel.extend(row.iter());
            }
            Ok(())
        })
    });
    reader.map_err(refused)
}

pub fn to_block(array: &PyReadonlyArray2<'_, f32>) -> Block {
    array.as_array().rows().into_iter().map(|row| row.to_vec()).collect()
}

/// `samples` holds one channel after another.
pub fn to_array(py: Python<'_>, samples: Vec<f32>, channels: usize) -> PyResult<Channels<'_>> {
    let frames = samples.len() / channels;
    samples.into_pyarray(py).reshape([channels, frames])
}
