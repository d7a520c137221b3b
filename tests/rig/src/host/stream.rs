//! The audio side of an active instance.

use std::ptr::null_mut;

use trundle_dsp::{Cue, Transport};
use trundle_save::Block;

use super::Witness;
use super::song::moved_on;

/// A parameter's new value, in its format's own scale.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Change {
    pub frame: usize,
    pub number: u32,
    pub value: f64,
    /// The value is an offset from the parameter's own. Only CLAP has that.
    pub is_modulation: bool,
}

/// The buffers of one block: any number of buses, each with any channels, null ones included.
#[derive(Clone, Copy)]
pub struct Ports<'a> {
    pub inputs: &'a [&'a [*mut f32]],
    pub outputs: &'a [&'a [*mut f32]],
    pub frames: usize,
}

/// What goes with the next block besides its audio and its parameters.
#[derive(Default)]
pub struct Timeline {
    pub transport: Option<Transport>,
    /// In order of their frames in the block.
    pub cues: Vec<(usize, Cue)>,
}

impl Ports<'_> {
    /// Describes each of `buses` with `describe`, which gets its channels and their count. The
    /// entries after the last lead nowhere, so that reading past the list is a crash and not luck.
    pub fn list<T>(buses: &[&[*mut f32]], describe: impl Fn(*mut *mut f32, usize) -> T) -> [T; 4] {
        std::array::from_fn(|index| match buses.get(index) {
            Some([]) => describe(null_mut(), 0),
            Some(channels) => describe(channels.as_ptr().cast_mut(), channels.len()),
            None => describe(std::ptr::dangling_mut(), 2),
        })
    }
}

/// A format's calls on the audio thread. They allocate nothing.
pub trait Audio: Send {
    /// Whether the transport can move within a block.
    const MOVES_WITHIN_BLOCKS: bool;

    fn timeline(&mut self) -> &mut Timeline;

    /// `changes` are in order of time. `midi` gets each message with its frame.
    ///
    /// # Safety
    /// Each channel is null or has `ports.frames` samples.
    unsafe fn process(
        &mut self,
        ports: Ports,
        changes: &[Change],
        midi: &mut dyn FnMut(usize, [u8; 3]),
    );

    fn reset(&mut self);

    /// A change made in the host's own controls, with no block to bring it yet.
    fn edit(&mut self, change: Change);
}

pub struct Stream<A> {
    pub audio: A,
    /// The MIDI of the latest `process` or `run`, with its frames.
    pub midi: Vec<(usize, [u8; 3])>,
}

impl<A: Audio> Stream<A> {
    pub(super) fn new(audio: A) -> Self {
        Self { audio, midi: Vec::with_capacity(4096) }
    }

    /// What comes with each block from now on.
    pub fn timeline(&mut self) -> &mut Timeline {
        self.audio.timeline()
    }

    pub fn reset(&mut self) {
        Witness::as_audio_thread(|| self.audio.reset());
    }

    /// # Safety
    /// Each channel is null or has `ports.frames` samples.
    pub unsafe fn process_ports(&mut self, ports: Ports, changes: &[Change]) {
        self.midi.clear();
        let mut midi = |frame: usize, message: [u8; 3]| self.midi.push((frame, message));
        // SAFETY: the caller's.
        Witness::as_audio_thread(|| unsafe { self.audio.process(ports, changes, &mut midi) });
    }

    /// One block, which allocates nothing here. The key may have any number of channels, or none.
    pub fn process(
        &mut self,
        main: &mut Block,
        key: &mut Block,
        output: &mut Block,
        changes: &[Change],
    ) {
        let frames = output[0].len();
        let [main, key, output] = [main, key, output].map(|block| {
            let mut channels = [null_mut(); 8];
            for (pointer, samples) in channels.iter_mut().zip(block.iter_mut()) {
                *pointer = samples[..frames].as_mut_ptr();
            }
            (channels, block.len())
        });
        let inputs = [&main.0[..main.1], &key.0[..key.1]];
        // SAFETY: each channel has just been cut to `frames`.
        unsafe {
            self.process_ports(
                Ports { inputs: &inputs, outputs: &[&output.0[..output.1]], frames },
                changes,
            )
        };
    }

    /// A whole main, in blocks, along with a song whose `cues` count from its start.
    pub fn play(&mut self, main: &Block, block_frames: usize, cues: &[(u64, Cue)]) -> Block {
        self.play_keyed([main, &Block::new()], block_frames, cues, &[])
    }

    /// The same with a key, and with `changes`.
    pub fn play_keyed(
        &mut self,
        inputs @ [main, _]: [&Block; 2],
        block_frames: usize,
        cues: &[(u64, Cue)],
        changes: &[Change],
    ) -> Block {
        let (length, mut output, mut midi) =
            (main[0].len(), vec![Vec::new(); main.len()], Vec::new());
        let moves = || {
            cues.iter().filter_map(|&(frame, cue)| {
                if let Cue::Transport(to) = cue { Some((frame as usize, to)) } else { None }
            })
        };
        let mut start = 0;
        while start < length {
            let next_move =
                moves().map(|cue| cue.0).find(|&frame| frame > start && !A::MOVES_WITHIN_BLOCKS);
            let end = length.min(start + block_frames).min(next_move.unwrap_or(length));
            let due = cues.iter().filter(|cue| (start..end).contains(&(cue.0 as usize)));
            *self.audio.timeline() = Timeline {
                transport: moves()
                    .rfind(|cue| cue.0 <= start)
                    .map(|(frame, to)| moved_on(to, start - frame)),
                cues: due.map(|&(frame, cue)| (frame as usize - start, cue)).collect(),
            };
            let [main, key] = inputs.map(|block| crate::signal::cut(block, start..end));
            let block = self.run(&main, &key, end - start, &due_in(start..end, changes));
            output.iter_mut().zip(block).for_each(|(channel, samples)| channel.extend(samples));
            midi.extend(self.midi.iter().map(|&(frame, message)| (start + frame, message)));
            start = end;
        }
        *self.audio.timeline() = Timeline::default();
        self.midi = midi;
        output
    }

    /// A whole signal, in blocks. The times of `changes` count from its start.
    pub fn run(
        &mut self,
        main: &Block,
        key: &Block,
        block_frames: usize,
        changes: &[Change],
    ) -> Block {
        let (length, mut output, mut midi) =
            (main[0].len(), vec![Vec::new(); main.len()], Vec::new());
        for start in (0..length).step_by(block_frames) {
            let frames = start..length.min(start + block_frames);
            let due = due_in(frames.clone(), changes);
            let [mut main, mut key] =
                [main, key].map(|block| crate::signal::cut(block, frames.clone()));
            let mut block = vec![vec![f32::NAN; frames.len()]; main.len()];
            self.process(&mut main, &mut key, &mut block, &due);
            output.iter_mut().zip(block).for_each(|(channel, samples)| channel.extend(samples));
            midi.extend(self.midi.iter().map(|&(frame, message)| (start + frame, message)));
        }
        self.midi.clear();
        self.midi.extend(midi);
        output
    }
}

/// Those of `changes` that fall in `frames`, counted from its start.
fn due_in(frames: std::ops::Range<usize>, changes: &[Change]) -> Vec<Change> {
    let due = changes.iter().filter(|change| frames.contains(&change.frame));
    due.map(|change| Change { frame: change.frame - frames.start, ..*change }).collect()
}
