//! What a signal swings about.

use std::str::FromStr;

use super::octaves::total;
use crate::level::{greater, lesser};
use crate::{Error, Unit};

/// Three moving means of four hops, which is two cycles. They pass a hundredth of the wave at most.
const WEIGHTS: [f64; 10] = [1.0, 3.0, 6.0, 10.0, 12.0, 12.0, 10.0, 6.0, 3.0, 1.0];
/// Hops between the baseline's corners.
const STRIDE: usize = 4;
/// Corners on each side whose median is taken. An onset throws two of them out.
const MEDIAN_REACH: usize = 2;
/// A signal is off a level if it is, in [`OFF_SHARE`] of the record, by this share of its swing there.
/// That would put a third of a dB into the envelope.
const OFF_SWING: f32 = 0.04;
const OFF_SHARE: f32 = 0.25;

/// What the envelope is taken about.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Baseline {
    /// Zero, or the level that the signal sits at, or a line that drifts with it: the first that fits.
    Auto,
    /// This level.
    Level(f32),
    /// The mean of the whole signal.
    Mean,
    /// A line that drifts with the signal.
    Moving,
}

impl FromStr for Baseline {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().to_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "zero" => Ok(Self::Level(0.0)),
            "mean" => Ok(Self::Mean),
            "moving" => Ok(Self::Moving),
            number => (Unit::Ratio.read(number).map(|level| level as f32))
                .filter(|level| level.is_finite())
                .map(Self::Level)
                .ok_or_else(|| {
                    Error::value("the baseline", "auto, zero, mean, moving or a number", text)
                }),
        }
    }
}

/// A signal's baseline: a level, or straight lines between evenly spaced corners.
#[derive(Debug, Clone, PartialEq)]
pub struct BaselineLine {
    /// At least one.
    corners: Vec<f32>,
    /// The first one's place and their spacing, in samples.
    start: f64,
    spacing: f64,
}

impl BaselineLine {
    fn flat(level: f32) -> Self {
        Self { corners: vec![level], start: 0.0, spacing: 1.0 }
    }

    /// `cycle` is the longest swing, in samples, that must stay out of it.
    pub(in crate::analysis) fn find(wave: &[f32], baseline: Baseline, cycle: f64) -> Self {
        let mean = || (total(wave) / wave.len().max(1) as f64) as f32;
        let hop = (cycle / 2.0).ceil().max(1.0) as usize;
        let has_room = wave.len() / hop >= WEIGHTS.len() + 2 * STRIDE;
        match baseline {
            Baseline::Level(level) => Self::flat(level),
            Baseline::Mean => Self::flat(mean()),
            Baseline::Moving if !has_room => Self::flat(mean()),
            Baseline::Moving => Self::moving(wave, hop).0,
            Baseline::Auto if !has_room => {
                // Part of a cycle gives any wave a mean.
                let (mean, (low, high)) = (mean(), bounds(wave));
                let is_off = (mean.abs().min((low + high).abs() / 2.0)) > OFF_SWING * (high - low);
                Self::flat(if is_off { mean } else { 0.0 })
            }
            Baseline::Auto => {
                let (line, swings) = Self::moving(wave, hop);
                let fits = |level: &f32| {
                    let is_off = |(corner, swing): &(&f32, &f32)| {
                        (**corner - level).abs() > OFF_SWING * **swing
                    };
                    line.corners.iter().zip(&swings).filter(is_off).count() as f32
                        <= OFF_SHARE * swings.len() as f32
                };
                let level = [0.0, median(&mut line.corners.clone())].into_iter().find(fits);
                level.map_or(line, Self::flat)
            }
        }
    }

    /// The line, and half the range of the wave around each corner.
    fn moving(wave: &[f32], hop: usize) -> (Self, Vec<f32>) {
        let sums: Vec<f64> = wave.chunks_exact(hop).map(total).collect();
        let weight = WEIGHTS.iter().sum::<f64>() * hop as f64;
        let smooth = |sums: &[f64; WEIGHTS.len()]| {
            (sums.iter().zip(WEIGHTS).map(|(sum, weight)| sum * weight).sum::<f64>() / weight)
                as f32
        };
        let means: Vec<f32> = sums.array_windows().step_by(STRIDE).map(smooth).collect();
        let corners = (0..means.len()).map(|index| {
            let reach = MEDIAN_REACH.min(index).min(means.len() - 1 - index);
            let mut near = [0.0; 2 * MEDIAN_REACH + 1];
            let near = &mut near[..=2 * reach];
            near.copy_from_slice(&means[index - reach..=index + reach]);
            median(near)
        });
        let around = wave[(WEIGHTS.len() - STRIDE) / 2 * hop..].chunks(STRIDE * hop);
        let swings = around.take(means.len()).map(bounds).map(|(low, high)| 0.5 * (high - low));
        let start = ((WEIGHTS.len() * hop) as f64 - 1.0) / 2.0;
        (
            Self { corners: corners.collect(), start, spacing: (STRIDE * hop) as f64 },
            swings.collect(),
        )
    }

    /// Its level, unless it moves.
    pub fn level(&self) -> Option<f32> {
        (self.corners.len() == 1).then_some(self.corners[0])
    }

    /// The lowest and the highest that it reaches.
    pub fn bounds(&self) -> (f32, f32) {
        bounds(&self.corners)
    }

    /// Its value at a sample. Past the outer corners it carries on straight.
    pub fn at(&self, index: usize) -> f32 {
        let Some(last) = self.corners.len().checked_sub(2) else { return self.corners[0] };
        let place = (index as f64 - self.start) / self.spacing;
        let corner = (place as usize).min(last);
        let (from, to) = (self.corners[corner], self.corners[corner + 1]);
        from + (place - corner as f64) as f32 * (to - from)
    }
}

fn median(values: &mut [f32]) -> f32 {
    *values.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1
}

/// The lowest and the highest of finite `values`.
pub(super) fn bounds(values: &[f32]) -> (f32, f32) {
    let widen = |(low, high): (f32, f32), &value: &f32| (lesser(low, value), greater(high, value));
    let (groups, rest) = values.as_chunks::<8>();
    let (lows, highs) =
        groups.iter().fold(([f32::MAX; 8], [f32::MIN; 8]), |(lows, highs), group| {
            (
                std::array::from_fn(|k| lesser(lows[k], group[k])),
                std::array::from_fn(|k| greater(highs[k], group[k])),
            )
        });
    let whole =
        (lows.into_iter().fold(f32::MAX, lesser), highs.into_iter().fold(f32::MIN, greater));
    rest.iter().fold(whole, widen)
}

/// Puts a straight line, at the level of the samples on either side, in place of each run of NaN or
/// infinite samples. Silence there would be a spike in a signal that sits off zero. It leaves a gap around
/// which the signal swings about zero, and returns how many samples it has filled.
pub fn bridge_gaps(wave: &mut [f32]) -> usize {
    /// Samples on each side of a gap that are looked at: as many as it is long, within these.
    const NEIGHBOURS: [usize; 2] = [100, 1000];
    /// A mean under this share of the mean magnitude is zero.
    const CENTRED: f32 = 0.2;
    let mean = |samples: &[f32], map: fn(f32) -> f32| {
        let known = samples.iter().filter(|sample| sample.is_finite());
        let (sum, count) = known
            .fold((0.0, 0.0), |(sum, count), &sample| (sum + f64::from(map(sample)), count + 1.0));
        (count > 0.0).then(|| (sum / count) as f32)
    };
    let (mut end, mut filled) = (0, 0);
    while let Some(offset) = wave[end..].iter().position(|sample| !sample.is_finite()) {
        let start = end + offset;
        let length = wave[start..].iter().take_while(|sample| !sample.is_finite()).count();
        end = start + length;
        let sides = |reach: usize| {
            [&wave[start.saturating_sub(reach)..start], &wave[end..wave.len().min(end + reach)]]
        };
        let is_off = |side: &[f32]| {
            mean(side, |sample| sample).map(f32::abs)
                > mean(side, f32::abs).map(|size| CENTRED * size)
        };
        let [before, after] =
            sides(length.min(NEIGHBOURS[1])).map(|side| mean(side, |sample| sample));
        if let Some((from, to)) = before.or(after).zip(after.or(before))
            && sides(length.clamp(NEIGHBOURS[0], NEIGHBOURS[1])).into_iter().any(is_off)
        {
            for (sample, step) in wave[start..end].iter_mut().zip(1..) {
                let share = step as f32 / (length + 1) as f32;
                *sample = (1.0 - share) * from + share * to;
            }
            filled += length;
        }
    }
    filled
}
