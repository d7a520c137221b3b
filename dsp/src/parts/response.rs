//! The arithmetic of the band filter, for one pair of edges.

use std::f64::consts::{PI, SQRT_2};
use std::ops::Range;

use crate::simd::*;

/// Samples that are filtered at once. A sample must wait for the one before it, but a group of them
/// is one matrix times the state and the inputs, which fills the vectors.
pub(super) const GROUP: usize = 4;
pub(super) const STATES: usize = 4;

/// What there is around the band: the neighbourhood of its edges, what is below it, and the lower edge's part of
/// the first.
pub(super) const AROUND: usize = 3;

/// The state before a group, then its input. What has not come yet has no weight so far.
pub(super) type Known = [f64; STATES + GROUP];
/// Room for that by channel, and how many of its parts are wanted.
pub(super) type Around<'a, const N: usize> = (&'a mut [[[f32; N]; AROUND]], usize);
/// One channel's samples, what is known of it, and room for as much as is wanted of what is around the band.
type Channel<'a, const N: usize> = (&'a mut [f32], &'a mut Known, &'a mut [[f32; N]]);
/// What each of the known values adds to four results.
type Matrix = [[f64; 4]; STATES + GROUP];

/// A trapezoidal state-variable low-pass in which each integrator is a resonator: the textbook
/// low-pass to band-pass transform. With the low edge at zero it is the low-pass again.
#[derive(Debug, Clone, Default)]
pub(super) struct Response {
    pub edges_hz: [f32; 2],
    /// The product of the edges' tangents.
    pub centre: f64,
    next_state: Matrix,
    inside: Matrix,
    around: [Matrix; AROUND],
}

impl Response {
    /// Runs the filter over a group, once for each known value, with that alone at one.
    pub fn new(edges_hz: [f32; 2], sample_rate: f32) -> Self {
        let [low, high] = edges_hz.map(|hz| (PI * f64::from(hz) / f64::from(sample_rate)).tan());
        let mut response = Self { edges_hz, centre: low * high, ..Self::default() };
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
                let [below, lower] = [(resonators[0][1], edges), (resonators[1][1], inside)]
                    .map(|(held, output)| (held + response.centre * output) / (high - low));
                for ([main, held], output) in resonators.iter_mut().zip([edges, inside]) {
                    *main = 2.0 * output - *main;
                    *held += 2.0 * response.centre * output;
                }
                response.inside[one][sample] = inside;
                let around = [SQRT_2 * edges, below, SQRT_2 * lower];
                response
                    .around
                    .iter_mut()
                    .zip(around)
                    .for_each(|(part, value)| part[one][sample] = value);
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
        let kept = state.abs().simd_gt(1e-24).select(state, f64x4::splat(state.simd, 0.0));
        // As a branch, the next group need not wait for this.
        if kept.simd_eq(state).all_true() {
            return state.to_array();
        }
        std::hint::cold_path();
        kept.to_array()
    }

    /// The inside of a group and what is around it, of which the samples so far are `known`. If it `is_whole`,
    /// the state moves on.
    #[inline(always)]
    pub fn group<S: Simd>(
        &self,
        simd: S,
        known: &mut Known,
        is_whole: bool,
    ) -> [[f32; GROUP]; 1 + AROUND] {
        let vectors = spread(simd, &known[..STATES], &known[STATES..]);
        if is_whole {
            known[..STATES].copy_from_slice(&self.move_on(&vectors));
        }
        let mut parts = [[0.0; _]; _];
        for (part, matrix) in
            parts.iter_mut().zip(std::iter::once(&self.inside).chain(&self.around))
        {
            *part = times(matrix, &vectors).to_array().map(|value| value as f32);
        }
        parts
    }

    /// Filters whole groups of some channels, from `start` on. A loop is quickest when it knows how many parts are wanted.
    #[inline(always)]
    fn filter<S: Simd, const N: usize, const M: usize>(
        &self,
        simd: S,
        channels: [Channel<M>; N],
        start: usize,
    ) {
        match channels[0].2.len() {
            0 => self.filter_parts::<S, N, M, 0>(simd, channels, start),
            1 => self.filter_parts::<S, N, M, 1>(simd, channels, start),
            _ => self.filter_parts::<S, N, M, AROUND>(simd, channels, start),
        }
    }

    /// The channels take turns, so that one works while another waits for its state.
    #[inline(always)]
    fn filter_parts<S: Simd, const N: usize, const M: usize, const WANTED: usize>(
        &self,
        simd: S,
        mut channels: [Channel<M>; N],
        start: usize,
    ) {
        let mut states = [[0.0; STATES]; N];
        for (state, channel) in states.iter_mut().zip(&channels) {
            state.copy_from_slice(&channel.1[..STATES]);
        }
        for group in 0..channels[0].0.len() / GROUP {
            for (state, (row, _, around)) in states.iter_mut().zip(&mut channels) {
                let samples = &mut row.as_chunks_mut::<GROUP>().0[group];
                let known = spread(simd, state, &samples.map(f64::from));
                *samples = times(&self.inside, &known).to_array().map(|value| value as f32);
                for (part, matrix) in around[..WANTED].iter_mut().zip(&self.around) {
                    let values = times(matrix, &known).to_array().map(|value| value as f32);
                    part[start + GROUP * group..][..GROUP].copy_from_slice(&values);
                }
                *state = self.move_on(&known);
            }
        }
        for (state, channel) in states.iter().zip(&mut channels) {
            channel.1[..STATES].copy_from_slice(state);
        }
    }

    /// Filters whole groups of all channels, two at a time, or one for both if they are the same. Returns the
    /// end of `frames`.
    #[inline(always)]
    pub fn filter_all<S: Simd, const N: usize>(
        &self,
        simd: S,
        rows: &mut [[f32; N]],
        (around, wanted): Around<N>,
        known: &mut [Known],
        frames: Range<usize>,
    ) -> usize {
        let mut around = around.iter_mut().map(|parts| &mut parts[..wanted]);
        let mut channels = rows.iter_mut().zip(known).map(|(row, known)| {
            (&mut row[frames.clone()], known, around.next().unwrap_or_default())
        });
        while let Some(first) = channels.next() {
            match channels.next() {
                Some(twin)
                    if twin.1[..STATES] == first.1[..STATES] && are_same(twin.0, first.0) =>
                {
                    self.filter(simd, [(first.0, first.1, first.2)], frames.start);
                    twin.0.copy_from_slice(first.0);
                    twin.1.copy_from_slice(first.1);
                    for (twin, first) in twin.2.iter_mut().zip(first.2) {
                        twin[frames.clone()].copy_from_slice(&first[frames.clone()]);
                    }
                }
                Some(second) => self.filter(simd, [first, second], frames.start),
                None => self.filter(simd, [first], frames.start),
            }
        }
        frames.end
    }
}

#[inline(always)]
fn are_same(one: &[f32], other: &[f32]) -> bool {
    one.iter().zip(other).fold(true, |is_so, (one, other)| is_so & (one == other))
}
