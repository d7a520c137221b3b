//! A band with a 12 dB per octave Butterworth slope on either side. It is the key's
//! high-pass and low-pass, and the band that Duck can be confined to.

use std::ops::Range;

use super::glide::Glide;
use super::response::{AROUND, Around, GROUP, Known, Response, STATES};
use crate::batch::each;
use crate::settings::band_edges;
use crate::simd::{Simd, widest};

/// A filter with fixed edges.
#[derive(Debug, Clone)]
struct Voice {
    /// `None` passes everything.
    response: Option<Response>,
    /// By channel.
    known: Vec<Known>,
}

impl Voice {
    fn edges_hz(&self) -> Option<[f32; 2]> {
        self.response.as_ref().map(|response| response.edges_hz)
    }

    /// Takes `samples` of a channel from `place` on in the group. Gives the parts of
    /// the whole group, which mean nothing after those samples.
    #[inline(always)]
    fn filter<S: Simd>(
        &mut self,
        simd: S,
        channel: usize,
        place: usize,
        samples: &[f32],
    ) -> [[f32; GROUP]; 1 + AROUND] {
        let known = &mut self.known[channel];
        for (known, &sample) in known[STATES + place..].iter_mut().zip(samples) {
            *known = sample.into();
        }
        match &self.response {
            Some(response) => response.group(simd, known, place + samples.len() == GROUP),
            None => [each(|index| known[STATES + index] as f32), [0.0; _], [0.0; _], [0.0; _]],
        }
    }
}

/// New edges are a second filter that is faded in. Moving the edges of one would click, as an edge
/// that goes far passes a bass's octave in a fraction of its cycle.
#[derive(Debug, Clone)]
pub(crate) struct BandFilter {
    sample_rate: f32,
    /// Edges that come during a fade wait for its end.
    wanted_hz: Option<[f32; 2]>,
    fade_steps: u32,
    newer: Voice,
    older: Voice,
    /// The newer one's share.
    fade: Glide<1>,
    /// How much of the current group has come. Groups do not depend on the blocks.
    filled: usize,
}

impl BandFilter {
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        let voice = || Voice { response: None, known: vec![[0.0; _]; channels] };
        Self {
            sample_rate,
            wanted_hz: None,
            fade_steps: 0,
            newer: voice(),
            older: voice(),
            fade: Glide::ZERO,
            filled: 0,
        }
    }

    /// Goes over to these edges in `steps` samples. With both at the ends of their ranges it passes
    /// everything.
    pub fn aim(&mut self, low_hz: f32, high_hz: f32, steps: u32) {
        let starts = steps == 0 || self.is_idle();
        self.wanted_hz = band_edges(low_hz, high_hz, self.sample_rate);
        self.fade_steps = steps;
        if starts {
            self.newer.response = None;
            self.filled = 0;
            if steps == 0 {
                self.start_fade();
            }
        }
    }

    fn is_steady(&self) -> bool {
        self.fade.settled().is_some() && self.newer.edges_hz() == self.wanted_hz
    }

    /// Whether `process` would pass everything, and can be left out.
    pub fn is_idle(&self) -> bool {
        self.wanted_hz.is_none() && self.is_steady()
    }

    /// The new filter takes over the old one's state, so that a small step needs no time to settle.
    fn start_fade(&mut self) {
        let response = self.wanted_hz.map(|edges_hz| Response::new(edges_hz, self.sample_rate));
        self.older.response = std::mem::replace(&mut self.newer.response, response);
        self.older.known.copy_from_slice(&self.newer.known);
        match (&self.older.response, &self.newer.response) {
            (None, _) => self.newer.known.fill([0.0; _]),
            (Some(older), Some(newer)) if newer.centre < older.centre => {
                // With the low edge at zero nothing would drain the held states, and they would stay as DC.
                for [_, first, _, second, ..] in &mut self.newer.known {
                    *first *= newer.centre / older.centre;
                    *second *= newer.centre / older.centre;
                }
            }
            _ => {}
        }
        self.fade = Glide::ZERO;
        self.fade.aim([1.0], self.fade_steps);
    }

    /// Leaves in `rows` what is inside the band. `around`, if it has room, starts with the
    /// neighbourhood of its edges: `x + (g - 1) * inside + (sqrt(g) - 1) * edges` is a shelf of gain
    /// `g` over the band, with no overshoot, and is exactly `x` when `g` is one.
    pub fn process<const N: usize>(
        &mut self,
        rows: &mut [[f32; N]],
        around: Around<N>,
        length: usize,
    ) {
        widest!(simd => self.filter(simd, rows, around, length));
    }

    #[inline(always)]
    fn filter<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        rows: &mut [[f32; N]],
        (around, wanted): Around<N>,
        length: usize,
    ) {
        // A channel that comes back starts from silence.
        self.newer.known[rows.len()..].fill([0.0; _]);
        self.older.known[rows.len()..].fill([0.0; _]);
        let mut done = 0;
        while done < length {
            let whole = done..done + (length - done) / GROUP * GROUP;
            let is_plain = self.filled == 0 && self.is_steady() && !whole.is_empty();
            done = if let Some(response) = self.newer.response.as_ref().filter(|_| is_plain) {
                response.filter_all(simd, rows, (around, wanted), &mut self.newer.known, whole)
            } else {
                self.one_group(simd, rows, around, done..length.min(done + GROUP - self.filled))
            };
        }
    }

    /// All or part of a group, of both filters. Returns the end of `frames`.
    #[inline(always)]
    fn one_group<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        rows: &mut [[f32; N]],
        around: &mut [[[f32; N]; AROUND]],
        frames: Range<usize>,
    ) -> usize {
        if self.filled == 0 && self.fade.settled().is_some() && !self.is_steady() {
            self.start_fade();
        }
        let is_fading = self.fade.settled().is_none();
        for (channel, row) in rows.iter_mut().enumerate() {
            let samples = &row[frames.clone()];
            let newer = self.newer.filter(simd, channel, self.filled, samples);
            let older = match is_fading {
                true => self.older.filter(simd, channel, self.filled, samples),
                false => newer,
            };
            let results = std::iter::once(row).chain(around.get_mut(channel).into_iter().flatten());
            for (row, (newer, older)) in results.zip(newer.iter().zip(&older)) {
                let places = row[frames.clone()].iter_mut().zip(self.filled..GROUP);
                self.fade.along(places, |[share], (out, place)| {
                    *out = share * newer[place] + (1.0 - share) * older[place];
                });
            }
        }
        self.fade.skip(frames.len());
        self.filled = (self.filled + frames.len()) % GROUP;
        frames.end
    }
}
