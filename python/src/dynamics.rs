//! The engine, on whole arrays and on streams.

use std::path::PathBuf;

use anyhow::{Context, Result};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use trundle_dsp::{Cue, Effect, Id, Kind, Layout, Settings, peak};
use trundle_files::{
    AudioReader, Job, Offset, Pass, Prepared, Score, Speakers, fader_warning, find_hits,
    idle_settings, measure, over_full_scale, require_room,
};

use crate::arrays::{Channels, reader, to_array, to_block};
use crate::{detached, in_python, refused};

const BLOCK_FRAMES: usize = 4096;

/// A default as Python has it.
#[derive(IntoPyObject)]
pub enum Value {
    Switch(bool),
    Choice(&'static str),
    Number(f64),
}

/// The sound parameters that count for `effect`, which may also be "hits", or empty for all. Each is its
/// keyword, its default there, and its help.
#[pyfunction]
pub fn parameters(effect: &str) -> Vec<(&'static str, Value, String)> {
    let mut usual = Settings::default();
    let own = find_effect(effect).inspect(|&effect| usual.switch_to(effect));
    let counts = |&&id: &&Id| match own {
        _ if effect == "hits" => Id::OF_HITS.contains(&id),
        _ => !id.is_midi() && own.is_none_or(|effect| effect.can_use(id)),
    };
    let describe = |&id: &Id| {
        let value = match id.parameter().kind {
            Kind::Switch => Value::Switch(usual.get(id) != 0.0),
            Kind::Choice(choices) => Value::Choice(choices[usual.get(id) as usize].id),
            _ => Value::Number(usual.get(id).into()),
        };
        (id.parameter().id, value, id.help_in(own))
    };
    Id::ALL.iter().filter(counts).map(describe).collect()
}

fn find_effect(name: &str) -> Option<Effect> {
    Effect::ALL.iter().copied().find(|effect| effect.name().eq_ignore_ascii_case(name))
}

/// From keywords and their values as text, in the table's order as the command line has them.
fn changes(given: &[(String, String)]) -> PyResult<Vec<(Id, f32)>> {
    let value = |id: &Id| {
        given.iter().find(|pair| pair.0 == id.parameter().id).map(|pair| id.change(&pair.1))
    };
    Id::ALL.iter().filter_map(value).collect::<Result<_, _>>().map_err(refused)
}

/// Settings and a score, ready to be used.
#[pyclass(frozen, module = "trundle._native")]
pub struct Request {
    settings: Settings,
    score: Score,
    uses_key: bool,
    fades_ahead: bool,
    is_whole_file: bool,
    speakers: Option<Speakers>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Request {
    /// `has_key` is `None` for a stream, whose blocks may each have one or not.
    #[new]
    #[pyo3(signature = (effect, settings, has_key, *, preset=None, fade_ahead=false, whole_file=false, curve=None, fit=None, notes=None, note_times=None, tempo=None, metre=None, first_beat=None, speakers=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        py: Python<'_>,
        effect: &str,
        settings: Vec<(String, String)>,
        has_key: Option<bool>,
        preset: Option<PathBuf>,
        fade_ahead: bool,
        whole_file: bool,
        curve: Option<&str>,
        fit: Option<(Channels<'_>, f64)>,
        notes: Option<PathBuf>,
        note_times: Option<Vec<f64>>,
        tempo: Option<f64>,
        metre: Option<(i32, i32)>,
        first_beat: Option<f64>,
        speakers: Option<&str>,
    ) -> PyResult<Self> {
        let mut request = trundle_files::Request::default();
        request.effect = find_effect(effect);
        request.preset = preset;
        request.changes = changes(&settings)?;
        request.key = (has_key == Some(true)).then(|| "key".to_owned());
        request.fades_ahead = fade_ahead;
        request.is_whole_file = whole_file;
        request.curve = curve.map(str::parse).transpose().map_err(refused)?;
        request.fit =
            fit.map(|(sample, sample_rate)| reader("fit", &sample, sample_rate)).transpose()?;
        request.notes = notes;
        request.note_times = note_times;
        request.tempo = tempo;
        request.metre = metre;
        request.first_beat_ms = first_beat;
        let speakers = speakers.map(str::parse).transpose().map_err(refused)?;
        detached(py, move || {
            let Prepared { settings, score, uses_key, warnings, .. } =
                request.prepare(has_key.is_none())?;
            Ok(Self {
                settings,
                score,
                uses_key,
                fades_ahead: fade_ahead,
                is_whole_file: whole_file,
                speakers,
                warnings: in_python(warnings),
            })
        })
    }

    /// The result, in line with `main`, and the warnings. If it `wants_gain`, that is one more channel.
    fn render<'py>(
        &self,
        main: Channels<'py>,
        key: Option<Channels<'py>>,
        sample_rate: f64,
        wants_gain: bool,
    ) -> PyResult<(Channels<'py>, Vec<String>)> {
        let (py, frames, rows) =
            (main.py(), main.shape()[1], main.shape()[0] + usize::from(wants_gain));
        let open = || -> PyResult<_> {
            let key =
                key.as_ref().filter(|_| self.uses_key).map(|key| reader("key", key, sample_rate));
            let main = named(reader("main", &main, sample_rate)?, self.speakers)?;
            let job = Job::new(
                &main,
                key.transpose()?,
                (&self.settings, &self.score),
                self.fades_ahead,
                None,
            );
            Ok((main, job.map_err(refused)?))
        };
        let (first, (mut main, mut job)) = (self.is_whole_file.then(open).transpose()?, open()?);
        let (result, warnings) = detached(py, move || {
            let mut warnings = Vec::new();
            if let Some((main, first)) = first {
                let plan = first.survey(main, BLOCK_FRAMES, |_| ())?;
                let noise =
                    "main: it has no speech or music, only noise, and has not been turned up";
                warnings.extend((plan.is_for_noise() && frames > 0).then(|| noise.to_owned()));
                job.engine.ride_by(plan);
            }
            job.wants_gain = wants_gain;
            let (mut result, mut done) = (zeros(rows * frames)?, 0);
            let latency_frames = job.engine.latency_samples();
            let pass = Pass { block_frames: BLOCK_FRAMES, latency_frames };
            pass.run(&mut main, &mut job, |block, kept, _| {
                for (row, channel) in block.iter().enumerate() {
                    result[row * frames + done..][..kept.len()]
                        .copy_from_slice(&channel[kept.clone()]);
                }
                done += kept.len();
                Ok(())
            })?;
            warnings.extend(main.warnings().into_iter().chain(job.warnings()));
            let measured = job.key.iter().chain([&main]).filter(|_| self.settings.rides_loudness());
            warnings.extend(in_python(measured.filter_map(AudioReader::speakers_note)));
            warnings.extend(over_full_scale(peak(&result[..main.channels() * frames])));
            warnings.extend(in_python(fader_warning(&self.settings).filter(|_| wants_gain)));
            Ok((result, warnings))
        })?;
        Ok((to_array(py, result, rows)?, warnings))
    }
}

fn named(reader: AudioReader, speakers: Option<Speakers>) -> PyResult<AudioReader> {
    match speakers {
        Some(speakers) => reader.with_speakers(speakers).map_err(refused),
        None => Ok(reader),
    }
}

/// The integrated loudness, the range and the true peak, and the warnings.
#[pyfunction]
pub fn loudness(
    samples: Channels<'_>,
    sample_rate: f64,
    speakers: Option<&str>,
) -> PyResult<([Option<f32>; 3], Vec<String>)> {
    let speakers = speakers.map(str::parse).transpose().map_err(refused)?;
    let mut reader = named(reader("samples", &samples, sample_rate)?, speakers)?;
    detached(samples.py(), move || {
        let (speakers, mut offset) = (reader.speakers(), Offset::default());
        let found = measure(&mut reader, speakers, |block| offset.hear(block))?;
        let mut warnings = reader.warnings();
        warnings.extend(
            in_python(reader.speakers_note()).into_iter().chain(offset.warning(reader.name())),
        );
        Ok(([found.integrated_lufs, found.range_lu, found.true_peak_db], warnings))
    })
}

/// An array that repeats its rows can claim more samples than there is memory for.
fn zeros(length: usize) -> Result<Vec<f32>> {
    let mut samples = Vec::new();
    samples.try_reserve_exact(length).context("there is no room for the result")?;
    samples.resize(length, 0.0);
    Ok(samples)
}

/// Each hit's sample and level, and the warnings.
#[pyfunction]
pub fn hits(
    key: Channels<'_>,
    sample_rate: f64,
    settings: Vec<(String, String)>,
) -> PyResult<(Vec<u64>, Vec<f32>, Vec<String>)> {
    let (mut reader, settings) =
        (reader("key", &key, sample_rate)?, Settings::default().with(&changes(&settings)?));
    detached(key.py(), move || {
        let mut warnings = Vec::new();
        let hits = find_hits(&mut reader, &settings, &mut warnings, |_| ())?;
        warnings.extend(reader.warnings());
        let (positions, levels_db) = hits.iter().map(|hit| (hit.position, hit.level_db)).unzip();
        Ok((positions, levels_db, warnings))
    })
}

/// The engine for a stream.
#[pyclass(module = "trundle._native")]
#[derive(Clone)]
pub struct Engine {
    engine: trundle_dsp::Engine,
    settings: Settings,
    cues: Vec<(u64, Cue)>,
}

#[pymethods]
impl Engine {
    #[new]
    fn new(
        request: &Request,
        sample_rate: f64,
        channels: usize,
        key_channels: usize,
    ) -> PyResult<Self> {
        require_room("the stream", channels.max(key_channels), sample_rate as u32)
            .map_err(refused)?;
        let engine = trundle_dsp::Engine::with_layout(
            sample_rate as f32,
            Layout::new(channels, key_channels),
            &request.settings,
        );
        let cues = request.score.cues(sample_rate.round() as u32);
        Ok(Self { engine: engine.map_err(refused)?, settings: request.settings, cues })
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    fn latency(&self) -> usize {
        self.engine.latency_samples()
    }

    fn reset(&mut self) {
        self.engine.reset();
    }

    /// Returns the warnings.
    fn set(&mut self, settings: Vec<(String, String)>) -> PyResult<Vec<String>> {
        let changes = changes(&settings)?;
        self.settings = self.settings.with(&changes);
        self.engine.set(&self.settings);
        Ok(in_python(idle_settings(&changes, &self.settings, false)))
    }

    fn process<'py>(
        &mut self,
        main: PyReadonlyArray2<'py, f32>,
        key: Option<PyReadonlyArray2<'py, f32>>,
    ) -> PyResult<Channels<'py>> {
        let (mut block, key) = (to_block(&main), key.as_ref().map(to_block).unwrap_or_default());
        detached(main.py(), || {
            let mut channels: Vec<&mut [f32]> = block.iter_mut().map(Vec::as_mut_slice).collect();
            self.engine.process_cued(
                &mut channels,
                &key.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                &self.cues,
                &mut (),
            );
            Ok(())
        })?;
        to_array(main.py(), block.concat(), block.len().max(1))
    }
}
