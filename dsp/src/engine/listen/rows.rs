//! Hands the channels of the key and of the main to the lanes.
//!
//! Channels are folded by taking the sample that is furthest from zero. Unlike a mix, that keeps the
//! level of a sound which is on one channel only. It comes after the filters, as it is not linear.

use crate::clock::Clock;
use crate::engine::{FRONT, Needs, Row};

/// Which of the clock's rows holds what. The key's come first and then the main's, each with the
/// linked lane's row ahead of one for each channel's own lane.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Rows {
    pub channels: usize,
}

impl Rows {
    pub const LINKED: usize = 0;

    pub fn lanes(self) -> usize {
        1 + self.channels
    }

    pub fn key(self, lane: usize) -> usize {
        lane
    }

    pub fn main(self, lane: usize) -> usize {
        self.lanes() + lane
    }

    /// The channels of an input that `lane` hears. An input as wide as the main gives each channel its
    /// own. Otherwise the front pair hears the odd and the even channels, and the others hear them all.
    #[inline(always)]
    pub fn heard_by(lane: usize, width: usize, main_width: usize) -> impl Iterator<Item = usize> {
        match lane.checked_sub(1) {
            Some(channel) if width == main_width => (channel..width.min(channel + 1)).step_by(1),
            Some(channel) if channel < FRONT => (channel..width).step_by(FRONT),
            _ => (0..width).step_by(1),
        }
    }

    /// Clears the unfinished cell in the rows that `needs` left out, as they may be read from now on.
    pub fn clear_unneeded(self, clock: &mut Clock, needs: Needs) {
        for lane in 0..self.lanes() {
            let is_stale = lane != Self::LINKED && !needs.contains(Needs::OWN_LANES);
            if is_stale {
                clock.clear(self.key(lane));
            }
            if is_stale || !needs.has_main() {
                clock.clear(self.main(lane));
            }
        }
    }

    /// Fills the rows of one input's lanes.
    #[inline(always)]
    pub fn fill<'a>(
        self,
        input: &[Row],
        main_width: usize,
        needs_own: bool,
        lanes: &mut impl Iterator<Item = &'a mut [f32]>,
    ) {
        let Some(linked) = lanes.next() else { return };
        fold(input.iter(), linked);
        for (lane, row) in (1..self.lanes()).zip(lanes).filter(|_| needs_own) {
            fold(Self::heard_by(lane, input.len(), main_width).map(|channel| &input[channel]), row);
        }
    }
}

/// Of two samples, the one further from zero.
#[inline(always)]
pub(in crate::engine) fn louder(left: f32, right: f32) -> f32 {
    if right.abs() > left.abs() { right } else { left }
}

#[inline(always)]
fn fold<'a>(mut rows: impl Iterator<Item = &'a Row>, out: &mut [f32]) {
    let Some(first) = rows.next() else { return out.fill(0.0) };
    let Some(second) = rows.next() else { return out.copy_from_slice(&first[..out.len()]) };
    out.iter_mut()
        .zip(first.iter().zip(second))
        .for_each(|(out, (&first, &second))| *out = louder(first, second));
    for row in rows {
        out.iter_mut().zip(row).for_each(|(out, &sample)| *out = louder(*out, sample));
    }
}
