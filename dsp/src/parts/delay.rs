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
        (self.length, self.oldest) = (length.min(self.ring.len()), 0);
    }

    /// Replaces `block` with what went in one delay earlier.
    #[inline(always)]
    pub fn exchange(&mut self, mut block: &mut [f32]) {
        while self.length > 0 && !block.is_empty() {
            let count = block.len().min(self.length - self.oldest);
            let (head, rest) = block.split_at_mut(count);
            head.swap_with_slice(&mut self.ring[self.oldest..self.oldest + count]);
            self.oldest = if self.oldest + count == self.length { 0 } else { self.oldest + count };
            block = rest;
        }
    }
}
