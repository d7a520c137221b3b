//! Envelopes, frontiers, cycles and models, of one channel at a time.

use std::str::FromStr;

use anyhow::Result;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::prelude::*;
use trundle_dsp::analysis::{self, Frontier, Orders, Scale, Signal, carrier, scale_warning};
use trundle_files::require_room;

use crate::arrays::{Channels, Samples, to_array, to_block};
use crate::{detached, in_python, refused};

type Wave<'py> = PyReadonlyArray1<'py, f32>;
/// One channel of a result. NumPy makes it, since it knows how to get large pages.
type Room<'py> = PyReadwriteArray1<'py, f32>;
type Indices<'py> = Bound<'py, PyArray1<i64>>;
/// A result, and its warnings.
type Warned<T> = PyResult<(T, Vec<String>)>;
/// The frequency, the phase, the frontier, the starts and the average.
type Cycles<'py> = (f64, f64, &'static str, Indices<'py>, Samples<'py>);

/// An option that may be left out.
fn parsed<T: FromStr<Err = trundle_dsp::Error>>(text: Option<&str>) -> PyResult<Option<T>> {
    text.map(str::parse).transpose().map_err(refused)
}

fn indices(py: Python<'_>, indices: Vec<usize>) -> Indices<'_> {
    indices.into_iter().map(|index| index as i64).collect::<Vec<i64>>().into_pyarray(py)
}

/// A time with its unit, if `text` is one.
#[pyfunction]
pub fn seconds(text: &str) -> Option<f64> {
    analysis::parse_seconds(text)
}

/// A method with its options, at a sample rate.
#[pyclass(frozen, module = "trundle._native")]
pub struct Recipe {
    recipe: analysis::Recipe,
    /// Without one, a sample lasts a second, and the wave is no more taken for sound than a table is.
    sample_rate: Option<f64>,
}

impl Recipe {
    fn run<T: Send>(
        &self,
        wave: &Wave<'_>,
        work: impl FnOnce(&Signal) -> Result<T> + Send,
    ) -> Warned<T> {
        let (samples, sample_rate, is_table) =
            (wave.as_slice()?, self.sample_rate.unwrap_or(1.0), self.sample_rate.is_none());
        detached(wave.py(), || {
            let signal = self.recipe.signal(samples, sample_rate, is_table)?;
            let mut warnings = Vec::new();
            if signal.had_gaps() {
                let count = samples.iter().filter(|sample| !sample.is_finite()).count();
                warnings.push(format!(
                    "{count} NaN or infinite samples were taken to lie on the baseline"
                ));
            }
            if self.recipe.assumes_audio(sample_rate, is_table) {
                warnings.extend(in_python(scale_warning(signal.wave(), sample_rate)));
            }
            Ok((work(&signal)?, warnings))
        })
    }

    fn fill(
        &self,
        wave: &Wave<'_>,
        mut out: Room<'_>,
        work: impl FnOnce(&Signal, &mut [f32]) -> Result<(), trundle_dsp::Error> + Send,
    ) -> Warned<()> {
        let out = out.as_slice_mut()?;
        self.run(wave, |signal| Ok(work(signal, out)?))
    }
}

#[pymethods]
impl Recipe {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        sample_rate: Option<f64>,
        method: &str,
        scale: Option<&str>,
        baseline: Option<&str>,
        lookahead: Option<&str>,
        radius: Option<&str>,
        smooth: bool,
        window: Option<f64>,
        bunch: Option<usize>,
        cutoff: Option<f64>,
        highpass: Option<f64>,
        lowpass: Option<f64>,
    ) -> PyResult<Self> {
        let mut recipe = analysis::Recipe::default();
        recipe.method = method.parse().map_err(refused)?;
        recipe.scale = parsed(scale)?.or(sample_rate.is_none().then_some(Scale::Auto));
        recipe.baseline = parsed(baseline)?;
        recipe.lookahead = parsed(lookahead)?;
        recipe.radius = parsed(radius)?;
        (recipe.smooth, recipe.window_ms, recipe.bunch_samples, recipe.cutoff_hz) =
            (smooth, window, bunch, cutoff);
        (recipe.highpass_hz, recipe.lowpass_hz) = (highpass, lowpass);
        recipe.misplaced().map_or(Ok(Self { recipe, sample_rate }), |message| Err(refused(message)))
    }

    fn envelope(&self, wave: Wave<'_>, out: Room<'_>) -> Warned<()> {
        self.fill(&wave, out, |signal, out| signal.envelope_into(self.recipe.method(signal), out))
    }

    fn carrier(&self, wave: Wave<'_>, out: Room<'_>) -> Warned<()> {
        self.fill(&wave, out, |signal, out| {
            signal.envelope_into(self.recipe.method(signal), out)?;
            out.copy_from_slice(&carrier(signal.wave(), out));
            Ok(())
        })
    }

    fn baseline(&self, wave: Wave<'_>, out: Room<'_>) -> Warned<()> {
        self.fill(&wave, out, |signal, out| {
            out.iter_mut().zip(0..).for_each(|(level, index)| *level = signal.baseline().at(index));
            Ok(())
        })
    }

    /// The one in use, and any other fair one.
    fn scales(&self, wave: Wave<'_>) -> Warned<Vec<f64>> {
        self.run(&wave, |signal| {
            Ok([signal.scale_seconds()].into_iter().chain(signal.other_scale_seconds()).collect())
        })
    }

    /// Whether a level may be taken off the samples beforehand.
    fn ignores_level(&self) -> bool {
        self.recipe.ignores_level(self.sample_rate.unwrap_or(1.0), self.sample_rate.is_none())
    }

    /// The upper, the lower and the envelope's.
    fn frontiers<'py>(&self, wave: Wave<'py>) -> Warned<[(Indices<'py>, Samples<'py>); 3]> {
        let (found, warnings) =
            self.run(&wave, |signal| Ok(signal.in_own_units(self.recipe.frontiers(signal)?)))?;
        let arrays = |Frontier { index, value }: Frontier| {
            (indices(wave.py(), index), value.into_pyarray(wave.py()))
        };
        Ok(([found.upper, found.lower, found.envelope].map(arrays), warnings))
    }

    fn cycles<'py>(&self, wave: Wave<'py>) -> Warned<Option<Cycles<'py>>> {
        let (cycles, mut warnings) =
            self.run(&wave, |signal| Ok(signal.cycles(&self.recipe.frontiers(signal)?)))?;
        warnings.extend(cycles.is_none().then(|| format!("it {}", analysis::Cycles::UNPITCHED)));
        let parts = |cycles: analysis::Cycles| {
            (
                cycles.frequency_hz,
                cycles.phase,
                cycles.frontier.id(),
                indices(wave.py(), cycles.starts),
                cycles.average.into_pyarray(wave.py()),
            )
        };
        Ok((cycles.map(parts), warnings))
    }

    /// As JSON.
    fn model(
        &self,
        wave: Wave<'_>,
        envelope_order: Option<usize>,
        cycle_order: Option<usize>,
    ) -> Warned<String> {
        let (recipe, orders) =
            (self.recipe.for_model(), Orders { envelope: envelope_order, cycle: cycle_order });
        Self { recipe, ..*self }
            .run(&wave, |signal| Ok(serde_json::to_string(&recipe.model(signal, orders)?)?))
    }
}

/// A streaming detector for each channel.
#[pyclass(module = "trundle._native")]
#[derive(Clone)]
pub struct Detector(Vec<trundle_dsp::Detector>);

#[pymethods]
impl Detector {
    /// `channels` is at least one.
    #[new]
    fn new(
        sample_rate: f64,
        channels: usize,
        lookahead: Option<&str>,
        scale: Option<&str>,
    ) -> PyResult<Self> {
        let mut recipe = analysis::Recipe::default();
        recipe.lookahead = parsed(lookahead)?;
        let detector = match parsed(scale)?.unwrap_or(Scale::Audio) {
            Scale::Audio => {
                require_room("the stream", channels, sample_rate as u32).map_err(refused)?;
                trundle_dsp::Detector::new(sample_rate as f32, recipe.lookahead(Scale::Audio))
            }
            Scale::Seconds(seconds) if lookahead.is_none() => {
                trundle_dsp::Detector::with_scale(seconds * sample_rate)
            }
            _ => {
                return Err(refused(anyhow::anyhow!(
                    "a stream takes a time as its scale, and then no lookahead; find_scale gives one from a part of it"
                )));
            }
        };
        Ok(Self(vec![detector.map_err(refused)?; channels.max(1)]))
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    fn latency(&self) -> usize {
        self.0[0].latency_samples()
    }

    fn reset(&mut self) {
        self.0.iter_mut().for_each(trundle_dsp::Detector::reset);
    }

    fn process<'py>(&mut self, block: PyReadonlyArray2<'py, f32>) -> PyResult<Channels<'py>> {
        let (waves, channels) = (to_block(&block), block.as_array().nrows().clamp(1, self.0.len()));
        let levels = detached(block.py(), || {
            let mut levels = Vec::new();
            for (detector, wave) in self.0.iter_mut().zip(&waves) {
                let start = levels.len();
                levels.resize(start + wave.len(), 0.0);
                detector.process(wave, &mut levels[start..]);
            }
            Ok(levels)
        })?;
        to_array(block.py(), levels, channels)
    }
}
