//! One channel, made ready for any envelope: its scale found and its baseline taken off.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::envelope::adaptive;
use super::scale::{Found, Timebase};
use super::{
    Baseline, BaselineLine, Cycles, Frontier, Frontiers, Method, Radius, Scale, bridge_gaps,
    finite, format_seconds, largest,
};
use crate::level::lesser;
use crate::{Error, Lookahead};
use crate::{Mention, Message, message};

/// At a scale that is given, a moving baseline has what is slower than this many scales.
const BASELINE_SCALES: f64 = 8.0;
/// A fixed scale is taken as at most this many times the record, which any longer one bridges whole.
const MOST_RECORDS: f64 = 2.0;
/// The circle rolls in over this many scales: of the record's mirror image at its ends, and of the signal
/// itself before each window. A window is at least as long as the last, in samples and in scales.
const MIRRORED_SCALES: f64 = 8.0;
const LEAD_SCALES: f64 = 64.0;
const WINDOW: (usize, f64) = (1 << 18, 1024.0);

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
    had_gaps: bool,
    /// `source` less the baseline, once something has needed all of that.
    centred: OnceLock<Vec<f32>>,
    /// The largest magnitude in it.
    peak: f32,
    baseline: BaselineLine,
    sample_rate: f64,
    scale: Scale,
    timebase: Timebase,
    across_beats: Option<f64>,
}

impl<'a> Signal<'a> {
    /// `wave` is copied only if it has gaps, which are NaN or infinite samples.
    pub fn new(
        wave: &'a [f32],
        sample_rate: f64,
        scale: Scale,
        baseline: Baseline,
    ) -> Result<Self, Error> {
        Self::filtered(wave, sample_rate, (scale, baseline), |_| Ok(()))
    }

    /// `filter` gets the wave once that has no gaps.
    pub(super) fn filtered(
        wave: &'a [f32],
        sample_rate: f64,
        (scale, baseline): (Scale, Baseline),
        filter: impl FnOnce(&mut Cow<[f32]>) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        if !(sample_rate > 0.0 && (sample_rate as f32).is_normal()) {
            return Err(Error::value("the sample rate", "a number above 0", sample_rate));
        }
        let (mut source, mut peak) = (Cow::Borrowed(wave), largest(wave));
        let had_gaps = !peak.is_finite();
        if had_gaps {
            if baseline != Baseline::Level(0.0) {
                bridge_gaps(source.to_mut());
            }
            source = finite(&source).into_owned().into();
        }
        filter(&mut source)?;
        let given = |timebase: Timebase| Found {
            period: None,
            timebase,
            baseline: BaselineLine::find(&source, baseline, BASELINE_SCALES * timebase.samples),
            across_beats: None,
        };
        let Found { timebase, baseline, across_beats, .. } = match scale {
            Scale::Audio => given(Timebase::audio(sample_rate as f32)),
            Scale::Auto => Found::in_wave(&source, baseline),
            Scale::Seconds(seconds) if seconds * sample_rate >= 2.0 => given(Timebase::fixed(
                (seconds * sample_rate).min(MOST_RECORDS * wave.len().max(1) as f64),
            )),
            Scale::Seconds(seconds) => {
                let least = format!(
                    "at least two samples, which is {}",
                    format_seconds(2.02 / sample_rate)
                );
                return Err(Error::value("the scale", least, format_seconds(seconds)));
            }
        };
        if baseline.level() != Some(0.0) || matches!(source, Cow::Owned(_)) {
            let mut piece = [0.0; 4096];
            let peaks = (0..source.len()).step_by(piece.len()).map(|start| {
                let piece = &mut piece[..4096.min(source.len() - start)];
                baseline.centre(&source, start, piece);
                largest(piece)
            });
            peak = peaks.fold(0.0, f32::max);
        }
        let centred = OnceLock::new();
        Ok(Self {
            source,
            had_gaps,
            centred,
            peak,
            baseline,
            sample_rate,
            scale,
            timebase,
            across_beats,
        })
    }

    /// The same signal, from whose samples `level` was taken before they were rounded to 32 bits. Its baseline
    /// and its frontiers have that again.
    pub fn lifted_by(mut self, level: f64) -> Self {
        self.baseline.taken_off = level;
        self
    }

    fn is_about_zero(&self) -> bool {
        self.baseline.level() == Some(0.0) && self.baseline.taken_off == 0.0
    }

    /// The wave less its baseline.
    pub fn wave(&self) -> &[f32] {
        match self.is_about_zero() {
            true => &self.source,
            false => self.centred.get_or_init(|| self.excerpt(0, self.source.len(), [0; 2])),
        }
    }

    /// The wave from `start` to `end`, with `margins`. Past the record's ends it is mirrored.
    fn excerpt(&self, start: usize, end: usize, [lead, tail]: [usize; 2]) -> Vec<f32> {
        let mut wave = vec![0.0; lead + end - start + tail];
        let (first, last) = (start.saturating_sub(lead), self.source.len().min(end + tail));
        let known = lead - (start - first)..lead + last - start;
        self.baseline.centre(&self.source, first, &mut wave[known.clone()]);
        let folded = |steps: usize| {
            let round = (2 * known.len()).saturating_sub(2).max(1);
            (steps % round).min(round - steps % round)
        };
        (0..known.start).for_each(|at| wave[at] = wave[known.start + folded(known.start - at)]);
        (known.end..wave.len())
            .for_each(|at| wave[at] = wave[known.start + folded(at - known.start)]);
        wave
    }

    /// So many `scales` in samples, but no more than a short record needs.
    fn margin(&self, scales: f64) -> usize {
        ((scales * self.timebase.samples) as usize).min(2 * self.source.len())
    }

    /// What it swings about.
    pub fn baseline(&self) -> &BaselineLine {
        &self.baseline
    }

    /// Whether the wave had gaps.
    pub fn had_gaps(&self) -> bool {
        self.had_gaps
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

    /// A second fair scale, if [`Scale::Auto`] follows each of the signal's beats: the one that bridges them.
    pub fn other_scale_seconds(&self) -> Option<f64> {
        self.across_beats.map(|samples| samples / self.sample_rate)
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
        let mut envelope = vec![0.0; self.source.len()];
        self.envelope_into(method, &mut envelope).map(|()| envelope)
    }

    /// The same into the caller's `envelope`, which must be as long as the wave.
    pub fn envelope_into(&self, method: Method, envelope: &mut [f32]) -> Result<(), Error> {
        if envelope.len() != self.source.len() {
            return Err(Error::value("the envelope's length", self.source.len(), envelope.len()));
        }
        match method {
            Method::Adaptive { lookahead } if self.scale == Scale::Audio => {
                adaptive(self.wave(), self.peak, self.timebase, lookahead, envelope)
            }
            _ => {
                let mut done = 0;
                self.envelope_in_parts(method, |part| {
                    envelope[done..][..part.len()].copy_from_slice(part);
                    done += part.len();
                    Ok(())
                })
            }
        }
    }

    /// Gives the same to `take`, part by part. Away from the scale of audio, [`Method::Adaptive`] then needs
    /// little memory besides the signal's.
    pub fn envelope_in_parts<E: From<Error>>(
        &self,
        method: Method,
        mut take: impl FnMut(&[f32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let lookahead = match method {
            Method::Adaptive { lookahead } if self.scale != Scale::Audio => lookahead,
            _ => return take(&self.envelope(method)?),
        };
        let (window, mut levels) = (WINDOW.0.max(self.margin(WINDOW.1)), Vec::new());
        for start in (0..self.source.len()).step_by(window) {
            let end = self.source.len().min(start + window);
            let lead = self.margin(if start == 0 { MIRRORED_SCALES } else { LEAD_SCALES });
            let wave = self.excerpt(start, end, [lead, self.margin(MIRRORED_SCALES)]);
            levels.resize(wave.len(), 0.0);
            adaptive(&wave, self.peak, self.timebase, lookahead, &mut levels)?;
            let levels = &mut levels[lead..][..end - start];
            // Between its samples a wave may be higher than any of them.
            levels.iter_mut().for_each(|level| *level = lesser(*level, self.peak));
            take(levels)?;
        }
        Ok(())
    }

    /// The frontiers of [`wave`](Self::wave), which only the circles have.
    pub fn frontiers(&self, method: Method) -> Result<Frontiers, Error> {
        match method {
            Method::Adaptive { lookahead } => self.touched(lookahead),
            Method::Published { radius } | Method::Smooth { radius, .. } => {
                Ok(Frontiers::published(self.wave(), radius))
            }
            Method::Bounded { most_radius_samples } => {
                Ok(Frontiers::bounded(self.wave(), Radius::Curvature, most_radius_samples))
            }
            _ => Err(Error::value("the method", "adaptive or published", "another")),
        }
    }

    fn touched(&self, lookahead: Lookahead) -> Result<Frontiers, Error> {
        if self.scale == Scale::Audio {
            return Frontiers::at(self.wave(), self.peak, self.timebase, lookahead);
        }
        let (margin, length) = (self.margin(LEAD_SCALES), self.source.len());
        let found = Frontiers::at(
            &self.excerpt(0, length, [margin, self.margin(MIRRORED_SCALES)]),
            self.peak,
            self.timebase,
            lookahead,
        )?;
        let [upper, lower, envelope] = [found.upper, found.lower, found.envelope].map(|points| {
            let places = points.index.into_iter().map(|index| index.wrapping_sub(margin));
            let (index, value) = places.zip(points.value).filter(|point| point.0 < length).unzip();
            Frontier { index, value }
        });
        Ok(Frontiers { upper, lower, envelope })
    }

    /// The same points with the upper and lower values as the signal has them, baseline and all.
    pub fn in_own_units(&self, frontiers: Frontiers) -> Frontiers {
        let lift = |Frontier { index, .. }: Frontier| Frontier {
            value: index
                .iter()
                .map(|&index| self.baseline.in_own_units(self.source[index]))
                .collect(),
            index,
        };
        Frontiers { upper: lift(frontiers.upper), lower: lift(frontiers.lower), ..frontiers }
    }

    /// Its pseudo-cycles, from its `frontiers`, unless it is unpitched.
    pub fn cycles(&self, frontiers: &Frontiers) -> Option<Cycles> {
        Cycles::find(self.wave(), self.sample_rate as f32, frontiers)
    }

    /// [`findings`](Self::findings) as text.
    pub fn description(&self) -> Option<String> {
        self.findings().map(|message| message.to_string())
    }

    /// The scale with its unit and the baseline, in words, unless they are the plugin's.
    pub fn findings(&self) -> Option<Message> {
        let figures = |value: f32| format!("{value:.3e}").parse::<f32>().unwrap_or(value);
        let scale = (self.scale != Scale::Audio)
            .then(|| format!("scale {}", format_seconds(self.scale_seconds())));
        let baseline = (!self.is_about_zero()).then(|| {
            match (self.baseline.level(), self.baseline.bounds()) {
                (Some(level), _) => format!("about a baseline of {:?}", figures(level)),
                (_, (low, high)) => format!(
                    "about a baseline that moves between {:?} and {:?}",
                    figures(low),
                    figures(high)
                ),
            }
        });
        let parts: Vec<String> = scale.into_iter().chain(baseline).collect();
        let other = self.other_scale_seconds().map_or(Message::default(), |seconds| {
            let scale = Mention::Word("scale", format_seconds(seconds));
            message!("; that follows each beat, and ", scale, " gives the line across them")
        });
        (!parts.is_empty()).then(|| message!(parts.join(", "), other))
    }
}
