//! What a signal swings about.

use std::str::FromStr;

use crate::level::{greater, lesser};
use crate::simd::widest;
use crate::{Error, Unit};

/// The baseline has a corner this many times in the shortest swing that it follows, and each is made from as
/// many hops to either side.
const HOPS: usize = 8;
/// Near an end it is made from as few as this. Fewer would let the wave in.
const LEAST_REACH: usize = 4;
/// A signal is off a level where its baseline is, by this share of its swing there. That would put a third of a
/// dB into the envelope. It sits at the level if that is so in no more than this share of the record, and never
/// for this many of those swings on end, as it is after a step. An onset throws out fewer.
const OFF_SWING: f32 = 0.04;
const OFF_SHARE: f32 = 0.25;
const OFF_RUN: usize = 5;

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
    /// Their spacing in samples. The first is at the first sample.
    hop: usize,
    /// What was taken off the samples before they were rounded to 32 bits.
    pub(in crate::analysis) taken_off: f64,
}

impl BaselineLine {
    fn flat(level: f32) -> Self {
        Self { corners: vec![level], hop: 1, taken_off: 0.0 }
    }

    /// One that moves has what swings more slowly than in `cutoff` samples.
    pub(in crate::analysis) fn find(wave: &[f32], baseline: Baseline, cutoff: f64) -> Self {
        let mean = || (total(wave) / wave.len().max(1) as f64) as f32;
        let hop = (cutoff / HOPS as f64).round().max(1.0) as usize;
        let has_room = wave.len() / hop > 3 * HOPS;
        match baseline {
            Baseline::Level(level) => Self::flat(level),
            Baseline::Moving if has_room => Self::moving(wave, hop),
            Baseline::Mean | Baseline::Moving => Self::flat(mean()),
            Baseline::Auto if has_room => Self::moving(wave, hop).or_level(wave),
            Baseline::Auto => {
                // Part of a cycle gives any wave a mean.
                let (mean, (low, high)) = (mean(), bounds(wave));
                let is_off = (mean.abs().min((low + high).abs() / 2.0)) > OFF_SWING * (high - low);
                Self::flat(if is_off { mean } else { 0.0 })
            }
        }
    }

    /// A low-pass with no phase shift and a short reach, so that a fault stays where it is.
    fn moving(wave: &[f32], hop: usize) -> Self {
        const PIECE: usize = 1024;
        let taps: [f32; 2 * HOPS + 1] = std::array::from_fn(|tap| {
            let angle = std::f32::consts::PI * (tap as f32 - HOPS as f32 + 1e-6) / HOPS as f32;
            (2.0 * angle).sin() / angle * (0.45 * angle).cos().powi(2)
        });
        let taps = taps.map(|tap| tap / taps.iter().sum::<f32>());
        let mut corners = hop_means(wave, hop);
        // Near an end the reach shrinks.
        let near_end = |reach: usize, at: usize| {
            let weight = |step: usize| {
                (std::f32::consts::FRAC_PI_2 * step as f32 / reach as f32).cos().powi(2)
            };
            let bend = |step: usize| {
                weight(step) * (corners[at - step] + corners[at + step] - 2.0 * corners[at])
            };
            corners[at] + (1..reach).map(bend).sum::<f32>() / reach as f32
        };
        let ends = (LEAST_REACH..=HOPS).map(|reach| {
            [reach - 1, corners.len() - reach].map(|at| (at + 1, near_end(reach, at)))
        });
        let (ends, last): (Vec<_>, _) = (ends.flatten().collect(), corners.len() + 1 - LEAST_REACH);
        // Each moves down to the start of its reach, and is put back afterwards.
        let known = corners.len() - 2 * HOPS;
        widest!(_simd => for start in (0..known).step_by(PIECE) {
            let (mut sums, count) = ([0.0; PIECE], PIECE.min(known - start));
            // About the middle tap, a level far from zero keeps its bits.
            let middle = &corners[start + HOPS..][..count];
            for (tap, weight) in taps.iter().enumerate() {
                let terms = sums.iter_mut().zip(&corners[start + tap..]).zip(middle);
                terms.for_each(|((sum, mean), middle)| *sum += weight * (mean - middle));
            }
            sums.iter_mut().zip(middle).for_each(|(sum, middle)| *sum += middle);
            corners[start..][..count].copy_from_slice(&sums[..count]);
        });
        corners.resize(wave.len() / hop + 2, 0.0);
        corners.copy_within(..known, HOPS + 1);
        ends.into_iter().for_each(|(at, level)| corners[at] = level);
        // Past those the line carries on straight.
        let (first, half) = (LEAST_REACH, HOPS / 2);
        for (end, inner, outer) in
            [(first, first + half, 0..first), (last, last - half, last + 1..corners.len())]
        {
            let slope = (corners[end] - corners[inner]) / half as f32;
            outer.for_each(|at| corners[at] = corners[end] + slope * at.abs_diff(end) as f32);
        }
        Self { corners, hop, taken_off: 0.0 }
    }

    /// Zero or one other level, if `wave` sits at that.
    fn or_level(self, wave: &[f32]) -> Self {
        let group = HOPS * (64 / (HOPS * self.hop)).max(1);
        let swings: Vec<f32> = wave
            .chunks(group * self.hop)
            .map(bounds)
            .map(|(low, high)| 0.5 * (high - low))
            .collect();
        let corners: Vec<f32> = self.corners.iter().step_by(group).copied().collect();
        let fits = |level: f32| {
            let (mut count, mut run) = (0, 0);
            for (corner, swing) in corners.iter().zip(&swings) {
                let is_off = usize::from((corner - level).abs() > OFF_SWING * swing);
                (count, run) =
                    (count + is_off, if run < OFF_RUN { (run + 1) * is_off } else { run });
            }
            run < OFF_RUN && count as f32 <= OFF_SHARE * swings.len() as f32
        };
        let level = [0.0, median(&mut corners.clone())].into_iter().find(|&level| fits(level));
        level.map_or(self, Self::flat)
    }

    /// Its level, unless it moves.
    pub fn level(&self) -> Option<f32> {
        (self.corners.len() == 1).then(|| self.in_own_units(self.corners[0]))
    }

    /// The lowest and the highest that it reaches.
    pub fn bounds(&self) -> (f32, f32) {
        let (low, high) = bounds(&self.corners);
        (self.in_own_units(low), self.in_own_units(high))
    }

    /// Its value at a sample. Past the end of the signal it carries on straight.
    pub fn at(&self, index: usize) -> f32 {
        let (from, slope, steps) = self.stretch(index);
        self.in_own_units(from + slope * steps as f32)
    }

    pub(in crate::analysis) fn in_own_units(&self, sample: f32) -> f32 {
        (self.taken_off + f64::from(sample)) as f32
    }

    /// The corner before a sample, the slope from there, and how far along that the sample is.
    #[inline(always)]
    fn stretch(&self, index: usize) -> (f32, f32, usize) {
        let Some(last) = self.corners.len().checked_sub(2) else {
            return (self.corners[0], 0.0, 0);
        };
        let corner = (index / self.hop).min(last);
        let (from, to) = (self.corners[corner], self.corners[corner + 1]);
        (from, (to - from) / self.hop as f32, index - corner * self.hop)
    }

    /// Fills `out` with `wave` from `start` on, less the baseline.
    pub(in crate::analysis) fn centre(&self, wave: &[f32], start: usize, out: &mut [f32]) {
        let mut done = 0;
        widest!(_simd => while done < out.len() {
            let (from, slope, steps) = self.stretch(start + done);
            let count = (out.len() - done).min(if self.corners.len() == 1 { 1 << 20 } else { self.hop - steps });
            let places = out[done..][..count].iter_mut().zip(&wave[start + done..]);
            for ((place, sample), step) in places.zip(steps as i32..) {
                *place = greater(lesser(sample - from - slope * step as f32, f32::MAX), f32::MIN);
            }
            done += count;
        });
    }
}

/// The mean around every `hop`th sample but the first, with weights that fall to nothing at the next. A plain
/// mean would let the wave's harmonics through.
fn hop_means(wave: &[f32], hop: usize) -> Vec<f32> {
    let mut means = Vec::with_capacity(wave.len() / hop + 2);
    let ramp: Vec<f32> = (0..hop).map(|step| step as f32 / hop as f32).collect();
    let mut rising = None;
    widest!(_simd => for part in wave.chunks_exact(hop) {
        // The offset keeps the bits of a level far from zero.
        let (offset, mut sums) = (part[0], [[0.0; 8]; 2]);
        for (samples, ramp) in part.chunks(8).zip(ramp.chunks(8)) {
            let [plain, weighted] = &mut sums;
            for ((plain, weighted), (sample, weight)) in plain.iter_mut().zip(weighted).zip(samples.iter().zip(ramp)) {
                (*plain, *weighted) = (*plain + (sample - offset), *weighted + (sample - offset) * weight);
            }
        }
        let [plain, weighted] = sums.map(|sums| f64::from(sums.iter().sum::<f32>()));
        let (offset, hop) = (f64::from(offset), hop as f64);
        let falling = plain - weighted + offset * 0.5 * (hop + 1.0);
        means.extend(rising.map(|rising: f64| ((rising + falling) / hop) as f32));
        rising = Some(weighted + offset * 0.5 * (hop - 1.0));
    });
    means
}

/// Several sums at once, which the compiler can do in one instruction.
pub(super) fn total(values: &[f32]) -> f64 {
    let (groups, rest) = values.as_chunks::<8>();
    let sums = groups.iter().fold([0.0; 8], |sums: [f64; 8], group| {
        std::array::from_fn(|place| sums[place] + f64::from(group[place]))
    });
    sums.into_iter().chain(rest.iter().map(|&value| value.into())).sum()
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
