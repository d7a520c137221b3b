//! The host's audio buffers, in whatever shape they come.
//!
//! **Guards** against `NP/util/buffer_management.rs` and its callers. They panic on an output with
//! more channels than the layout, read from null channels and past the list of buses, take the last
//! output as the input when there is no main input, hear a mono key on the left only, overwrite an
//! input that shares its buffer with another channel's output, and allocate for a block over the
//! agreed size. **Can go** when they accept all that `tests/suites/plugin/buses.rs` passes.

use std::ops::Range;
use std::ptr::null_mut;

use crate::processor::MOST_CHANNELS;

/// One bus as the host passed it.
#[derive(Clone, Copy, Default)]
pub struct Bus<'a> {
    given: &'a [*mut f32],
    /// A bit for each speaker that was agreed on.
    speakers: u64,
}

impl Bus<'_> {
    /// # Safety
    /// `channels` is null, or leads to `count` pointers that outlive the result.
    pub unsafe fn new(channels: *const *mut f32, count: usize, speakers: u64) -> Self {
        if channels.is_null() {
            return Self::default();
        }
        // SAFETY: the caller's.
        Self { given: unsafe { std::slice::from_raw_parts(channels, count) }, speakers }
    }

    /// The agreed channels as far as there are any, each null if it is missing. A host that agrees on some of a bus's
    /// speakers may still pass them all, as Ardour does, and each is then in its usual place.
    fn channels(self) -> impl Iterator<Item = *mut f32> {
        let is_in_place =
            self.speakers.checked_ilog2().is_some_and(|last| (last as usize) < self.given.len());
        let mut speakers = self.speakers;
        (0..self.width().min(self.given.len())).map(move |index| {
            let place = if is_in_place { speakers.trailing_zeros() as usize } else { index };
            speakers &= speakers - 1;
            self.given.get(place).copied().unwrap_or(null_mut())
        })
    }

    fn width(self) -> usize {
        (self.speakers.count_ones() as usize).min(MOST_CHANNELS)
    }
}

pub struct Buses<'a> {
    pub main: Bus<'a>,
    pub key: Bus<'a>,
    pub output: Bus<'a>,
}

impl Buses<'_> {
    pub fn has_output(&self) -> bool {
        self.output.given.iter().any(|channel| !channel.is_null())
    }

    /// # Safety
    /// Each output channel has `frames`.
    pub unsafe fn silence(&self, frames: Range<usize>) {
        for channel in self.output.given.iter().filter(|channel| !channel.is_null()) {
            // SAFETY: the caller's.
            unsafe { channel.add(frames.start).write_bytes(0, frames.len()) };
        }
    }
}

/// Room for a piece of the main. The output is written only when all inputs have been read, so the
/// host's buffers may overlap.
pub struct Scratch {
    main: [[f32; Self::FRAMES]; MOST_CHANNELS],
}

impl Default for Scratch {
    fn default() -> Self {
        Self { main: [[0.0; _]; _] }
    }
}

impl Scratch {
    pub const FRAMES: usize = 256;

    /// Has `work` turn the main into the output. A missing main channel is silent, and the key has
    /// only the channels that are there, so half of a stereo key is a mono key.
    ///
    /// # Safety
    /// Each channel of `buses` has `frames`.
    pub unsafe fn process(
        &mut self,
        buses: &Buses,
        frames: Range<usize>,
        work: impl FnOnce(&mut [&mut [f32]], &[&[f32]]),
    ) {
        let (start, length) = (frames.start, frames.len());
        let read = |channel: *mut f32, copy: &mut [f32]| {
            // SAFETY: the caller's; `copy` is as long as `frames`.
            unsafe { channel.add(start).copy_to_nonoverlapping(copy.as_mut_ptr(), length) };
        };
        let width = buses.output.width();
        let mut main = self.main.each_mut().map(|copy| &mut copy[..length]);
        for (channel, copy) in
            buses.main.channels().chain(std::iter::repeat(null_mut())).zip(&mut main[..width])
        {
            if channel.is_null() { copy.fill(0.0) } else { read(channel, copy) }
        }
        let (mut key, mut key_width): ([&[f32]; MOST_CHANNELS], _) = ([&[]; _], 0);
        for channel in buses.key.channels().filter(|channel| !channel.is_null()) {
            // SAFETY: the caller's; nothing writes to the host's buffers until `work` has returned.
            key[key_width] = unsafe { std::slice::from_raw_parts(channel.add(start), length) };
            key_width += 1;
        }

        work(&mut main[..width], &key[..key_width]);

        if buses.output.given.len() > width {
            // SAFETY: the caller's.
            unsafe { buses.silence(frames) };
        }
        for (channel, copy) in buses.output.channels().zip(&main) {
            if !channel.is_null() {
                // SAFETY: the caller's.
                unsafe { channel.add(start).copy_from_nonoverlapping(copy.as_ptr(), length) };
            }
        }
    }
}
