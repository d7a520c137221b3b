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

#[inline(always)]
fn rows([means, lows, highs]: &Blocks) -> [&[f32]; 3] {
    [means, lows, highs]
}

/// Entry `k` is for blocks of 2^(k + 1) samples.
fn octaves(wave: &[f32]) -> Vec<Octave> {
    /// The first octaves are taken a piece at a time, which stays in the cache.
    const PIECE_OCTAVES: usize = 6;
    let mut sums = vec![Octave::default(); wave.len().max(1).ilog2() as usize];
    let (fine, coarse) = sums.split_at_mut(PIECE_OCTAVES.min(wave.len().max(1).ilog2() as usize));
    let mut fine_blocks: [Blocks; PIECE_OCTAVES] = Default::default();
    let [mut kept, mut spare]: [Blocks; 2] = Default::default();
    widest!(simd => {
        for piece in wave.chunks(4096) {
            let mut steps = fine_blocks.iter_mut().zip(&mut *fine);
            // Apart from the rest, the first step is seen to read one row and not three.
            let Some((mut halves, sum)) = steps.next() else { break };
            pair_up(simd, [piece; 3], halves, sum);
            for (blocks, sum) in steps {
                pair_up(simd, rows(halves), blocks, sum);
                halves = blocks;
            }
            kept.iter_mut().zip(halves).for_each(|(kept, row)| kept.extend(&*row));
        }
        for sum in coarse {
            std::mem::swap(&mut kept, &mut spare);
            pair_up(simd, rows(&spare), &mut kept, sum);
        }
    });
    let mean = |(sum, k): (&Octave, u32)| {
        let count = (wave.len() >> k) as f64;
        Octave { power: sum.power / count, range: sum.range / count }
    };
    sums.iter().zip(1..).map(mean).collect()
}

/// Makes `blocks` of twice the size of `halves`, and adds theirs to `sum`.
#[inline(always)]
fn pair_up<S: Simd>(simd: S, halves: [&[f32]; 3], blocks: &mut Blocks, sum: &mut Octave) {
    let count = halves[0].len() / 2;
    let whole = count / VECTOR;
    blocks.iter_mut().for_each(|row| row.resize((whole + 1) * VECTOR, 0.0));
    let [means, lows, highs] = blocks.each_mut().map(|row| &mut row.as_chunks_mut().0[..whole + 1]);
    let mut sums = [f32x8::splat(simd, 0.0); 2];
    let [first, second, third] = halves;
    let rows = (first.as_chunks().0.iter()).zip(second.as_chunks().0).zip(third.as_chunks().0);
    for (((first, second), third), index) in rows.zip(0..whole) {
        [means[index], lows[index], highs[index]] = join(simd, [first, second, third], &mut sums);
    }
    // Pairs of zeros fill the last vector, and add nothing.
    let ends = halves.map(|row| {
        let mut end = [0.0; PAIRS];
        end[..2 * (count % VECTOR)].copy_from_slice(&row[whole * PAIRS..2 * count]);
        end
    });
    [means[whole], lows[whole], highs[whole]] = join(simd, ends.each_ref(), &mut sums);
    sum.power += total(sums[0].as_slice());
    sum.range += total(sums[1].as_slice());
    blocks.iter_mut().for_each(|row| row.truncate(count));
}

/// A vector of blocks from their `halves`. It adds to the sums of the power and of the range.
#[inline(always)]
fn join<S: Simd>(
    simd: S,
    [means, lows, highs]: [&[f32; PAIRS]; 3],
    [power, range]: &mut [f32x8<S>; 2],
) -> [[f32; VECTOR]; 3] {
    let ((first, second), lows, highs) =
        (pairs(simd, means), pairs(simd, lows), pairs(simd, highs));
    let (low, high) = (lows.0.min(lows.1), highs.0.max(highs.1));
    *power += (first - second) * (first - second);
    *range += high - low;
    [((first + second) * 0.5).into(), low.into(), high.into()]
}

#[inline(always)]
fn pairs<S: Simd>(simd: S, values: &[f32; PAIRS]) -> (f32x8<S>, f32x8<S>) {
    load(simd, values, 0).deinterleave(load(simd, values, VECTOR))
}

/// Several sums at once, which the compiler can do in one instruction.
pub(super) fn total(values: &[f32]) -> f64 {
    let (groups, rest) = values.as_chunks::<8>();
    let sums = groups.iter().fold([0.0; 8], |sums: [f64; 8], group| {
        std::array::from_fn(|place| sums[place] + f64::from(group[place]))
    });
    sums.into_iter().chain(rest.iter().map(|&value| value.into())).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_octave_has_the_means_over_its_whole_blocks_at_any_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in [0, 1, 2, 3, 15, 16, 17, 63, 65, 1000, 4096, 4097, 4160, 12_345] {
            let wave: Vec<f32> = (0..length).map(|_| random.f32() - 0.3).collect();
            let found = octaves(&wave);
            assert_eq!(found.len(), wave.len().max(1).ilog2() as usize);
            for (octave, half) in found.iter().zip((0..).map(|k| 1 << k)) {
                let (mut power, mut range) = (0.0, 0.0);
                for block in wave.chunks_exact(2 * half) {
                    power +=
                        ((total(&block[..half]) - total(&block[half..])) / half as f64).powi(2);
                    let (low, high) = super::super::baseline::bounds(block);
                    range += f64::from(high - low);
                }
                let count = (length / (2 * half)) as f64;
                assert!((octave.power - power / count).abs() < 1e-6, "{length}, {half}");
                assert!((octave.range - range / count).abs() < 1e-5, "{length}, {half}");
            }
        }
    }
}
