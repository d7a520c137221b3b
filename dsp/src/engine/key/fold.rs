//! Hands the channels of the key and of the main to the lanes.
//!
//! Channels are folded by taking the sample that is furthest from zero. Unlike a mix, that keeps the
//! level of a sound which is on one channel only. It comes after the filters, as it is not linear.

use crate::engine::{FRONT, Row};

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

    /// Fills the rows of one input's lanes. An input as wide as the main gives each channel its own.
    /// Otherwise the front pair hears the odd and the even channels, and the others hear them all.
    #[inline(always)]
    pub fn fill<'a>(
        self,
        input: &[Row],
        is_as_wide: bool,
        needs_own: bool,
        lanes: &mut impl Iterator<Item = &'a mut [f32]>,
    ) {
        let Some(linked) = lanes.next() else { return };
        fold(input.iter(), linked);
        for (channel, own) in lanes.take(self.channels).enumerate().filter(|_| needs_own) {
            match input.get(channel) {
                Some(row) if is_as_wide => own.copy_from_slice(&row[..own.len()]),
                _ if channel < FRONT => fold(input.iter().skip(channel).step_by(FRONT), own),
                _ => own.copy_from_slice(linked),
            }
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
    let Some(first) = rows.next() else { return };
    let second = rows.next().unwrap_or(first);
    out.iter_mut()
        .zip(first.iter().zip(second))
        .for_each(|(out, (&first, &second))| *out = louder(first, second));
    for row in rows {
        out.iter_mut().zip(row).for_each(|(out, &sample)| *out = louder(*out, sample));
    }
}
