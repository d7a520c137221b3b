//! One channel, made ready for any envelope: its scale found and its baseline taken off.

use std::borrow::Cow;

use super::scale::{OwnScale, Timebase};
use super::{
    Baseline, BaselineLine, Cycles, Frontier, Frontiers, Method, Radius, Scale, bridge_gaps,
    finite, format_seconds, in_range, largest,
};
use crate::Error;

/// The baseline keeps out of a swing of at most this many of a signal's own periods. So it follows the
/// wander under a heartbeat, whose scale is far longer.
const MOST_BASELINE_PERIODS: f64 = 4.0;
/// A fixed scale is taken as at most this many times the record, which any longer one bridges whole.
const MOST_RECORDS: f64 = 2.0;
/// Signals that the plugin's scale is far from: a period over the first, or a scale under the second.
const SLOW_SECONDS: f64 = 0.06;
const FAST_SECONDS: f64 = 0.000_35;

/// A wave with its time scale and its baseline.
///
/// ```
/// use trundle_dsp::analysis::{Baseline, Method, Scale, Signal};
/// use trundle_dsp::Lookahead;
///
/// // Two minutes of breathing, in a converter's counts.
/// let counts: Vec<f32> = (0..120_000).map(|n| 2048.0 + 300.0 * (n as f32 / 640.0).sin()).collect();
/// let signal = Signal::new(&counts, 1000.0, Scale::Auto, Baseline::Auto)?;
/// let envelope = signal.envelope(Method::Adaptive { lookahead: Lookahead::Ms40 })?;
/// assert!((envelope[60_000] - 300.0).abs() < 3.0);
/// assert!((3.0..5.0).contains(&signal.scale_seconds()));
/// # Ok::<(), trundle_dsp::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Signal<'a> {
    source: Cow<'a, [f32]>,
    /// `source` less the baseline, unless that is zero.
    centred: Option<Vec<f32>>,
    /// The largest magnitude in that.
    peak: f32,
    baseline: BaselineLine,
    sample_rate: f64,
    scale: Scale,
    timebase: Timebase,
}

impl<'a> Signal<'a> {
    /// `wave` is copied only if it has gaps or a baseline. Gaps are NaN or infinite samples.
    pub fn new(
        wave: &'a [f32],
        sample_rate: f64,
        scale: Scale,
        baseline: Baseline,
    ) -> Result<Self, Error> {
        if !(sample_rate > 0.0 && (sample_rate as f32).is_normal()) {
            return Err(Error::value("the sample rate", "a number above 0", sample_rate));
        }
        let (mut source, mut peak) = (Cow::Borrowed(wave), largest(wave));
        if !peak.is_finite() {
            if baseline != Baseline::Level(0.0) {
                bridge_gaps(source.to_mut());
            }
            source = finite(&source).into_owned().into();
            peak = largest(&source);
        }
        let audio = Timebase::audio(sample_rate as f32);
        let (timebase, cycle) = match scale {
            Scale::Audio => (audio, audio.samples),
            Scale::Auto => {
                // What is flat has the same envelope at any scale.
                let own = OwnScale::of(&in_range(&source, peak).0)
                    .unwrap_or(OwnScale { period: 32.0, span: None });
                let timebase = Timebase::found(own);
                (timebase, timebase.samples.min(MOST_BASELINE_PERIODS * own.period))
            }
            Scale::Seconds(seconds) if seconds * sample_rate >= 2.0 => {
                let samples = (seconds * sample_rate).min(MOST_RECORDS * wave.len().max(1) as f64);
                (Timebase::fixed(samples), samples)
            }
            Scale::Seconds(seconds) => {
                let least = format!(
                    "at least two samples, which is {}",
                    format_seconds(2.02 / sample_rate)
                );
                return Err(Error::value("the scale", least, format_seconds(seconds)));
            }
        };
        let baseline = BaselineLine::find(&source, baseline, cycle);
        let centre = |(index, sample): (usize, &f32)| {
            (sample - baseline.at(index)).clamp(f32::MIN, f32::MAX)
        };
        let centred: Option<Vec<f32>> = (baseline.level() != Some(0.0))
            .then(|| source.iter().enumerate().map(centre).collect());
        let peak = centred.as_deref().map_or(peak, largest);
        Ok(Self { source, centred, peak, baseline, sample_rate, scale, timebase })
    }

    /// The wave less its baseline.
    pub fn wave(&self) -> &[f32] {
        self.centred.as_deref().unwrap_or(&self.source)
    }

    /// What it swings about.
    pub fn baseline(&self) -> &BaselineLine {
        &self.baseline
    }

    /// Whether the wave had gaps.
    pub fn had_gaps(&self) -> bool {
        matches!(self.source, Cow::Owned(_))
    }

    /// In Hz.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// The scale that was asked for.
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// The scale in use. For a tone whose pitch moves, it is the usual period, and the circle follows the rest.
    pub fn scale_seconds(&self) -> f64 {
        self.timebase.samples / self.sample_rate
    }

    /// The sample rate at which it would have the scale of sound.
    pub fn working_rate(&self) -> f64 {
        self.timebase.rate
    }

    /// How far it swings from its baseline. Only [`Method::Adaptive`] goes by the scale.
    pub fn envelope(&self, method: Method) -> Result<Vec<f32>, Error> {
        if !matches!(method, Method::Adaptive { .. }) {
            return method.envelope(self.wave(), self.sample_rate as f32);
        }
        let mut envelope = vec![0.0; self.wave().len()];
        self.envelope_into(method, &mut envelope).map(|()| envelope)
    }

    /// The same into the caller's `envelope`, which must be as long as the wave.
    pub fn envelope_into(&self, method: Method, envelope: &mut [f32]) -> Result<(), Error> {
        let wave = self.wave();
        if envelope.len() != wave.len() {
            return Err(Error::value("the envelope's length", wave.len(), envelope.len()));
        }
        if let Method::Adaptive { lookahead } = method {
            return super::envelope::adaptive(wave, self.peak, self.timebase, lookahead, envelope);
        }
        envelope.copy_from_slice(&method.envelope(wave, self.sample_rate as f32)?);
        Ok(())
    }

    /// The frontiers of [`wave`](Self::wave), which only the circles have.
    pub fn frontiers(&self, method: Method) -> Result<Frontiers, Error> {
        match method {
            Method::Adaptive { lookahead } => {
                Frontiers::at(self.wave(), self.peak, self.timebase, lookahead)
            }
            Method::Published { radius } | Method::Smooth { radius, .. } => {
                Ok(Frontiers::published(self.wave(), radius))
            }
            Method::Bounded { most_radius_samples } => {
                Ok(Frontiers::bounded(self.wave(), Radius::Curvature, most_radius_samples))
            }
            _ => Err(Error::value("the method", "adaptive or published", "another")),
        }
    }

    /// The same points with the upper and lower values as the signal has them, baseline and all.
    pub fn in_own_units(&self, frontiers: Frontiers) -> Frontiers {
        let lift = |Frontier { index, .. }: Frontier| Frontier {
            value: index.iter().map(|&index| self.source[index]).collect(),
            index,
        };
        Frontiers { upper: lift(frontiers.upper), lower: lift(frontiers.lower), ..frontiers }
    }

    /// Its pseudo-cycles, from its `frontiers`, unless it is unpitched.
    pub fn cycles(&self, frontiers: &Frontiers) -> Option<Cycles> {
        Cycles::find(self.wave(), self.sample_rate as f32, frontiers)
    }

    /// The scale and the baseline that were found, in words, if there is anything to say.
    pub fn description(&self) -> Option<String> {
        let figures = |value: f32| format!("{value:.3e}").parse::<f32>().unwrap_or(value);
        let scale = (self.scale == Scale::Auto)
            .then(|| format!("scale {}", format_seconds(self.scale_seconds())));
        let baseline =
            self.centred.is_some().then(|| match (self.baseline.level(), self.baseline.bounds()) {
                (Some(level), _) => format!("about a baseline of {:?}", figures(level)),
                (_, (low, high)) => format!(
                    "about a baseline that moves between {:?} and {:?}",
                    figures(low),
                    figures(high)
                ),
            });
        let parts: Vec<String> = scale.into_iter().chain(baseline).collect();
        (!parts.is_empty()).then(|| parts.join(", "))
    }
}

/// A warning if the start of `wave` is far from what the plugin's scale suits, with the flag that mends it.
pub fn unlike_audio(wave: &[f32], sample_rate: f64) -> Option<String> {
    /// Only the loudest part of about this many samples is looked at closely.
    const PART: usize = 1 << 15;
    let start = &wave[..wave.len().min(SURVEYED_SAMPLES)];
    let parts = start.chunks(start.len().div_ceil((start.len() / PART).max(1)).max(1));
    let (part, peak) =
        parts.map(|part| (part, largest(part))).max_by_key(|part| part.1.to_bits())?;
    let (wave, _) = in_range(part, peak);
    let own = OwnScale::of(&wave)?;
    let [period, scale] =
        [own.period, own.span.unwrap_or(own.period)].map(|samples| samples / sample_rate);
    let mean = BaselineLine::find(&wave, Baseline::Mean, 0.0).at(0);
    let (what, remedy) = if period > SLOW_SECONDS {
        (
            format!(
                "swings about once in {}, so this envelope follows each swing",
                format_seconds(period)
            ),
            "--scale",
        )
    } else if scale < FAST_SECONDS {
        (
            format!(
                "swings about once in {}, so this envelope may miss quick changes",
                format_seconds(period)
            ),
            "--scale",
        )
    } else if mean.abs() > 0.25 * largest(&wave) {
        ("sits off zero, and this envelope is taken about zero".to_owned(), "--baseline")
    } else {
        return None;
    };
    Some(format!("it {what}; use {remedy} auto"))
}

/// How much of a wave [`unlike_audio`] looks at.
pub const SURVEYED_SAMPLES: usize = 1 << 20;
