//! The lookahead buffer.

/// Delays a signal by a whole number of samples, up to the number it was made for.
#[derive(Debug, Clone)]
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

    /// Takes `input`, and starts `output` with what went in one delay earlier.
    pub fn pass(&mut self, input: &[f32], output: &mut [f32]) {
        if self.length == 0 {
            output[..input.len()].copy_from_slice(input);
        }
        self.walk(input.len(), |ring, start| {
            output[start..][..ring.len()].copy_from_slice(ring);
            ring.copy_from_slice(&input[start..][..ring.len()]);
        });
    }

    /// Takes `block` in, when nothing wants what comes out.
    pub fn push(&mut self, block: &[f32]) {
        self.walk(block.len(), |ring, start| ring.copy_from_slice(&block[start..][..ring.len()]));
    }

    /// Gives `visit` each stretch of the ring that the next `frames` use, and its first frame.
    fn walk(&mut self, frames: usize, mut visit: impl FnMut(&mut [f32], usize)) {
        let mut done = 0;
        while self.length > 0 && done < frames {
            let count = (frames - done).min(self.length - self.oldest);
            visit(&mut self.ring[self.oldest..self.oldest + count], done);
            self.oldest = if self.oldest + count == self.length { 0 } else { self.oldest + count };
            done += count;
        }
    }
}
