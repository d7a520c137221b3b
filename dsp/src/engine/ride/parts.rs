//! Cuts a whole recording where the level of its syllables changes, and finds each part's loudness.

use std::ops::Range;

use super::ear::Moment;
use super::lufs;
use super::talker::Talker;
use crate::loudness::Gate;

/// What a cut must save of the squared differences between the syllables' peaks and their parts' means,
/// in dB². Less follows the stresses of one talker; more misses a short reply. A cut in a pause of the
/// given length costs half.
const CUT_COST: f64 = 260.0;
const PAUSE_FRAMES: f64 = 40.0;
/// A part has this many syllables. The most keeps the work in proportion to the length.
const SYLLABLES: Range<usize> = 3..400;
/// A syllable this far under the loudest of this many on either side is a breath or a consonant.
const FAINT_DB: f32 = 11.0;
const NEIGHBOURS: usize = 3;
/// Music is known to have ended this long after it has.
const HINDSIGHT_FRAMES: usize = 400;
/// A frame this many times the median around it has a knock in it, and counts as no more.
const KNOCK: f32 = 8.0;

/// Frames with one talker, from the first syllable to the last.
#[derive(Debug, Clone)]
pub(super) struct Part {
    pub frames: Range<usize>,
    pub lufs: f32,
}

#[derive(Debug, Clone)]
struct Spoken {
    frames: Range<usize>,
    peak_db: f32,
}

/// The integrated loudness of frames of power. What is shorter than a block is one.
pub(super) fn integrated_lufs(powers: &[f32], gate: &mut Gate) -> Option<f32> {
    const BLOCK_FRAMES: usize = 40;
    const STEP_FRAMES: usize = 10;
    gate.reset();
    for block in powers.windows(BLOCK_FRAMES.min(powers.len()).max(1)).step_by(STEP_FRAMES) {
        gate.push(block.iter().map(|&power| f64::from(power)).sum::<f64>() / block.len() as f64);
    }
    gate.integrated_lufs()
}

pub(super) fn find(powers: &[f32]) -> Vec<Part> {
    let (mut talker, mut syllables, mut kinds) = (Talker::NEW, Vec::new(), Vec::new());
    let mut tamed = powers.to_vec();
    for (frame, &power) in powers.iter().chain(&[0.0; 8]).enumerate() {
        let heard = talker.hear(power);
        let frame = frame.saturating_sub(Moment::DELAY_FRAMES);
        if let Some(power) = tamed.get_mut(frame) {
            *power = power.min(KNOCK * heard.power);
        }
        kinds.push((heard.counts, heard.is_music));
        syllables.extend(heard.syllable.map(|syllable| Spoken {
            frames: frame.saturating_sub(syllable.frames as usize + 2)..frame.min(powers.len()),
            peak_db: lufs(syllable.peak),
        }));
    }
    let syllables = prominent(&syllables);
    // Music is left as it was played, unless speech follows it.
    let may_cut = |frame: usize| {
        let mut later = kinds.iter().skip(frame + HINDSIGHT_FRAMES).take(PAUSE_FRAMES as usize);
        !kinds[frame].1 || later.any(|&(counts, is_music)| counts && !is_music)
    };
    let starts = cuts(&syllables, may_cut);

    let mut gate = Gate::new();
    let ends = starts.iter().skip(1).copied().chain([syllables.len()]);
    let part = |(first, end): (&usize, usize)| {
        let start = if *first == 0 { 0 } else { syllables[*first].frames.start };
        let next = syllables.get(end).map_or(powers.len(), |next| next.frames.start);
        let frames = start..if end == syllables.len() {
            next
        } else {
            syllables[end - 1].frames.end.min(next)
        };
        // A room must not count for a talker who is hardly louder.
        let heard = (start..next)
            .map(|frame| if kinds[frame + Moment::DELAY_FRAMES].0 { tamed[frame] } else { 0.0 });
        Some(Part { frames, lufs: integrated_lufs(&heard.collect::<Vec<f32>>(), &mut gate)? })
    };
    starts.iter().zip(ends).filter_map(part).collect()
}

fn prominent(syllables: &[Spoken]) -> Vec<Spoken> {
    let loudest = |near: &[Spoken]| {
        near.iter().map(|syllable| syllable.peak_db).reduce(f32::max).unwrap_or(f32::MAX)
    };
    let stands_out = |&(index, syllable): &(usize, &Spoken)| {
        let before = loudest(&syllables[index.saturating_sub(NEIGHBOURS)..index]);
        let after = loudest(&syllables[index + 1..syllables.len().min(index + 1 + NEIGHBOURS)]);
        syllables.len() == 1 || syllable.peak_db > before.min(after) - FAINT_DB
    };
    syllables.iter().enumerate().filter(stands_out).map(|(_, syllable)| syllable.clone()).collect()
}

/// The first syllable of each part, for the least sum of squared differences and costs of cuts.
fn cuts(syllables: &[Spoken], may_cut: impl Fn(usize) -> bool) -> Vec<usize> {
    /// Only where a part would otherwise be too long.
    const FORCED: f64 = 1e9;
    let mut sums = vec![[0.0; 2]];
    for syllable in syllables {
        let ([sum, squares], db) = (sums[sums.len() - 1], f64::from(syllable.peak_db));
        sums.push([sum + db, squares + db * db]);
    }
    // For each count of syllables: the least cost with a cut after them, and where their last part starts.
    let mut best = vec![(0.0, 0)];
    for end in 1..=syllables.len() {
        let cost = |first: usize| {
            let [sum, squares] = [0, 1].map(|power| sums[end][power] - sums[first][power]);
            (best[first].0 + squares - sum * sum / (end - first) as f64, first)
        };
        let firsts = end.saturating_sub(SYLLABLES.end)..=end.saturating_sub(SYLLABLES.start);
        let (cost, first) = firsts.map(cost).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let cut_cost = match syllables.get(end) {
            Some(next) if end >= SYLLABLES.start && may_cut(next.frames.start) => {
                let gap = next.frames.start.saturating_sub(syllables[end - 1].frames.end);
                CUT_COST * (1.0 - 0.5 * (gap as f64 / PAUSE_FRAMES).min(1.0))
            }
            _ => FORCED,
        };
        best.push((cost + cut_cost, first));
    }
    let mut starts = vec![best[syllables.len()].1];
    while let Some(&first) = starts.last().filter(|&&first| first > 0) {
        starts.push(best[first].1);
    }
    starts.reverse();
    // The two sides of a forced cut in music are one part.
    starts.retain(|&first| first == 0 || may_cut(syllables[first].frames.start));
    starts
}
