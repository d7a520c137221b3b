//! A steep low-pass that turns no phase: a windowed sinc, which reaches as far ahead as behind. A low one
//! changes slowly, so it is worked out only now and then, and a curve is drawn through the results. Its cost is
//! then much the same at any frequency.

use std::f64::consts::{PI, TAU};

use super::Roomy;
use crate::simd::*;

/// It reaches this many cycles to either side, and is then within 0.1 % of passing all at 0.55 of its frequency,
/// and nothing at 1.45. More is steeper, and rings for longer.
const CYCLES: f32 = 3.0;
/// Results in each cycle. With fewer the curve through them adds tones that are less than 95 dB down.
const RESULTS: f32 = 10.0;
/// The curve goes through a vector of results, half of which lie ahead.
const AHEAD: usize = VECTOR / 2;
/// The taps come in whole groups, so this many more samples of the past are read.
pub(crate) const GROUP: usize = 2 * VECTOR;

/// A low-pass, in samples.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sinc {
    /// Cycles in a sample.
    frequency: f32,
    reach: usize,
    /// From one result to the next.
    stride: usize,
}

impl Sinc {
    const NOTHING: Self = Self { frequency: 0.0, reach: 0, stride: 1 };
    const ALL: Self = Self { frequency: 0.5, ..Self::NOTHING };

    /// What passes the sound under each edge of a band, when it may look `lookahead` samples ahead. With too
    /// few for an edge its slope is gentler.
    pub fn pair(edges_hz: Option<[f32; 2]>, sample_rate: f32, lookahead: usize) -> [Self; 2] {
        let Some(edges_hz) = edges_hz else { return [Self::NOTHING, Self::ALL] };
        let [low, high] = edges_hz.map(|hz| hz / sample_rate);
        [low, high].map(|frequency| {
            if !(f32::MIN_POSITIVE..0.498).contains(&frequency) {
                return if frequency > 0.0 { Self::ALL } else { Self::NOTHING };
            }
            let shortest_cycle = lookahead as f32 / (CYCLES + AHEAD as f32 / RESULTS);
            let stride = ((shortest_cycle.min(1.0 / frequency) / RESULTS) as usize).max(1);
            // A narrow band needs steeper slopes, or they would meet before it is fully down.
            let wanted = (CYCLES / frequency.min(high - low)) as usize;
            Self { frequency, reach: wanted.min(lookahead.saturating_sub(AHEAD * stride)), stride }
        })
    }

    /// The share that it passes of a tone with `frequency` cycles in a sample.
    pub fn gain(self, frequency: f32) -> f32 {
        /// A cycle's worth of these is enough, and past `FLAT` cycles the window has no effect.
        const STEPS: usize = 32;
        const FLAT: f64 = 4.0;
        if self.reach == 0 {
            return 2.0 * self.frequency;
        }
        let area = |frequency: f32| -> f64 {
            let cycles = (f64::from(frequency) * self.reach as f64).clamp(-FLAT, FLAT);
            let shares = (0..STEPS).map(|step| (step as f64 + 0.5) / STEPS as f64);
            shares.map(|at| window((PI * at).cos()) * (TAU * cycles * at).sin() / at).sum()
        };
        let passed = area(frequency + self.frequency) - area(frequency - self.frequency);
        (0.5 * passed / area(self.frequency)) as f32
    }
}

/// Blackman's, from the cosine that goes from 1 in its middle to -1 at its ends.
fn window(cosine: f64) -> f64 {
    0.34 + cosine * (0.5 + 0.16 * cosine)
}

/// The cosine and sine of each multiple of `angle`, from the first on, at a fraction of their usual cost.
fn turns(angle: f64) -> impl Iterator<Item = [f64; 2]> {
    let (sine, cosine) = angle.sin_cos();
    let turn = move |&[x, y]: &[f64; 2]| Some([x * cosine - y * sine, x * sine + y * cosine]);
    std::iter::successors(Some([cosine, sine]), turn)
}

#[derive(Debug, Clone)]
pub(crate) struct LowPass {
    pub sinc: Sinc,
    /// Oldest first.
    taps: Roomy<Vec<f32>>,
    /// What each of the results counts for, at each sample of a stride.
    weights: Roomy<Vec<[f32; VECTOR]>>,
    /// By channel.
    results: Vec<[f32; VECTOR]>,
    /// How much of the stride has passed, unless it has yet to start.
    place: Option<usize>,
}

impl LowPass {
    pub fn new(longest_lookahead: usize, channels: usize) -> Self {
        Self {
            sinc: Sinc::NOTHING,
            taps: Roomy(Vec::with_capacity(2 * longest_lookahead + GROUP)),
            weights: Roomy(Vec::with_capacity(1 + longest_lookahead / (CYCLES * RESULTS) as usize)),
            results: vec![[0.0; _]; channels],
            place: None,
        }
    }

    /// It has no memory of its own, so it is right from the first sample.
    pub fn tune(&mut self, sinc: Sinc) {
        (self.sinc, self.place) = (sinc, None);
        let Sinc { frequency, reach, stride } = sinc;
        self.taps.clear();
        self.taps.resize((2 * reach + 1).next_multiple_of(GROUP), 0.0);
        let (middle, angle) = (self.taps.len() - 1 - reach, TAU * f64::from(frequency));
        let mut sum = angle;
        self.taps[middle] = angle as f32;
        let sides = turns(PI / (reach + 1) as f64).zip(turns(angle));
        for (distance, ([cosine, _], [_, sine])) in (1..=reach).zip(sides) {
            let tap = window(cosine) * sine / distance as f64;
            (self.taps[middle - distance], self.taps[middle + distance]) = (tap as f32, tap as f32);
            sum += 2.0 * tap;
        }
        self.taps.iter_mut().for_each(|tap| *tap /= sum.max(1e-9) as f32);
        self.weights.clear();
        self.weights.extend((0..stride).map(|place| lagrange(place as f32 / stride as f32)));
    }

    /// Fills each of `rows` from its channel of the input, which comes with it. Its first sample is the
    /// input's `first`, and a lookahead of the input must lie to either side.
    #[inline(always)]
    pub fn filter<'a, S: Simd>(
        &mut self,
        simd: S,
        rows: impl Iterator<Item = (&'a mut [f32], &'a [f32])>,
        first: usize,
    ) {
        let (Sinc { frequency, reach, stride }, mut passed) = (self.sinc, 0);
        for ((row, input), results) in rows.zip(&mut self.results) {
            passed = row.len();
            let around = |middle: usize| &input[middle + reach + 1 - self.taps.len()..];
            if reach == 0 {
                let all = row.iter_mut().zip(&input[first..]);
                all.for_each(|(out, sample)| *out = if frequency > 0.0 { *sample } else { 0.0 });
                continue;
            }
            if stride == 1 {
                for (out, middle) in row.iter_mut().zip(first..) {
                    *out = dot(simd, &self.taps, around(middle));
                }
                continue;
            }
            if self.place.is_none() {
                for (index, result) in results.iter_mut().enumerate().skip(1) {
                    *result =
                        dot(simd, &self.taps, around(first + index * stride - AHEAD * stride));
                }
            }
            let (mut near, mut place) = (load(simd, results, 0), self.place.unwrap_or(0));
            for (out, middle) in row.iter_mut().zip(first + AHEAD * stride..) {
                if place == 0 {
                    near =
                        near.slide::<1>(f32x8::splat(simd, dot(simd, &self.taps, around(middle))));
                }
                *out = sum(near * load(simd, &self.weights[place], 0));
                place = if place + 1 == stride { 0 } else { place + 1 };
            }
            store(near, results, 0);
        }
        self.place = Some((self.place.unwrap_or(0) + passed) % stride);
    }
}

/// The weights of the polynomial through the results, `share` of the way from the middle one to the next.
fn lagrange(share: f32) -> [f32; VECTOR] {
    let at = (AHEAD - 1) as f32 + share;
    std::array::from_fn(|own| {
        let others = (0..VECTOR).filter(|&other| other != own);
        others.map(|other| (at - other as f32) / (own as f32 - other as f32)).product()
    })
}

#[inline(always)]
fn dot<S: Simd>(simd: S, taps: &[f32], samples: &[f32]) -> f32 {
    let (mut even, mut odd) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
    for (taps, samples) in taps.as_chunks::<GROUP>().0.iter().zip(samples.as_chunks::<GROUP>().0) {
        even += load(simd, taps, 0) * load(simd, samples, 0);
        odd += load(simd, taps, VECTOR) * load(simd, samples, VECTOR);
    }
    sum(even + odd)
}

/// In one order on every processor.
#[inline(always)]
fn sum<S: Simd>(vector: f32x8<S>) -> f32 {
    let (first, second) = vector.split();
    let [a, b, c, d] = (first + second).to_array();
    (a + c) + (b + d)
}
