//! The three-part model of a pitched sound: envelope, cycle and starts.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};
use trundle_fourier::Fourier;

use super::Cycles;
use super::align::{Alignment, Interpolator};
use super::summary::between_samples;
use crate::analysis::finite;
use crate::analysis::polynomial::{self, Ends};
use crate::{Error, Side};

/// An order that is not given is the first of these that fits well enough.
const ORDERS: [usize; 12] = [4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256, 384];
/// Well enough: the error's share of the energy (-45 dB).
const GOOD_FIT: f64 = 3e-5;
/// Past this an envelope chases single cycles, and is no longer an envelope.
const HIGHEST_AUTOMATIC_ENVELOPE: usize = 64;

/// The orders of a model's polynomials. One that is `None` is chosen to suit the sound.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Orders {
    /// Up to [`Orders::HIGHEST`].
    pub envelope: Option<usize>,
    /// From 2 to [`Orders::HIGHEST`]. A cycle needs about three for each harmonic.
    pub cycle: Option<usize>,
}

impl Orders {
    /// The highest order of either polynomial.
    pub const HIGHEST: usize = 512;
}

/// One channel, as `envelope(t) × cycle(phase)`. Both are Chebyshev series on -1..1: the envelope
/// from the first start to the last, and the cycle from each start to the next.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    /// Coefficients of the envelope.
    pub envelope: Vec<f64>,
    /// Coefficients of the cycle, whose value and slope are continuous across the join.
    pub cycle: Vec<f64>,
    /// Where the cycles start, in samples, increasing.
    pub starts: Vec<f64>,
}

impl Model {
    /// Fits a model to `wave`, whose `cycles` have been found.
    pub fn fit(wave: &[f32], cycles: &Cycles, orders: Orders) -> Result<Self, Error> {
        for (name, order, lowest) in
            [("the envelope's order", orders.envelope, 0), ("the cycle's order", orders.cycle, 2)]
        {
            if let Some(order) = order.filter(|order| !(lowest..=Orders::HIGHEST).contains(order)) {
                return Err(Error::value(name, format!("{lowest} to {}", Orders::HIGHEST), order));
            }
        }
        if cycles.starts.len() < 2 || cycles.average.is_empty() || wave.is_empty() {
            return Err(Error::Unpitched);
        }
        let wave = &*finite(wave);
        let sign = if cycles.frontier == Side::Lower { -1.0 } else { 1.0 };
        let starts =
            cycles.starts.iter().map(|&start| between_samples(wave, start, sign)).collect();
        let guess = Fourier::default().stretch(&cycles.average, 2 * cycles.average.len());
        let Alignment { mut starts, shape, heights } = Alignment::new(wave, starts, guess);

        let interpolator = Interpolator::new();
        let repeated = |index: isize| shape[index.rem_euclid(shape.len() as isize) as usize];
        let points = at_nodes(0, |share| interpolator.read(share * shape.len() as f64, repeated));
        let cycle = fit(&points, orders.cycle, Orders::HIGHEST, Ends::Joined);

        // One more cycle at each end covers the part cycles there.
        let middles: Vec<f64> =
            starts.array_windows().map(|[from, to]| (from + to) / 2.0).collect();
        let last = starts.len() - 1;
        let (from, to) = (2.0 * starts[0] - starts[1], 2.0 * starts[last] - starts[last - 1]);
        starts.insert(0, from);
        starts.push(to);
        let points = at_nodes(2 * heights.len(), |share| {
            let time = from + share * (to - from);
            let next = middles.partition_point(|&middle| middle < time);
            if next == 0 || next == last {
                return heights[next.min(last - 1)];
            }
            let way = (time - middles[next - 1]) / (middles[next] - middles[next - 1]);
            heights[next - 1] + way * (heights[next] - heights[next - 1])
        });
        let highest = HIGHEST_AUTOMATIC_ENVELOPE.min(heights.len() / 2);
        let envelope = fit(&points, orders.envelope, highest, Ends::Free);

        // Finer digits are far below the model's own error, and would double its file.
        starts.iter_mut().for_each(|start| *start = (*start * 1e3).round() / 1e3);
        Ok(Self { envelope, cycle, starts })
    }

    /// Checks a model that was read from a file.
    pub fn validate(&self) -> Result<(), Error> {
        for (name, coefficients) in [("the envelope", &self.envelope), ("the cycle", &self.cycle)] {
            if !(1..=Orders::HIGHEST + 1).contains(&coefficients.len()) {
                return Err(Error::value(
                    name,
                    format!("1 to {} numbers", Orders::HIGHEST + 1),
                    coefficients.len(),
                ));
            }
            if let Some(wild) = coefficients.iter().find(|value| !(-1e12..=1e12).contains(*value)) {
                return Err(Error::value(
                    name,
                    "made of numbers from -1e12 to 1e12",
                    format!("{wild:e}"),
                ));
            }
        }
        if self.starts.len() < 2 {
            return Err(Error::value("the starts", "at least 2 numbers", self.starts.len()));
        }
        match self
            .starts
            .array_windows()
            .find(|[from, to]| !(from < to && from.abs() < 1e15 && to.abs() < 1e15))
        {
            Some([from, to]) => Err(Error::value(
                "the starts",
                "increasing sample positions",
                format!("{from} then {to}"),
            )),
            None => Ok(()),
        }
    }

    /// How many numbers it holds.
    pub fn size(&self) -> usize {
        self.envelope.len() + self.cycle.len() + self.starts.len()
    }

    /// The sound at the given sample positions. Outside the starts it is silent.
    pub fn render(&self, samples: std::ops::Range<usize>) -> Vec<f32> {
        let span = |time: f64, from: f64, to: f64| 2.0 * (time - from) / (to - from) - 1.0;
        let sample = |time: f64| {
            let next = self.starts.partition_point(|&start| start <= time);
            let &[from, to] = self.starts.get(next.checked_sub(1)?..)?.first_chunk()?;
            let height = polynomial::evaluate(
                &self.envelope,
                span(time, self.starts[0], *self.starts.last()?),
            );
            Some((height * polynomial::evaluate(&self.cycle, span(time, from, to))) as f32)
        };
        samples.map(|index| sample(index as f64).unwrap_or(0.0)).collect()
    }
}

/// A function on 0..1, as at least `count` points on -1..1. They are Chebyshev nodes, between which
/// a fit of any order stays tame.
fn at_nodes(count: usize, function: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let count = count.max(2 * Orders::HIGHEST);
    let nodes = (0..count).map(|node| (PI * (node as f64 + 0.5) / count as f64).cos());
    nodes.map(|x| (x, function((x + 1.0) / 2.0))).collect()
}

/// Fits at `order`, or at the lowest order up to `highest` that fits well.
fn fit(points: &[(f64, f64)], order: Option<usize>, highest: usize, ends: Ends) -> Vec<f64> {
    if let Some(order) = order {
        return polynomial::fit(points, order, ends);
    }
    let energy: f64 = points.iter().map(|(_, y)| y * y).sum();
    let mut coefficients = Vec::new();
    for order in ORDERS {
        coefficients = polynomial::fit(points, order.min(highest), ends);
        let error: f64 =
            points.iter().map(|&(x, y)| (polynomial::evaluate(&coefficients, x) - y).powi(2)).sum();
        if order >= highest || error <= GOOD_FIT * energy {
            break;
        }
    }
    coefficients
}

/// The energy of `wave` over that of its difference from `copy`, in dB, at most 200.
pub fn signal_to_error_db(wave: &[f32], copy: &[f32]) -> f64 {
    let (signal, error) =
        finite(wave).iter().zip(copy).fold((0.0, 0.0), |(signal, error), (&sample, &copy)| {
            (signal + f64::from(sample).powi(2), error + f64::from(sample - copy).powi(2))
        });
    (10.0 * (signal / error).log10()).min(200.0)
}
