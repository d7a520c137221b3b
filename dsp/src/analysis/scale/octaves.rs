//! Finds a signal's own time scale, from blocks of 2, 4, 8 and so on samples.
//!
//! The difference between the halves of a block gives the power in each octave, and so a period. From
//! there the blocks grow until their range, from lowest to highest, stops growing with them. For a tone
//! that is at once. For a heartbeat it is the time between beats, and for noise a handful of cycles.

use crate::simd::*;

/// The share of the power that is slower than the period. More takes a harmonic for the wave; less takes
/// a wander of the baseline.
const SLOWER_SHARE: f64 = 0.3;
/// A sine has most of its power in blocks of this share of its period.
const BLOCK_PERIODS: f64 = 0.68;
/// A range that grows by less than this in an octave has levelled off. More stops between a voice's
/// pulses; less runs on into a tremolo.
const LEVEL_GROWTH: f64 = 1.2;
/// It has also levelled off where it grows by less than this, and then by more: the envelope has begun to
/// show. A heartbeat grows by more all the way.
const PAUSED_GROWTH: f64 = 1.32;
/// The most octaves over the period that are looked at.
const MOST_OCTAVES: usize = 7;
/// A range that levels off within this many octaves is a tone's.
const TONE_OCTAVES: f64 = 0.9;
/// The scale of anything else, in blocks that have levelled off. Less drops into a late heartbeat, and
/// makes the envelope of noise jagged; more blurs a short burst.
const SCALE_BLOCKS: f64 = 2.0;
/// Under this share of the power, what rides on a drift is only rounding.
const ROUNDING_SHARE: f64 = 1e-5;
/// Over this share of a few slow cycles, it is the signal, and they are its baseline.
const RIDING_SHARE: f64 = 0.002;

/// The values that make a vector of pairs.
const PAIRS: usize = 2 * VECTOR;

/// In samples.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::analysis) struct OwnScale {
    /// Of the main swing.
    pub period: f64,
    /// What has to be bridged, if that is more than one period.
    pub span: Option<f64>,
}

/// Means over all blocks of one size.
#[derive(Debug, Clone, Copy, Default)]
struct Octave {
    power: f64,
    range: f64,
}

impl OwnScale {
    /// `None` for a wave that is flat, or too short to have a scale.
    pub fn of(wave: &[f32]) -> Option<Self> {
        let octaves = octaves(wave);
        let samples = |octave: f64| (octave + 1.0).exp2();
        let strongest = strongest(&octaves)?;
        let level = levels_off(&octaves, strongest as usize);
        Some(Self {
            period: (samples(strongest) / BLOCK_PERIODS).max(2.0),
            span: level
                .filter(|level| level - strongest > TONE_OCTAVES)
                .map(|level| SCALE_BLOCKS * samples(level)),
        })
    }
}

/// The octave, with a fraction, that has [`SLOWER_SHARE`] of the power beyond it.
fn strongest(octaves: &[Octave]) -> Option<f64> {
    // Measurements have more power the slower it is. This tilt takes out half of a random walk's.
    let powers: Vec<f64> =
        octaves.iter().zip(0..).map(|(octave, k)| octave.power * 0.5f64.sqrt().powi(k)).collect();
    let powers = &powers[..below_drift(&powers)];
    let mut wanted = SLOWER_SHARE * powers.iter().sum::<f64>();
    for (index, &power) in powers.iter().enumerate().rev() {
        if power > 0.0 && power >= wanted {
            return Some(index as f64 + 0.5 - wanted / power);
        }
        wanted -= power;
    }
    None
}

/// How many of the octaves' `powers` lie under a drift: a rise that goes on to the length of the record.
fn below_drift(powers: &[f64]) -> usize {
    // The last two have too few blocks to trust.
    let trusted = &powers[..powers.len().saturating_sub(2)];
    let Some(mut valley) = trusted.len().checked_sub(1) else { return powers.len() };
    for index in (0..valley).rev() {
        if trusted[index] >= 1.5 * trusted[valley] {
            break;
        } else if trusted[index] < trusted[valley] {
            valley = index;
        }
    }
    let (under, over) = powers.split_at(valley + 1);
    let peak = (0..over.len()).max_by(|&a, &b| over[a].total_cmp(&over[b])).unwrap_or(0);
    // A record of only a few cycles rises too, but falls again.
    let falls =
        peak + 2 < over.len() && over[peak + 2..].iter().all(|&power| power < over[peak] / 4.0);
    let is_all_drift = valley == 0 || under.iter().sum::<f64>() < ROUNDING_SHARE * over[peak];
    // What rides on those is the signal if it is more than a hiss, which is strongest in the first octave.
    let is_signal = under.iter().any(|&power| power > under[0].max(RIDING_SHARE * over[peak]));
    if (falls && !is_signal) || is_all_drift { powers.len() } else { under.len() }
}

/// The first octave from `first` on, with a fraction, where the range levels off; or where it comes nearest.
fn levels_off(octaves: &[Octave], first: usize) -> Option<f64> {
    let growths: Vec<f64> = (octaves.get(first..)?.array_windows().take(MOST_OCTAVES))
        .map(|[small, large]| large.range / small.range)
        .collect();
    let pauses = |k: usize| growths[k] < PAUSED_GROWTH && growths.get(k + 1) > Some(&growths[k]);
    let further = match (0..growths.len()).find(|&k| growths[k] < LEVEL_GROWTH || pauses(k)) {
        Some(k) if k == 0 || growths[k] >= LEVEL_GROWTH => k as f64,
        Some(k) => k as f64 - (LEVEL_GROWTH - growths[k]) / (growths[k - 1] - growths[k]),
        None => (0..growths.len()).min_by(|&a, &b| growths[a].total_cmp(&growths[b]))? as f64,
    };
    Some(first as f64 + further).filter(|octave| octave.is_finite())
}

/// The mean, the lowest and the highest of each block.
type Blocks = [Vec<f32>; 3];

/// Entry `k` is for blocks of 2^(k + 1) samples.
fn octaves(wave: &[f32]) -> Vec<Octave> {
    /// The first octaves are taken a piece at a time, which stays in the cache.
    const PIECE_OCTAVES: usize = 6;
    let mut sums = vec![Octave::default(); wave.len().max(1).ilog2() as usize];
    let (fine, coarse) = sums.split_at_mut(PIECE_OCTAVES.min(wave.len().max(1).ilog2() as usize));
    let [mut blocks, mut spare, mut kept]: [Blocks; 3] = Default::default();
    let vectors = detect();
    for piece in wave.chunks(4096) {
        for (index, sum) in fine.iter_mut().enumerate() {
            std::mem::swap(&mut blocks, &mut spare);
            let halves = if index == 0 { [piece; 3] } else { spare.each_ref().map(Vec::as_slice) };
            pair_up(vectors, halves, &mut blocks, sum);
        }
        kept.iter_mut().zip(&blocks).for_each(|(kept, row)| kept.extend(row));
    }
    for sum in coarse {
        std::mem::swap(&mut kept, &mut spare);
        pair_up(vectors, spare.each_ref().map(Vec::as_slice), &mut kept, sum);
    }
    let mean = |(sum, k): (&Octave, u32)| {
        let count = (wave.len() >> k) as f64;
        Octave { power: sum.power / count, range: sum.range / count }
    };
    sums.iter().zip(1..).map(mean).collect()
}

/// Makes `blocks` of twice the size of `halves`, and adds theirs to `sum`.
fn pair_up(vectors: Level, halves: [&[f32]; 3], blocks: &mut Blocks, sum: &mut Octave) {
    let count = halves[0].len() / 2;
    let halves = halves.map(|row| row[..2 * count].as_chunks::<PAIRS>());
    // Pairs of zeros fill the last vector, and add nothing.
    let ends = halves.map(|(_, rest)| {
        let mut end = [0.0; PAIRS];
        end[..rest.len()].copy_from_slice(rest);
        end
    });
    let whole = count / VECTOR;
    blocks.iter_mut().for_each(|row| row.resize((whole + 1) * VECTOR, 0.0));
    let [means, lows, highs] = blocks.each_mut().map(|row| row.as_chunks_mut().0);
    widest!(vectors, simd => {
        let [mut power, mut range] = [f32x8::splat(simd, 0.0); 2];
        for index in 0..whole + 1 {
            let pairs = |row: usize| {
                let values = halves[row].0.get(index).unwrap_or(&ends[row]);
                load(simd, values, 0).deinterleave(load(simd, values, VECTOR))
            };
            let ((first, second), low, high) = (pairs(0), pairs(1), pairs(2));
            let (low, high) = (low.0.min(low.1), high.0.max(high.1));
            power += (first - second) * (first - second);
            range += high - low;
            means[index] = ((first + second) * 0.5).into();
            (lows[index], highs[index]) = (low.into(), high.into());
        }
        sum.power += total(power.as_slice());
        sum.range += total(range.as_slice());
    });
    blocks.iter_mut().for_each(|row| row.truncate(count));
}

/// Several sums at once, which the compiler can do in one instruction.
pub(super) fn total(values: &[f32]) -> f64 {
    let (groups, rest) = values.as_chunks::<8>();
    let sums = groups.iter().fold([0.0; 8], |sums: [f64; 8], group| {
        std::array::from_fn(|place| sums[place] + f64::from(group[place]))
    });
    sums.into_iter().chain(rest.iter().map(|&value| value.into())).sum()
}
