//! Splits a delayed signal at two edges with no turn of phase, by looking into the delay.

use std::ops::Range;

use super::low_pass::{GROUP, LowPass, Sinc};
use super::{Glide, Roomy};
use crate::clock::PIECE;
use crate::simd::{Simd, widest};

type Row = [f32; PIECE];

/// As in the other band filter, new edges are a second pair of filters that is faded in.
#[derive(Debug, Clone)]
pub(crate) struct LinearBand {
    /// By channel: at least the last `kept` samples, which stop at `end`.
    inputs: Vec<Roomy<Vec<f32>>>,
    kept: usize,
    end: usize,
    delay: usize,
    /// Edges that come during a fade wait for its end.
    wanted: [Sinc; 2],
    fade_steps: u32,
    newer: [LowPass; 2],
    older: [LowPass; 2],
    /// The newer pair's share.
    fade: Glide<1>,
    /// By channel: the result, and room for the older pair's.
    under: Vec<[Row; 2]>,
    older_under: Vec<[Row; 2]>,
}

/// What must be kept for a `delay` and a `lookahead`, and the room that lets it be moved back only now and then.
fn kept_and_room(delay: usize, lookahead: usize) -> [usize; 2] {
    let kept = delay + lookahead + GROUP;
    [kept, kept + kept / 4 + PIECE]
}

impl LinearBand {
    pub fn new(longest_delay: usize, longest_lookahead: usize, channels: usize) -> Self {
        let [_, room] = kept_and_room(longest_delay, longest_lookahead);
        let pair = || [(); 2].map(|()| LowPass::new(longest_lookahead, channels));
        Self {
            inputs: (0..channels).map(|_| Roomy(Vec::with_capacity(room))).collect(),
            kept: 0,
            end: 0,
            delay: 0,
            wanted: Sinc::pair(None, 1.0, 0),
            fade_steps: 0,
            newer: pair(),
            older: pair(),
            fade: Glide::ZERO,
            under: vec![[[0.0; _]; _]; channels],
            older_under: vec![[[0.0; _]; _]; channels],
        }
    }

    /// Starts from silence, with the edges that were last aimed at. Returns the samples until it has heard
    /// all that it needs.
    pub fn start(&mut self, delay: usize, lookahead: usize) -> usize {
        let [kept, room] = kept_and_room(delay, lookahead);
        (self.kept, self.end, self.delay) = (kept, kept, delay);
        for input in &mut self.inputs {
            input.clear();
            input.resize(room, 0.0);
        }
        self.start_fade(0);
        kept
    }

    /// Goes over to these edges in `steps` samples.
    pub fn aim(&mut self, edges: [Sinc; 2], steps: u32) {
        (self.wanted, self.fade_steps) = (edges, steps);
    }

    fn start_fade(&mut self, steps: u32) {
        std::mem::swap(&mut self.newer, &mut self.older);
        self.newer.iter_mut().zip(self.wanted).for_each(|(filter, sinc)| filter.tune(sinc));
        self.fade = Glide::ZERO;
        self.fade.aim([1.0], steps);
    }

    /// Takes a piece. For each channel, returns what lies under the low edge and under the high one, a delay later.
    pub fn process(&mut self, rows: &[Row], length: usize) -> &[[Row; 2]] {
        self.take_in(rows, length);
        let mut done = 0;
        while done < length {
            let is_wanted = self.newer.each_ref().map(|filter| filter.sinc) == self.wanted;
            if self.fade.settled().is_some() && !is_wanted {
                self.start_fade(self.fade_steps);
            }
            let frames = done..length.min(done + self.fade.arrives_in().unwrap_or(length));
            let first = self.end - length + done - self.delay;
            done = frames.end;
            widest!(simd => self.filter(simd, frames, first));
        }
        &self.under
    }

    /// A channel that is missing is silent.
    fn take_in(&mut self, rows: &[Row], length: usize) {
        let is_full = self.end + length > self.inputs[0].len();
        let end = if is_full { self.kept } else { self.end };
        for (input, row) in
            self.inputs.iter_mut().zip(rows.iter().chain([&[0.0; _]; 1].into_iter().cycle()))
        {
            if is_full {
                input.copy_within(self.end - self.kept..self.end, 0);
            }
            input[end..][..length].copy_from_slice(&row[..length]);
        }
        self.end = end + length;
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, frames: Range<usize>, first: usize) {
        let is_fading = self.fade.settled().is_none();
        let pairs = [(&mut self.newer, &mut self.under), (&mut self.older, &mut self.older_under)];
        for (pair, under) in pairs.into_iter().take(1 + usize::from(is_fading)) {
            for (edge, filter) in pair.iter_mut().enumerate() {
                let rows = under.iter_mut().map(|rows| &mut rows[edge][frames.clone()]);
                filter.filter(simd, rows.zip(self.inputs.iter().map(|input| &input[..])), first);
            }
        }
        let rows = self.under.as_flattened_mut().iter_mut().zip(self.older_under.as_flattened());
        for (newer, older) in rows.filter(|_| is_fading) {
            let samples = newer[frames.clone()].iter_mut().zip(&older[frames.clone()]);
            self.fade.along(samples, |[share], (newer, older)| {
                *newer = share * *newer + (1.0 - share) * older;
            });
        }
        self.fade.skip(frames.len());
    }
}
