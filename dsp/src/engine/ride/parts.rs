//! Finds the speech, the music and the pauses of a whole recording, and a loudness for each. Lengths here count
//! blocks of 100 ms.

use std::ops::Range;

use super::ear::{Kind, Moment};
use super::{PAUSE_LU, Role};
use crate::loudness::{Gate, lufs};
use crate::voice::VoiceDetector;

pub(super) const BLOCK_FRAMES: usize = 10;
/// The loudest blocks, this many or one in this many, count for no more than this times the next. So no bang
/// sets the gain of the rest.
const BANGS: (usize, usize, f32) = (8, 100, 2.0);
/// Speech is part of a song unless it outlasts music for this long before it, or after it.
const VOTE: usize = 40;
/// A voice sings if this share of it is held notes, within this long. Less takes a drawl for singing.
const SINGING: (f32, usize) = (0.2, 100);
/// A phrase this far under the usual one is bleed. Nearer leaves out a quiet guest.
const BLEED_LU: f32 = 18.0;
/// No more of it than this is only an aside.
const ASIDE: usize = 20;
/// A talker's level is the mean of the speech within about the first time whose own level, over the second, is
/// within about the third. Longer or wider keeps more of a turn's stresses, and leaves talkers further apart.
const TURN: f32 = 25.0;
const WORD: f32 = 2.3;
const ALIKE_LU: f32 = 3.0;
/// A block with under one part in this of the power of one this near is a gap, or the end of a word.
const GAP: (f32, usize) = (30.0, 2);
/// Their gain lasts for this long to either side of their words.
const REACH: usize = 3;
/// It then goes to a pause's by this much in a block. Quicker jumps between two phrases; slower lifts a rustle next to them.
const EASE_LU: f32 = 2.0;
/// No step from block to block is more than this. The louder side keeps its level.
const STEEPEST_LU: f32 = 4.8;
/// What lies between speech gets its own gain if it lasts for the first, and the second of that is known as music.
/// Shorter lifts a bed in each breath. Longer misses a jingle whose start has passed for speech, or drums, which
/// are known late.
const MUSIC: [usize; 2] = [60, 30];
/// Music that is further under the speech than this does not count, since it may be bleed.
const FAINTEST_MUSIC_LU: f32 = 22.0;

#[derive(Debug, Clone, Copy)]
struct Block {
    power: f32,
    is_speech: bool,
    is_music: bool,
}

/// The most power that a block counts for.
pub(super) fn most_power(frames: &[Moment]) -> f32 {
    let mut powers: Vec<f32> = frames.chunks(BLOCK_FRAMES).map(mean_power).collect();
    powers.retain(|&power| lufs(power) > Gate::SILENCE_LUFS);
    powers.sort_unstable_by(|a, b| b.total_cmp(a));
    let rank = BANGS.0.max(powers.len() / BANGS.1).min(powers.len() / 4);
    powers.get(rank).map_or(0.0, |power| BANGS.2 * power)
}

pub(super) fn mean_power(frames: &[Moment]) -> f32 {
    frames.iter().map(|frame| frame.power).sum::<f32>() / frames.len() as f32
}

/// The integrated loudness of blocks. What is shorter than the 400 ms of the standard is one of its blocks.
pub(super) fn integrated_lufs(powers: impl Iterator<Item = f32>) -> Option<f32> {
    let (powers, mut gate): (Vec<f64>, _) = (powers.map(f64::from).collect(), Gate::new());
    for window in powers.windows(powers.len().clamp(1, 4)) {
        gate.push(window.iter().sum::<f64>() / window.len() as f64);
    }
    gate.integrated_lufs()
}

/// The loudness to ride each block by, or none if the recording is only steady noise.
pub(super) fn levels(frames: &[Moment], role: Role) -> Vec<f32> {
    let mut blocks = blocks(frames);
    let Some(overall) = drop_bleed(&mut blocks) else {
        let standing_out = frames.iter().filter(|frame| frame.stands_out).count();
        let is_sound =
            10 * standing_out > frames.len() || blocks.iter().any(|block| block.is_music);
        let level = integrated_lufs(blocks.iter().map(|block| block.power));
        return level.filter(|_| is_sound).map_or(Vec::new(), |level| vec![level; blocks.len()]);
    };
    let [talkers, others] = [true, false].map(|is_speech| local_levels(&blocks, is_speech));
    // No laugh or jingle comes out louder than the speech.
    let not_over = |at: usize, level: f32| others[at].map_or(level, |other| other.max(level));
    let mut levels: Vec<f32> =
        (0..blocks.len()).map(|at| not_over(at, talkers[at].unwrap_or(overall))).collect();
    for gap in runs(&talkers, Option::is_none) {
        let within = || blocks[gap.clone()].iter();
        let is_heard =
            |block: &&Block| block.is_music && lufs(block.power) > overall - FAINTEST_MUSIC_LU;
        let is_music = gap.len() >= MUSIC[0] && within().filter(is_heard).count() >= MUSIC[1];
        let music = is_music.then(|| integrated_lufs(within().map(|block| block.power))).flatten();
        let sides = [gap.start.wrapping_sub(1), gap.end].map(|at| Some((at, (*talkers.get(at)?)?)));
        let sides = || sides.into_iter().flatten();
        let pause = match role {
            Role::Main => sides().map(|side| side.1).fold(overall, f32::max) + PAUSE_LU,
            Role::Key => sides().map(|side| side.1).fold(f32::MAX, f32::min),
        };
        for at in gap {
            let eased = sides().map(|(side, level)| level + EASE_LU * at.abs_diff(side) as f32);
            levels[at] = music.unwrap_or(not_over(at, eased.fold(pause, f32::min)));
        }
    }
    for _direction in 0..2 {
        levels.iter_mut().fold(f32::MIN, |before, level| {
            *level = level.max(before - STEEPEST_LU);
            *level
        });
        levels.reverse();
    }
    levels
}

/// Each stretch of `items` that are so.
fn runs<T>(items: &[T], is_so: impl Fn(&T) -> bool) -> Vec<Range<usize>> {
    let (mut runs, mut end) = (Vec::new(), 0);
    for run in items.chunk_by(|a, b| is_so(a) == is_so(b)) {
        end += run.len();
        runs.extend(is_so(&run[0]).then_some(end - run.len()..end));
    }
    runs
}

fn around(at: usize, reach: usize, length: usize) -> Range<usize> {
    at.saturating_sub(reach)..length.min(at + reach + 1)
}

fn blocks(frames: &[Moment]) -> Vec<Block> {
    let mut are_spoken = vec![false; frames.len()];
    for run in runs(frames, |frame| frame.score > VoiceDetector::MAYBE && frame.kind != Kind::Music)
    {
        are_spoken[run.clone()].fill(frames[run].iter().any(|frame| frame.kind == Kind::Speech));
    }
    let tally = |score: &dyn Fn(&Moment) -> f32| -> Vec<f32> {
        frames.chunks(BLOCK_FRAMES).map(|block| block.iter().map(score).sum()).collect()
    };
    let spoken = |frame: &Moment| f32::from(frame.kind == Kind::Speech);
    let leads = tally(&|frame| spoken(frame) - f32::from(frame.kind == Kind::Music));
    let sung = tally(&|frame| spoken(frame) * (f32::from(frame.is_held) - SINGING.0));
    let most_power = most_power(frames);
    let block = |(at, (frames, are_spoken)): (usize, (&[Moment], &[bool]))| {
        let (window, wins) =
            (around(at, VOTE, leads.len()), |votes: &[f32]| votes.iter().sum::<f32>() > 0.0);
        let is_won = |side: &[f32]| side.len() >= VOTE.min(leads.len() / 2) && wins(side);
        let is_voice = 3 * are_spoken.iter().filter(|&&is_so| is_so).count() > BLOCK_FRAMES
            && (is_won(&leads[window.start..=at]) || is_won(&leads[at..window.end]));
        let is_sung = is_voice && wins(&sung[around(at, SINGING.1, sung.len())]);
        Block {
            power: mean_power(frames).min(most_power),
            is_speech: is_voice && !is_sung,
            is_music: is_sung || leads[at] < 0.0,
        }
    };
    frames
        .chunks(BLOCK_FRAMES)
        .zip(are_spoken.chunks(BLOCK_FRAMES))
        .enumerate()
        .map(block)
        .collect()
}

/// Returns the loudness of all the speech, if there is any. The usual phrase is found from the loudest down, so
/// it comes to take in talkers at any level, as long as no wide step parts them from the rest.
fn drop_bleed(blocks: &mut [Block]) -> Option<f32> {
    let spoken = blocks.iter().filter(|block| block.is_speech);
    let overall = integrated_lufs(spoken.map(|block| block.power))?;
    let level =
        |run: &[Block]| lufs(run.iter().map(|block| block.power).sum::<f32>() / run.len() as f32);
    let phrase = |run: Range<usize>| (level(&blocks[run.clone()]), run);
    let mut phrases = Vec::from_iter(runs(blocks, |block| block.is_speech).into_iter().map(phrase));
    phrases.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut sum, mut length, mut least) = (0.0, 0.0, f32::MIN);
    for (level, run) in &phrases {
        if *level > least {
            (sum, length) = (sum + level * run.len() as f32, length + run.len() as f32);
            least = overall.min(sum / length) - BLEED_LU;
        }
    }
    let faint = phrases.iter().map(|(_, run)| run.len()).sum::<usize>() - length as usize;
    for (_, run) in phrases.into_iter().filter(|(level, _)| faint > ASIDE && *level <= least) {
        blocks[run].iter_mut().for_each(|block| block.is_speech = false);
    }
    Some(overall)
}

/// The level of the speech in or next to each block, or of the rest.
fn local_levels(blocks: &[Block], is_speech: bool) -> Vec<Option<f32>> {
    let near = |at: usize, reach: usize| around(at, reach, blocks.len());
    let is_gap = |at| near(at, GAP.1).any(|other| blocks[other].power > GAP.0 * blocks[at].power);
    let counts: Vec<_> =
        (0..blocks.len()).map(|at| blocks[at].is_speech == is_speech && !is_gap(at)).collect();
    let bell = |distance: f32| (-0.5 * distance * distance).exp();
    let mean = |at: usize, width: f32, weighted: &dyn Fn(usize) -> [f32; 2]| {
        let (mut sum, mut total) = (0.0, f32::MIN_POSITIVE);
        for other in near(at, (3.0 * width) as usize).filter(|&other| counts[other]) {
            let [value, weight] = weighted(other);
            let weight = weight * bell(at.abs_diff(other) as f32 / width);
            (sum, total) = (sum + weight * value, total + weight);
        }
        sum / total
    };
    let word = |at| mean(at, WORD, &|other| [lufs(blocks[other].power), 1.0]);
    let words: Vec<f32> = (0..blocks.len()).map(word).collect();
    let alike = |at: usize, other: usize| bell((words[other] - words[at]) / ALIKE_LU);
    let turn = |at| lufs(mean(at, TURN, &|other| [blocks[other].power, alike(at, other)]));
    let nearest = |at: usize| {
        let others = near(at, if is_speech { REACH } else { 0 }).filter(|&other| counts[other]);
        others.min_by_key(|other| other.abs_diff(at))
    };
    (0..blocks.len()).map(|at| nearest(at).map(turn)).collect()
}
