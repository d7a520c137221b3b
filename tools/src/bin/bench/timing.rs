//! Times a processor block by block.

use std::ops::Range;
use std::time::Instant;

use anyhow::Result;
use trundle_dsp::{Cue, Transport};
use trundle_files::Block;
use trundle_tests::clap::Plugin;
use trundle_tests::host::{Audio, Timeline};
use trundle_tests::signal::*;

pub const BLOCK: usize = 256;
pub const PASSES: usize = 7;
const ROUNDS: usize = 9;

/// A main and a key, cut up beforehand.
pub struct Blocks {
    inputs: Vec<[Block; 2]>,
    output: Block,
}

impl Blocks {
    pub fn new(main: &Block, key: &Block, frames: usize) -> Self {
        let inputs = (0..main[0].len().min(8 * RATE) / frames)
            .map(|index| [main, key].map(|block| cut(block, index * frames..(index + 1) * frames)));
        Self { inputs: inputs.collect(), output: stereo(vec![0.0; frames]) }
    }

    /// The time of each block in ns, in each pass.
    pub fn times(
        &mut self,
        passes: usize,
        mut process: impl FnMut(&mut Block, &mut Block, &mut Block),
    ) -> Vec<Vec<f64>> {
        let [mut main, mut key] = self.inputs[0].clone();
        let mut time = |input: &mut [Block; 2]| {
            // A host hands over buffers that it has just written, as ffmpeg does to its filter.
            main.clone_from(&input[0]);
            key.clone_from(&input[1]);
            let started = Instant::now();
            process(&mut main, &mut key, &mut self.output);
            started.elapsed().as_nanos() as f64
        };
        (0..passes).map(|_| self.inputs.iter_mut().map(&mut time).collect()).collect()
    }

    /// The cost of each of `plugins`. They take turns pass by pass, so that they can be compared to within a few
    /// per cent on a busy machine.
    pub fn in_turn(&mut self, rate: f64, mut plugins: Vec<Plugin>) -> Vec<f64> {
        let mut streams: Vec<_> = plugins.iter_mut().map(|plugin| plugin.activate(rate)).collect();
        let (mut costs, frames) = (vec![f64::MAX; streams.len()], self.output[0].len());
        for _ in 0..PASSES {
            for (stream, cost) in streams.iter_mut().zip(&mut costs) {
                let mut played = 0..frames;
                let times = self.times(1, |main, key, output| {
                    play_song(stream.audio.timeline(), &mut played);
                    stream.process(main, key, output, &[])
                });
                *cost = cost.min(mean(&times, frames));
            }
        }
        costs
    }

    pub fn trundle(&mut self, rate: f64, changes: &str) -> Vec<Vec<f64>> {
        let mut plugin = Plugin::new(2, &settings(changes));
        let mut stream = plugin.activate(rate);
        self.times(PASSES, |main, key, output| stream.process(main, key, output, &[]))
    }
}

/// Plays a `block` of a song at 120 beats a minute, with a note on each beat, and moves on to the next.
fn play_song(timeline: &mut Timeline, block: &mut Range<usize>) {
    const BEAT: usize = RATE / 2;
    let position = block.start as f64 / BEAT as f64;
    timeline.transport = Some(Transport::new(true, Some(120.0), Some(position), None, None));
    timeline.cues.clear();
    let beat = block.start.next_multiple_of(BEAT);
    timeline.cues.extend(block.contains(&beat).then_some((beat - block.start, Cue::Note(36))));
    *block = block.end..block.end + block.len();
}

/// Nanoseconds per frame in the quickest pass.
pub fn mean(times: &[Vec<f64>], frames: usize) -> f64 {
    times
        .iter()
        .map(|pass| pass.iter().sum::<f64>() / (pass.len() * frames) as f64)
        .fold(f64::MAX, f64::min)
}

/// The least of each cost over several rounds. The costs take turns, so that a busy spell of the
/// machine falls on the peers and on Trundle alike.
pub fn quickest(mut round: impl FnMut() -> Result<Vec<f64>>) -> Result<Vec<f64>> {
    let mut least = round()?;
    for _ in 1..ROUNDS {
        least.iter_mut().zip(round()?).for_each(|(least, cost)| *least = least.min(cost));
    }
    Ok(least)
}
