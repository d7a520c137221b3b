//! The lookahead buffer.

/// Delays a signal by a whole number of samples, up to the number it was made for.
#[derive(Debug)]
pub(crate) struct Delay {
    ring: Vec<f32>,
    length: usize,
    oldest: usize,
}

impl Delay {
    pub fn new(longest: usize) -> Self {
        Self { ring: vec![0.0; longest], length: longest, oldest: 0 }
    }

    /// Empties the delay and sets its length.
    pub fn reset(&mut self, length: usize) {
        self.ring.fill(0.0);
        self.length = length.min(self.ring.len());
        self.oldest = 0;
    }

    /// Replaces `block` with what went in one delay earlier.
    #[inline(always)]
    pub fn exchange(&mut self, block: &mut [f32]) {
        self.pass(block.len(), |ring, start| {
            ring.swap_with_slice(&mut block[start..][..ring.len()])
        });
    }

    /// Takes `block` in, when nothing wants what comes out.
    #[inline(always)]
    pub fn push(&mut self, block: &[f32]) {
        self.pass(block.len(), |ring, start| ring.copy_from_slice(&block[start..][..ring.len()]));
    }

    /// Gives `visit` each stretch of the ring that the next `frames` use, and its first frame.
    #[inline(always)]
    fn pass(&mut self, frames: usize, mut visit: impl FnMut(&mut [f32], usize)) {
        let mut done = 0;
        while self.length > 0 && done < frames {
            let count = (frames - done).min(self.length - self.oldest);
            visit(&mut self.ring[self.oldest..self.oldest + count], done);
            self.oldest = if self.oldest + count == self.length { 0 } else { self.oldest + count };
            done += count;
        }
    }
}
