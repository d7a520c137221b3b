//! Finds the period of a signal's wave: the finest hump in its spectrum that is nearly the highest.
//!
//! A band is the middle one of three neighbouring means less the other two, so no straight line passes it. Its
//! size is one that a few bad moments cannot move.

use super::baseline::total;

/// A band has most of a sine whose period is this many of its means.
const PERIOD_MEANS: f64 = 2.7;
/// Each is judged by at most this many blocks, of this many means. Fewer let two draws of one noise differ.
const MOST_BLOCKS: usize = 128;
const BLOCK_MEANS: usize = 6;
/// The loudest fifth of the blocks are left out, or this many where that is more, up to half. Fewer lets a few
/// movements pass for the wave.
const BAD_BLOCKS: usize = 12;
/// Where that leaves only hiss, the wave may be a short burst. It stands out by this much if fewer are left out.
const BURST_DB: f64 = 15.0;
/// Measurements have more power the slower it is. Less takes the wander for the wave; more takes a harmonic.
const TILT_DB_PER_OCTAVE: f64 = 1.5;
const NEARLY_DB: f64 = 3.0;
/// A hump in the first band may be hiss, and one with under this many cycles in the record may be drift. They
/// count for this much less.
const HISS_DB: f64 = 8.0;
const DRIFT: (f64, f64) = (8.0, 20.0);
/// A hump reaches this far down its slow side, which for a sine is to this many periods.
const EDGE: (f64, f64) = (7.0, 1.6);

/// In samples.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Period {
    pub shortest: f64,
    /// It is longer where the period drifts.
    pub longest: f64,
}

/// Sums of any part of a wave, each in a short time.
struct Sums<'a> {
    wave: &'a [f32],
    /// Up to every `stride`th sample.
    running: Vec<f64>,
    stride: usize,
}

impl<'a> Sums<'a> {
    fn new(wave: &'a [f32]) -> Self {
        let (stride, mut sum) = (if wave.len() < 1 << 16 { 1 } else { 32 }, 0.0);
        let parts = wave.chunks(stride).map(|part| {
            sum += if let [one] = part { f64::from(*one) } else { total(part) };
            sum
        });
        Self { wave, running: std::iter::once(0.0).chain(parts).collect(), stride }
    }

    fn until(&self, end: usize) -> f64 {
        match self.stride {
            1 => self.running[end],
            stride => self.running[end / stride] + total(&self.wave[end - end % stride..end]),
        }
    }

    /// The power in blocks of the band whose means are `width` long, lowest first.
    fn powers(&self, width: usize) -> Vec<f64> {
        let means = BLOCK_MEANS.min(self.wave.len() / width);
        let room = self.wave.len() - means * width;
        let count = (room / (2 * width) + 1).min(MOST_BLOCKS);
        let power = |block: usize| {
            // Uneven places cannot keep step with a beat.
            let start =
                ((block as f64 + (0.618 * block as f64).fract()) * room as f64) as usize / count;
            let sums: [f64; BLOCK_MEANS + 1] =
                std::array::from_fn(|at| self.until(start + at.min(means) * width));
            let bends =
                sums[..=means].array_windows().map(|[a, b, c, d]| (d - a - 3.0 * (c - b)).powi(2));
            bends.sum::<f64>() / ((means - 2) * width * width) as f64
        };
        let mut powers: Vec<f64> = (0..count).map(power).collect();
        powers.sort_unstable_by(f64::total_cmp);
        powers
    }
}

impl Period {
    /// `None` for a wave that is flat, or too short to have one.
    pub fn of(wave: &[f32]) -> Option<Self> {
        let sums = Sums::new(wave);
        let widths = std::iter::once(1).chain((0..).flat_map(|octave| [2 << octave, 3 << octave]));
        let bands: Vec<(usize, Vec<f64>)> = widths
            .take_while(|width| 3 * width <= wave.len())
            .map(|width| (width, sums.powers(width)))
            .collect();
        let hump = |left_out: fn(usize) -> usize| {
            let size = |(width, powers): &(usize, Vec<f64>)| {
                let power = powers[powers.len() - 1 - left_out(powers.len()).min(powers.len() / 2)];
                [
                    PERIOD_MEANS * *width as f64,
                    10.0 * power.log10() - TILT_DB_PER_OCTAVE * (*width as f64).log2(),
                ]
            };
            Self::hump(&bands.iter().map(size).collect::<Vec<_>>(), wave.len() as f64)
        };
        let usual = hump(|count| BAD_BLOCKS.max(count / 5));
        let is_hiss = |found: &(Self, f64)| found.0.shortest == PERIOD_MEANS;
        let burst = || {
            hump(|_| BAD_BLOCKS / 3)
                .filter(|burst| usual.is_none_or(|usual| burst.1 > usual.1 + BURST_DB))
        };
        let found = usual.filter(|usual| !is_hiss(usual)).or_else(burst).or(usual);
        found.map(|found| found.0)
    }

    /// From each band's period and size in dB, in a record of `length`. It comes with its size.
    fn hump(bands: &[[f64; 2]], length: f64) -> Option<(Self, f64)> {
        let size = |band: usize| bands.get(band).map_or(f64::NEG_INFINITY, |band| band[1]);
        let weight = |band: usize| match band {
            _ if size(band) < size(band.wrapping_sub(1)).max(size(band + 1)) => f64::NEG_INFINITY,
            _ if length < DRIFT.0 * bands[band][0] => size(band) - DRIFT.1,
            0 => size(band) - HISS_DB,
            _ => size(band),
        };
        let highest = (0..bands.len()).map(weight).reduce(f64::max)?;
        let top = (0..bands.len()).find(|&band| weight(band) > highest - NEARLY_DB)?;
        let falls =
            |band: &usize| size(*band) > size(top) - EDGE.0 && length >= DRIFT.0 * bands[*band][0];
        let edge = (top + 1..).take_while(falls).last().unwrap_or(top);
        let shortest = bands[top][0];
        Some((Self { shortest, longest: shortest.max(bands[edge][0] / EDGE.1) }, size(top)))
    }
}
