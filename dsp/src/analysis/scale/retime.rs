//! Runs the detector at another time scale. It is told a sample rate at which that scale is one of its
//! own, and the wave is interpolated or thinned if no rate that it takes would do.

use std::f64::consts::PI;

use crate::analysis::{Frontiers, working_rate};
use crate::detector::{LONGEST_MS, SHORTEST_MS, UNPITCHED_MS};
use crate::level::greater;
use crate::{Contact, Detector, Error, Lookahead, SAMPLE_RATES, Side};

/// What a tone's period becomes. It can then be half of that, or ten times it, and be followed as well. From
/// 6 to 8 ms the detector follows a quick swell less closely.
const TONE_MS: f64 = 3.5;
/// Under this rate a cell is longer than it should be, and the samples miss the peaks.
const LOWEST_RATE: f64 = 4000.0;
/// What a wave that is too fast is thinned to.
const THINNED_RATE: f64 = 96_000.0;
/// The samples on each side that an interpolated one is made from.
const REACH: usize = 6;
/// Samples for the detector at a time.
const PIECE: usize = 4096;

/// How the detector is to see a wave.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::analysis) struct Timebase {
    /// The rate at which the wave has the scale of sound.
    pub rate: f64,
    /// The scale, in samples.
    pub samples: f64,
    /// The periods that the circle is held between, in ms at that rate.
    periods_ms: [f32; 2],
    steps: Steps,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Steps {
    Same,
    /// This many samples for each.
    Finer(usize),
    /// The lowest and the highest of each run of twice this many.
    Coarser(usize),
}

impl Detector {
    /// Makes one for a measurement at any rate, which bridges what repeats within `scale_samples`. That must be
    /// from 14 to 10,000. The result is nearly three scales late.
    pub fn with_scale(scale_samples: f64) -> Result<Self, Error> {
        if !(f64::from(UNPITCHED_MS)..=1e4).contains(&scale_samples) {
            return Err(Error::value(
                "the scale of a stream",
                "from 14 to 10,000 samples",
                scale_samples as f32,
            ));
        }
        let timebase = Timebase { steps: Steps::Same, ..Timebase::fixed(scale_samples) };
        Ok(timebase.detector(Lookahead::LONGEST)?.0)
    }
}

impl Timebase {
    /// The plugin's.
    pub fn audio(sample_rate: f32) -> Self {
        let rate = f64::from(working_rate(sample_rate));
        let samples = f64::from(LONGEST_MS) * rate / 1000.0;
        Self { rate, samples, periods_ms: [SHORTEST_MS, LONGEST_MS], steps: Steps::Same }
    }

    /// A circle that follows a period of about this many `samples`.
    pub fn following(samples: f64) -> Self {
        Self::new(samples, TONE_MS, [SHORTEST_MS, LONGEST_MS])
    }

    /// One that is never smaller than for so many.
    pub fn at_least(samples: f64) -> Self {
        Self::new(samples, UNPITCHED_MS.into(), [UNPITCHED_MS, LONGEST_MS])
    }

    /// A circle of one size.
    pub fn fixed(samples: f64) -> Self {
        Self::new(samples, UNPITCHED_MS.into(), [UNPITCHED_MS; 2])
    }

    fn new(samples: f64, ms: f64, periods_ms: [f32; 2]) -> Self {
        let rate = 1000.0 * samples / ms;
        let steps = match rate {
            ..LOWEST_RATE => Steps::Finer((LOWEST_RATE / rate).ceil() as usize),
            _ if rate as f32 > *SAMPLE_RATES.end() => {
                Steps::Coarser((rate / THINNED_RATE) as usize)
            }
            _ => Steps::Same,
        };
        Self { rate, samples, periods_ms, steps }
    }

    fn detector(&self, lookahead: Lookahead) -> Result<(Detector, f64), Error> {
        let rate = match self.steps {
            Steps::Same => self.rate,
            Steps::Finer(factor) => self.rate * factor as f64,
            Steps::Coarser(factor) => self.rate / factor as f64,
        };
        let mut detector = Detector::new(rate as f32, lookahead)?;
        detector.limit_period(self.periods_ms);
        Ok((detector, rate))
    }

    /// Fills `envelope`, which is as long as `wave`.
    pub fn envelope(
        &self,
        wave: &[f32],
        lookahead: Lookahead,
        envelope: &mut [f32],
    ) -> Result<(), Error> {
        let (mut detector, _) = self.detector(lookahead)?;
        match self.steps {
            Steps::Same => detector.envelope_into(wave, envelope),
            Steps::Finer(factor) => {
                let (mut places, mut levels) = (envelope.iter_mut(), Vec::new());
                let latency = detector.latency_samples();
                let mut next = latency;
                interpolate(wave, factor, latency, |piece| {
                    levels.resize(piece.len(), 0.0);
                    detector.process(piece, &mut levels);
                    while next < levels.len()
                        && let Some(place) = places.next()
                    {
                        *place = levels[next];
                        next += factor;
                    }
                    next = next.saturating_sub(levels.len());
                });
            }
            Steps::Coarser(factor) => {
                let thinned: Vec<f32> = extremes(wave, factor).map(|index| wave[index]).collect();
                let levels = detector.envelope(&thinned);
                for (index, (run, places)) in
                    wave.chunks(factor).zip(envelope.chunks_mut(factor)).enumerate()
                {
                    let (from, to) = (levels[index], levels[(index + 1).min(levels.len() - 1)]);
                    let slope = (to - from) / factor as f32;
                    for ((place, sample), step) in places.iter_mut().zip(run).zip(0i32..) {
                        *place = greater(from + slope * step as f32, sample.abs());
                    }
                }
            }
        }
        Ok(())
    }

    /// Where the circle touches `wave`, without the points where it rolls along silence.
    pub fn frontiers(&self, wave: &[f32], lookahead: Lookahead) -> Result<Frontiers, Error> {
        let (mut detector, rate) = self.detector(lookahead)?;
        // Enough for the last point to become final at any lookahead and period.
        let silence = (0.2 * rate) as usize;
        let sources: Vec<usize> = match self.steps {
            Steps::Coarser(factor) => extremes(wave, factor).collect(),
            _ => Vec::new(),
        };
        let mut found = Frontiers::default();
        let mut keep = |contact: Contact| {
            let position = contact.position as usize;
            let index = match self.steps {
                Steps::Same => position,
                Steps::Finer(factor) => (position + factor / 2) / factor,
                Steps::Coarser(_) => sources.get(position).copied().unwrap_or(usize::MAX),
            };
            let Some(&sample) = wave.get(index) else { return };
            let (frontier, value) = match contact.side {
                Side::Upper => (&mut found.upper, sample),
                Side::Lower => (&mut found.lower, sample),
                Side::Both => (&mut found.envelope, sample.abs()),
            };
            let is_peak = contact.sample != 0.0 && contact.side.rectify(sample) > 0.0;
            if is_peak && frontier.index.last() < Some(&index) {
                frontier.index.push(index);
                frontier.value.push(value);
            }
        };
        let mut unused = [0.0; PIECE];
        let mut run = |samples: &[f32]| {
            samples
                .chunks(PIECE)
                .for_each(|piece| detector.process_with(piece, &mut unused, &mut keep))
        };
        match self.steps {
            Steps::Same => run(wave),
            Steps::Finer(factor) => interpolate(wave, factor, 0, &mut run),
            Steps::Coarser(_) => {
                run(&sources.iter().map(|&index| wave[index]).collect::<Vec<f32>>())
            }
        }
        run(&vec![0.0; silence]);
        Ok(found)
    }
}

/// Gives `take` the wave with `factor` samples for each, in pieces, and then that much `silence`.
fn interpolate(wave: &[f32], factor: usize, silence: usize, mut take: impl FnMut(&[f32])) {
    let sinc = |x: f64| (PI * x).sin() / (PI * x);
    let kernel = |phase: usize| -> [f32; 2 * REACH] {
        let distance = |tap: usize| (tap + 1) as f64 - REACH as f64 - phase as f64 / factor as f64;
        std::array::from_fn(|tap| (sinc(distance(tap)) * sinc(distance(tap) / REACH as f64)) as f32)
    };
    let kernels: Vec<[f32; 2 * REACH]> = (1..factor).map(kernel).collect();
    let (mut padded, mut between, mut fine) = (Vec::new(), Vec::new(), Vec::new());
    for (piece, start) in wave.chunks(PIECE).zip((0..).step_by(PIECE)) {
        // The ends are held, since a step to silence would ring.
        let held =
            |place: usize| wave[(start + place + 1).saturating_sub(REACH).min(wave.len() - 1)];
        padded.clear();
        padded.extend((0..piece.len() + 2 * REACH).map(held));
        fine.resize(piece.len() * factor, 0.0);
        for phase in 0..factor {
            between.clear();
            match phase.checked_sub(1) {
                None => between.extend(piece),
                Some(index) => {
                    between.resize(piece.len(), 0.0);
                    for (tap, weight) in kernels[index].iter().enumerate() {
                        between
                            .iter_mut()
                            .zip(&padded[tap..])
                            .for_each(|(sum, sample)| *sum += weight * sample);
                    }
                }
            }
            fine.chunks_exact_mut(factor)
                .zip(&between)
                .for_each(|(run, &sample)| run[phase] = sample);
        }
        take(&fine);
    }
    take(&vec![0.0; silence]);
}

/// Where the lowest and the highest of each run of twice `factor` samples are, in order.
fn extremes(wave: &[f32], factor: usize) -> impl Iterator<Item = usize> {
    wave.chunks(2 * factor).enumerate().flat_map(move |(number, run)| {
        let (low, high) = super::baseline::bounds(run);
        let [low, high] = [low, high].map(|bound| {
            2 * factor * number + run.iter().position(|&sample| sample == bound).unwrap_or(0)
        });
        [low.min(high), low.max(high)]
    })
}
