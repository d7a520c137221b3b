//! A rough period along a whole signal. The frontiers give the exact one; this tells which of
//! their points are one cycle apart, and whether there are cycles at all.

use trundle_fourier::Fourier;

use crate::analysis::working_rate;

/// The longest period looked for (20 Hz).
const LONGEST_SECONDS: f32 = 0.05;
/// A frame that differs from itself by more than this, one period on, has no pitch. Looser finds
/// pitch in drums; tighter loses it in a breathy voice.
const TOLERANCE: f64 = 0.2;
/// A frame under this share of the loudest one's energy (-40 dB), or this far from the typical pitch,
/// does not count. Looser lets a whine in the noise floor outnumber the note's cycles; tighter cuts
/// off a decay or a melody.
const FAINTEST: f64 = 1e-4;
const FURTHEST_OCTAVES: f64 = 1.7;
/// A sound is pitched if this share of its energy is in frames that have a pitch.
const PITCHED_SHARE: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
struct Frame {
    energy: f64,
    period: Option<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Pitch {
    width: usize,
    /// By frame, each half a width after the last: its period or that of the pitched one before.
    periods: Vec<f64>,
    is_pitched: Vec<bool>,
}

impl Pitch {
    /// Returns `None` for unpitched sound.
    pub fn track(wave: &[f32], sample_rate: f32) -> Option<Self> {
        // Frames long enough for any note smear a high one's vibrato, so a second pass fits them
        // to the period that the first one found.
        let longest = (LONGEST_SECONDS * working_rate(sample_rate)) as usize;
        let typical = typical_period(&frames(wave, (2 * longest).min(wave.len())))?;
        let width = ((5.0 * typical) as usize).max(longest / 2).min(wave.len());
        let mut frames = frames(wave, width);
        let loudest = frames.iter().fold(0.0, |loudest, frame| frame.energy.max(loudest));
        for frame in &mut frames {
            let is_faint = frame.energy < FAINTEST * loudest;
            frame
                .period
                .take_if(|period| is_faint || (*period / typical).log2().abs() > FURTHEST_OCTAVES);
        }
        let energy = |only_pitched: bool| -> f64 {
            frames
                .iter()
                .filter(|frame| !only_pitched || frame.period.is_some())
                .map(|frame| frame.energy)
                .sum()
        };
        if energy(true) <= PITCHED_SHARE * energy(false) {
            return None;
        }
        let mut last = frames.iter().find_map(|frame| frame.period)?;
        let periods = (0..frames.len()).map(|index| {
            // The median of the neighbours overrules a lone octave error.
            let near = &frames[index.saturating_sub(3)..frames.len().min(index + 4)];
            let mut periods: Vec<f64> = near.iter().filter_map(|frame| frame.period).collect();
            periods.sort_by(f64::total_cmp);
            let median = periods.get(periods.len() / 2).copied().unwrap_or(last);
            last = frames[index]
                .period
                .filter(|period| (period / median - 1.0).abs() < 0.25)
                .unwrap_or(median);
            last
        });
        Some(Self {
            width,
            periods: periods.collect(),
            is_pitched: frames.iter().map(|frame| frame.period.is_some()).collect(),
        })
    }

    fn frame(&self, index: usize) -> usize {
        (index.saturating_sub(self.width / 4) / (self.width / 2)).min(self.periods.len() - 1)
    }

    /// The period around sample `index`, in samples.
    pub fn period(&self, index: usize) -> f64 {
        self.periods[self.frame(index)]
    }

    pub fn is_pitched(&self, index: usize) -> bool {
        self.is_pitched[self.frame(index)]
    }
}

/// The median period, by energy.
fn typical_period(frames: &[Frame]) -> Option<f64> {
    let mut pitched: Vec<(f64, f64)> =
        frames.iter().filter_map(|frame| Some((frame.period?, frame.energy))).collect();
    pitched.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = pitched.iter().map(|frame| frame.1).sum::<f64>() / 2.0;
    pitched.into_iter().find_map(|(period, energy)| {
        left -= energy;
        (left <= 0.0).then_some(period)
    })
}

fn frames(wave: &[f32], width: usize) -> Vec<Frame> {
    if width < 8 {
        return Vec::new();
    }
    let mut fourier = Fourier::default();
    wave.windows(width).step_by(width / 2).map(|frame| analyse(frame, &mut fourier)).collect()
}

/// The first lag, up to half the frame, at which it repeats about as well as at any.
fn analyse(frame: &[f32], fourier: &mut Fourier) -> Frame {
    let mean = frame.iter().map(|&sample| f64::from(sample)).sum::<f64>() / frame.len() as f64;
    let centred: Vec<f64> = frame.iter().map(|&sample| f64::from(sample) - mean).collect();
    let length = (frame.len() * 3 / 2 + 2).next_power_of_two();
    let powers = fourier
        .forward(centred.iter().copied(), length)
        .iter()
        .map(|bin| bin.norm_sqr().into())
        .collect();
    let products = fourier.inverse(powers, length);

    let energy = products[0];
    let (mut head, mut tail) = (energy, energy);
    let correlation: Vec<f64> = (0..=frame.len() / 2 + 1)
        .map(|lag| {
            let value = products[lag] / (head * tail).max(1e-12 * energy * energy).sqrt();
            head -= centred[frame.len() - 1 - lag].powi(2);
            tail -= centred[lag].powi(2);
            value
        })
        .collect();
    let repeats: Vec<(f64, f64)> = (correlation.array_windows::<3>().zip(1u32..))
        .skip_while(|([left, ..], _)| *left > 0.0)
        .filter(|([left, peak, right], _)| *peak > 0.0 && peak >= left && peak > right)
        .map(|(&around, lag)| {
            let (offset, height) = crate::geometry::summit(around);
            (f64::from(lag) + offset, (1.0 - height).max(0.0))
        })
        .collect();
    let best = repeats.iter().fold(1.0, |best, repeat| repeat.1.min(best));
    let allowed = (2.0 * best + 0.03).min(best + 0.1);
    let first = repeats.iter().find(|repeat| best < TOLERANCE && repeat.1 <= allowed);
    Frame { energy, period: first.map(|repeat| repeat.0) }
}
