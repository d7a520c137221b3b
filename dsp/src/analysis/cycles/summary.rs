//! The pseudo-cycles of a sound, and what they say about it.

use std::f64::consts::{PI, TAU};

use trundle_fourier::Fourier;

use super::pitch::Pitch;
use super::starts;
use crate::Side;
use crate::analysis::{Frontiers, finite};
use crate::level::peak;

/// Deviations this close, in periods, are a tie, which the upper frontier wins.
const TIE: f64 = 1e-3;

/// The pseudo-cycles of one pitched channel.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cycles {
    /// Cycles per second, over the parts that are pitched.
    pub frequency_hz: f64,
    /// In radians, -π to π: `cos(2π · frequency_hz · t + phase)` peaks on the upper frontier, or
    /// has its troughs on the lower.
    pub phase: f64,
    /// The frontier that marks the cycles: the one whose cycle lengths deviate less.
    pub frontier: Side,
    /// The sample at which each cycle begins and the one before ends.
    pub starts: Vec<usize>,
    /// The mean of the [`normalised`](Self::normalised) cycles of the pitched parts.
    pub average: Vec<f32>,
}

impl Cycles {
    /// What is said of a wave that has none, after its name.
    pub const UNPITCHED: &str = "is unpitched, so it has no pseudo-cycles";

    /// Finds the cycles that the `frontiers` of `wave` mark. Returns `None` for unpitched sound.
    pub fn find(wave: &[f32], sample_rate: f32, frontiers: &Frontiers) -> Option<Self> {
        let wave = &*finite(wave);
        let pitch = Pitch::track(wave, sample_rate)?;
        let [upper, lower] = [&frontiers.upper, &frontiers.lower]
            .map(|side| starts::deviation(side, &pitch).unwrap_or(f64::INFINITY));
        let (frontier, sign, points) = if upper <= lower + TIE {
            (Side::Upper, 1.0, &frontiers.upper)
        } else {
            (Side::Lower, -1.0, &frontiers.lower)
        };
        let starts = starts::walk(wave, sign, points, &pitch);
        let pitched: Vec<[usize; 2]> = starts
            .array_windows()
            .copied()
            .filter(|[from, to]| pitch.is_pitched((from + to) / 2))
            .collect();
        let longest = pitched.iter().map(|[from, to]| to - from).max()?;

        let exact = |index: usize| between_samples(wave, index, sign);
        let period = pitched.iter().map(|&[from, to]| exact(to) - exact(from)).sum::<f64>()
            / pitched.len() as f64;
        let (sine, cosine) = pitched.iter().fold((0.0, 0.0), |(sine, cosine), &[from, _]| {
            let phase = if sign > 0.0 { 0.0 } else { PI } - TAU * exact(from) / period;
            (sine + phase.sin(), cosine + phase.cos())
        });

        let (mut average, mut fourier) = (vec![0.0; longest], Fourier::default());
        for &[from, to] in &pitched {
            let cycle = normalise(&wave[from..to], longest, &mut fourier);
            average
                .iter_mut()
                .zip(cycle)
                .for_each(|(sum, sample)| *sum += sample / pitched.len() as f32);
        }
        Some(Self {
            frequency_hz: f64::from(sample_rate) / period,
            phase: sine.atan2(cosine),
            frontier,
            starts,
            average,
        })
    }

    /// Each cycle of `wave`, scaled to a peak of one and stretched to the length of the average by
    /// Fourier resampling. A cycle longer than that, in an unpitched part, is left out.
    pub fn normalised<'a>(&'a self, wave: &'a [f32]) -> impl Iterator<Item = Vec<f32>> + 'a {
        let (length, mut fourier) = (self.average.len(), Fourier::default());
        let cycles = self.starts.array_windows().filter_map(|&[from, to]| wave.get(from..to));
        cycles
            .filter(move |cycle| (1..=length).contains(&cycle.len()))
            .map(move |cycle| normalise(&finite(cycle), length, &mut fourier))
    }
}

fn normalise(cycle: &[f32], length: usize, fourier: &mut Fourier) -> Vec<f32> {
    let peak = f64::from(peak(cycle).max(f32::MIN_POSITIVE));
    fourier.stretch(cycle, length).into_iter().map(|sample| (sample / peak) as f32).collect()
}

/// Where the wave really peaks, given the sample nearest to it.
pub(super) fn between_samples(wave: &[f32], index: usize, sign: f32) -> f64 {
    let around = wave.get(index.wrapping_sub(1)..).and_then(<[f32]>::first_chunk::<3>);
    let around = around.map(|samples| samples.map(|sample| f64::from(sign * sample)));
    let is_peak = |&[left, peak, right]: &[f64; 3]| peak > left && peak >= right;
    index as f64 + around.filter(is_peak).map_or(0.0, |around| crate::geometry::summit(around).0)
}
