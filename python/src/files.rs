//! Recordings, models and presets.

use std::path::PathBuf;

use pyo3::prelude::*;
use trundle_files::{Audio, AudioReader, ModelFile, Preset, ReadOptions};

use crate::arrays::{Channels, to_array};
use crate::{detached, in_python};

/// The channels, the rate and the warnings.
#[pyfunction]
pub fn read(
    py: Python<'_>,
    path: PathBuf,
    track: Option<usize>,
    sample_rate: Option<f64>,
    column: Option<String>,
) -> PyResult<(Channels<'_>, f64, Vec<String>)> {
    let mut options = ReadOptions::default();
    (options.track, options.sample_rate, options.column) = (track, sample_rate, column);
    let (samples, reader) = detached(py, || {
        let mut reader = AudioReader::open_with(&path, &options)?;
        let channels = reader.read_all(Audio::MOST_SAMPLES)?.channels.into_iter();
        Ok((
            channels
                .reduce(|mut all, channel| {
                    all.extend(channel);
                    all
                })
                .unwrap_or_default(),
            reader,
        ))
    })?;
    Ok((
        to_array(py, samples, reader.channels())?,
        reader.exact_sample_rate(),
        in_python(reader.messages()),
    ))
}

/// A model file's text from each channel's, and the warnings.
#[pyfunction]
pub fn join_models(
    py: Python<'_>,
    sample_rate: u32,
    frames: usize,
    channels: Vec<String>,
) -> PyResult<(String, Vec<String>)> {
    detached(py, || {
        let models =
            channels.iter().map(|text| serde_json::from_str(text)).collect::<Result<_, _>>()?;
        let file = ModelFile::new(sample_rate, frames, models);
        Ok((serde_json::to_string(&file)?, file.first_model()?.1))
    })
}

/// A model file, or its text.
#[derive(FromPyObject)]
pub enum ModelSource {
    Text(String),
    File((PathBuf,)),
}

#[pyfunction]
pub fn resynth(py: Python<'_>, model: ModelSource) -> PyResult<Channels<'_>> {
    let (samples, channels) = detached(py, || {
        let file = match model {
            ModelSource::Text(text) => ModelFile::parse(text.as_bytes())?,
            ModelSource::File((path,)) => ModelFile::load(&path)?,
        };
        Ok((file.render(0..file.frames).concat(), file.channels.len()))
    })?;
    to_array(py, samples, channels)
}

/// Each factory preset's name and description.
#[pyfunction]
pub fn presets() -> Vec<(String, String)> {
    Preset::factory().into_iter().map(|preset| (preset.name, preset.description)).collect()
}
