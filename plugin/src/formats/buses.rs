//! The host's audio buffers, in whatever shape they come.
//!
//! **Guards** against `NP/util/buffer_management.rs` and its callers. They panic on an output with
//! more channels than the layout, read from null channels and past the list of buses, take the last
//! output as the input when there is no main input, hear a mono key on the left only, overwrite an
//! input that shares its buffer with another channel's output, and allocate for a block over the
//! agreed size. **Can go** when they accept all that `tests/suites/plugin/buses.rs` passes.

use std::ops::Range;
use std::ptr::null_mut;

/// The most channels that a bus is processed with.
pub const MOST_CHANNELS: usize = 2;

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

    /// The agreed channels, each null if it is missing. A host that agrees on some of a bus's
    /// speakers may still pass them all, as Ardour does, and each is then in its usual place.
    fn channels(&self) -> [*mut f32; MOST_CHANNELS] {
        let is_in_place =
            self.speakers.checked_ilog2().is_some_and(|last| (last as usize) < self.given.len());
        let mut speakers = self.speakers;
        std::array::from_fn(|index| {
            if speakers == 0 {
                return null_mut();
            }
            let place = if is_in_place { speakers.trailing_zeros() as usize } else { index };
            speakers &= speakers - 1;
            self.given.get(place).copied().unwrap_or(null_mut())
        })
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

/// Room for a piece of a block. With all inputs copied here first, the host's buffers may overlap.
pub struct Scratch {
    main: [[f32; Self::FRAMES]; MOST_CHANNELS],
    key: [[f32; Self::FRAMES]; MOST_CHANNELS],
}

impl Default for Scratch {
    fn default() -> Self {
        Self { main: [[0.0; _]; _], key: [[0.0; _]; _] }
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
        let width = (buses.output.speakers.count_ones() as usize).min(MOST_CHANNELS);
        let mut main = self.main.each_mut().map(|copy| &mut copy[..length]);
        for (channel, copy) in buses.main.channels().into_iter().zip(&mut main[..width]) {
            if channel.is_null() { copy.fill(0.0) } else { read(channel, copy) }
        }
        let mut key_width = 0;
        for channel in buses.key.channels().into_iter().filter(|channel| !channel.is_null()) {
            read(channel, &mut self.key[key_width][..length]);
            key_width += 1;
        }

        work(&mut main[..width], &self.key.each_ref().map(|copy| &copy[..length])[..key_width]);

        if buses.output.given.len() > width {
            // SAFETY: the caller's.
            unsafe { buses.silence(frames) };
        }
        for (channel, copy) in buses.output.channels().into_iter().zip(main) {
            if !channel.is_null() {
                // SAFETY: the caller's.
                unsafe { channel.add(start).copy_from_nonoverlapping(copy.as_ptr(), length) };
            }
        }
    }
}
