//! The one filter: a band with a 12 dB per octave Butterworth slope on either side. It is the key's
//! high-pass and low-pass, and the band that Duck can be confined to.

use std::f64::consts::SQRT_2;

use super::glide::Glide;
use crate::settings::band_edges;
use crate::simd::*;

/// Samples that are filtered at once. A sample must wait for the one before it, but a group of them
/// is one matrix times the state and the inputs, which fills the vectors.
const GROUP: usize = 4;
const STATES: usize = 4;

/// The state before a group, then its input. What has not come yet has no weight so far.
type Known = [f64; STATES + GROUP];
/// What each of the known values adds to four results.
type Matrix = [[f64; 4]; STATES + GROUP];

/// A trapezoidal state-variable low-pass in which each integrator is a resonator: the textbook
/// low-pass to band-pass transform. With the low edge at zero it is the low-pass again.
#[derive(Debug, Default)]
struct Response {
    /// The product of the edges' tangents.
    centre: f64,
    next_state: Matrix,
    inside: Matrix,
    edges: Matrix,
}

impl Response {
    /// Runs the filter over a group, once for each known value, with that alone at one.
    fn new(edges: [f32; 2]) -> Self {
        let [low, high] = edges.map(|edge| f64::from(edge.max(0.0)) / (1.0 - f64::from(edge)));
        let mut response = Self { centre: low * high, ..Self::default() };
        let damping = 1.0 / (1.0 + response.centre);
        let gain = (high - low) * damping;
        // Solves the feedback loop.
        let normal = 1.0 / (1.0 + gain * (SQRT_2 + gain));
        for one in 0..STATES + GROUP {
            let value = |index: usize| f64::from(u8::from(index == one));
            let mut resonators = [[value(0), value(1)], [value(2), value(3)]];
            for sample in 0..GROUP {
                let [first, second] = resonators.map(|[main, held]| (main - held) * damping);
                let outside = (value(STATES + sample) - (SQRT_2 + gain) * first - second) * normal;
                let edges = gain * outside + first;
                let inside = gain * edges + second;
                for ([main, held], output) in resonators.iter_mut().zip([edges, inside]) {
                    *main = 2.0 * output - *main;
                    *held += 2.0 * response.centre * output;
                }
                response.inside[one][sample] = inside;
                response.edges[one][sample] = SQRT_2 * edges;
            }
            response.next_state[one].copy_from_slice(resonators.as_flattened());
        }
        response
    }
}

/// What the state and a group of inputs give. The state's terms are added last, since the next group
/// waits for them.
#[inline(always)]
fn times<S: Simd>(matrix: &Matrix, known: &[f64x4<S>; STATES + GROUP]) -> f64x4<S> {
    let mut terms = *known;
    for (term, column) in terms.iter_mut().zip(matrix) {
        *term *= f64x4::load_array_ref(term.simd, column);
    }
    ((terms[4] + terms[5]) + (terms[6] + terms[7]))
        + ((terms[0] + terms[1]) + (terms[2] + terms[3]))
}

/// Each known value across a vector.
#[inline(always)]
fn spread<S: Simd>(simd: S, state: &[f64], input: &[f64]) -> [f64x4<S>; STATES + GROUP] {
    let mut vectors = [f64x4::splat(simd, 0.0); _];
    for index in 0..4 {
        vectors[index] = f64x4::splat(simd, state[index]);
        vectors[STATES + index] = f64x4::splat(simd, input[index]);
    }
    vectors
}

impl Response {
    /// The state after a group. One that is nearly a denormal is dropped.
    #[inline(always)]
    fn move_on<S: Simd>(&self, known: &[f64x4<S>; STATES + GROUP]) -> [f64; STATES] {
        let state = times(&self.next_state, known);
        state.abs().simd_gt(1e-24).select(state, f64x4::splat(state.simd, 0.0)).to_array()
    }

    /// Filters whole groups of some channels, each given as its samples, what is known of it, and
    /// room for its edges or none. They take turns, so that one works while another waits for its state.
    #[inline(always)]
    fn filter<S: Simd, const N: usize>(
        &self,
        simd: S,
        mut channels: [(&mut [f32], &mut Known, &mut [f32]); N],
    ) {
        let mut states = [[0.0; STATES]; N];
        for (state, channel) in states.iter_mut().zip(&channels) {
            state.copy_from_slice(&channel.1[..STATES]);
        }
        for group in 0..channels[0].0.len() / GROUP {
            for (state, (row, _, edges)) in states.iter_mut().zip(&mut channels) {
                let samples = &mut row.as_chunks_mut::<GROUP>().0[group];
                let known = spread(simd, state, &samples.map(f64::from));
                *state = self.move_on(&known);
                *samples = times(&self.inside, &known).to_array().map(|value| value as f32);
                if let Some(edges) = edges.as_chunks_mut::<GROUP>().0.get_mut(group) {
                    *edges = times(&self.edges, &known).to_array().map(|value| value as f32);
                }
            }
        }
        for (state, channel) in states.iter().zip(&mut channels) {
            channel.1[..STATES].copy_from_slice(state);
        }
    }
}

#[derive(Debug)]
pub(crate) struct BandFilter {
    sample_rate: f32,
    /// Each edge as `t / (1 + t)`, where `t` is the tangent of its angle: a bounded form that can
    /// glide without a tangent at each step.
    edges: Glide<2>,
    /// 0 when the filter is out of the path, 1 when it is in.
    presence: Glide<1>,
    response: Response,
    /// By channel.
    known: Vec<Known>,
    /// How much of the current group has come. Groups do not depend on the blocks.
    filled: usize,
}

impl BandFilter {
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self {
            sample_rate,
            edges: Glide::ZERO,
            presence: Glide::ZERO,
            response: Response::default(),
            known: vec![[0.0; _]; channels],
            filled: 0,
        }
    }

    /// Moves the edges over `steps` samples. With both at the ends of their ranges it fades out.
    pub fn aim(&mut self, low_hz: f32, high_hz: f32, steps: u32) {
        let band = band_edges(low_hz, high_hz, self.sample_rate);
        if let Some(edges_hz) = band {
            let tangents = edges_hz.map(|hz| (std::f32::consts::PI * hz / self.sample_rate).tan());
            let starts = steps == 0 || self.is_idle();
            self.edges.aim(
                tangents.map(|tangent| tangent / (1.0 + tangent)),
                if starts { 0 } else { steps },
            );
            if starts {
                self.known.fill([0.0; _]);
                self.filled = 0;
                self.response = Response::new(self.edges.now());
            }
        }
        self.presence.aim([band.is_some().into()], steps);
    }

    /// Whether `process` would pass everything, and can be left out.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.presence.settled() == Some([0.0])
    }

    /// Leaves in `rows` what is inside the band. `edge_rows`, if there are any, get the
    /// neighbourhood of its edges: `x + (g - 1) * inside + (sqrt(g) - 1) * edges` is a shelf of gain
    /// `g` over the band, with no overshoot, and is exactly `x` when `g` is one.
    #[inline(always)]
    pub fn process<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        rows: &mut [[f32; N]],
        edge_rows: &mut [[f32; N]],
        length: usize,
    ) {
        // A channel that comes back starts from silence.
        self.known[rows.len()..].fill([0.0; _]);
        let mut done = 0;
        while done < length {
            let is_steady =
                self.edges.settled().is_some() && self.presence.settled() == Some([1.0]);
            let whole = (length - done) / GROUP * GROUP;
            done = if is_steady && self.filled == 0 && whole > 0 {
                self.whole_groups(simd, rows, edge_rows, done..done + whole)
            } else {
                self.one_group(simd, rows, edge_rows, done..length.min(done + GROUP - self.filled))
            };
        }
    }

    /// Returns the end of `frames`.
    #[inline(always)]
    fn whole_groups<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        rows: &mut [[f32; N]],
        edge_rows: &mut [[f32; N]],
        frames: std::ops::Range<usize>,
    ) -> usize {
        let mut edge_rows = edge_rows.iter_mut().map(|row| &mut row[frames.clone()]);
        let mut channels = rows.iter_mut().zip(&mut self.known).map(|(row, known)| {
            (&mut row[frames.clone()], known, edge_rows.next().unwrap_or_default())
        });
        while let Some(first) = channels.next() {
            match channels.next() {
                Some(second) => self.response.filter(simd, [first, second]),
                None => self.response.filter(simd, [first]),
            }
        }
        frames.end
    }

    /// All or part of a group, while anything glides. Returns the end of `frames`.
    #[inline(always)]
    fn one_group<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        rows: &mut [[f32; N]],
        edge_rows: &mut [[f32; N]],
        frames: std::ops::Range<usize>,
    ) -> usize {
        if self.filled == 0 && self.edges.settled().is_none() {
            self.retune();
        }
        let places = self.filled..self.filled + frames.len();
        for (channel, (row, known)) in rows.iter_mut().zip(&mut self.known).enumerate() {
            let row = &mut row[frames.clone()];
            known[STATES + places.start..]
                .iter_mut()
                .zip(row.iter())
                .for_each(|(known, &sample)| *known = sample.into());
            let vectors = spread(simd, &known[..STATES], &known[STATES..]);
            let inside = times(&self.response.inside, &vectors).to_array();
            self.presence.along(
                row.iter_mut().zip(&inside[places.clone()]),
                |[presence], (sample, &inside)| {
                    *sample = presence * inside as f32 + (1.0 - presence) * *sample;
                },
            );
            if let Some(row) = edge_rows.get_mut(channel) {
                let edges = times(&self.response.edges, &vectors).to_array();
                let edges = row[frames.clone()].iter_mut().zip(&edges[places.clone()]);
                self.presence
                    .along(edges, |[presence], (out, &edges)| *out = presence * edges as f32);
            }
            if places.end == GROUP {
                known[..STATES].copy_from_slice(&self.response.move_on(&vectors));
            }
        }
        self.presence.skip(frames.len());
        self.filled = places.end % GROUP;
        frames.end
    }

    fn retune(&mut self) {
        self.edges.skip(GROUP);
        let before = std::mem::replace(&mut self.response, Response::new(self.edges.now())).centre;
        if self.response.centre < before {
            // With the low edge at zero nothing would ever drain the held states, and they would stay as DC.
            for [_, first, _, second, ..] in &mut self.known {
                *first *= self.response.centre / before;
                *second *= self.response.centre / before;
            }
        }
    }
}
