//! Places cycle starts between samples. With whole-sample starts, the jitter alone would blur the
//! upper harmonics out of the average cycle.

use std::f64::consts::PI;

/// Gauss-Newton steps. The starts have settled by then on any sound that the model suits.
const ROUNDS: usize = 6;
/// The most that a start moves in one step, as a share of a cycle. It keeps the starts in order.
const LARGEST_STEP: f64 = 0.05;
const TAPS: usize = 24;
const PHASES: usize = 1024;

/// Reads a signal between its samples, through a table of Hann-windowed sincs.
pub(super) struct Interpolator(Vec<[f64; TAPS]>);

impl Interpolator {
    pub fn new() -> Self {
        let kernel = |x: f64| {
            if x == 0.0 {
                1.0
            } else {
                (PI * x).sin() / (PI * x) * (PI * x / TAPS as f64).cos().powi(2)
            }
        };
        let row = |phase: usize| {
            std::array::from_fn(|tap| {
                kernel(tap as f64 + 1.0 - (TAPS / 2) as f64 - phase as f64 / PHASES as f64)
            })
        };
        Self((0..=PHASES).map(row).collect())
    }

    pub fn read(&self, position: f64, sample: impl Fn(isize) -> f64) -> f64 {
        let whole = position.floor();
        let first = whole as isize + 1 - (TAPS / 2) as isize;
        let row = &self.0[((position - whole) * PHASES as f64).round() as usize];
        row.iter().zip(first..).map(|(weight, index)| weight * sample(index)).sum()
    }
}

/// Cycles that agree as well as they can on one shape.
pub(super) struct Alignment {
    pub starts: Vec<f64>,
    /// The least-squares cycle, at evenly spaced phases, with a peak of one.
    pub shape: Vec<f64>,
    /// The height of each cycle.
    pub heights: Vec<f64>,
}

impl Alignment {
    /// `starts` has at least two entries; `first_shape` is a guess at the shape.
    pub fn new(wave: &[f32], starts: Vec<f64>, first_shape: Vec<f64>) -> Self {
        let interpolator = Interpolator::new();
        let mut alignment =
            Self { heights: vec![0.0; starts.len() - 1], starts, shape: first_shape };
        for round in 0..=ROUNDS {
            let steps = alignment.measure(wave, &interpolator);
            if (1..ROUNDS).contains(&round) {
                alignment.starts.iter_mut().zip(steps).for_each(|(start, step)| *start += step);
            }
        }
        alignment
    }

    /// Renews the heights and the shape, and returns how far each start should move.
    fn measure(&mut self, wave: &[f32], interpolator: &Interpolator) -> Vec<f64> {
        let points = self.shape.len();
        let slopes: Vec<f64> = (0..points)
            .map(|i| {
                (self.shape[(i + 1) % points] - self.shape[(i + points - 1) % points])
                    * points as f64
                    / 2.0
            })
            .collect();
        let energy =
            self.shape.iter().map(|value| value * value).sum::<f64>().max(f64::MIN_POSITIVE);
        let sample = |index: isize| wave[index.clamp(0, wave.len() as isize - 1) as usize].into();

        let mut sum = vec![0.0; points];
        let mut cycle = vec![0.0; points];
        // By start: the error along the slope, the slope's energy, and the shorter cycle beside it.
        let mut pulls = vec![(0.0, f64::MIN_POSITIVE, f64::INFINITY); self.starts.len()];
        for (index, &[from, to]) in self.starts.array_windows().enumerate() {
            let phase = |point: usize| point as f64 / points as f64;
            for (point, value) in cycle.iter_mut().enumerate() {
                *value = interpolator.read(from + phase(point) * (to - from), sample);
            }
            let height = cycle.iter().zip(&self.shape).map(|(a, b)| a * b).sum::<f64>() / energy;
            self.heights[index] = height;
            for (point, value) in cycle.iter().enumerate() {
                sum[point] += height * value;
                let (error, slope) =
                    (value - height * self.shape[point], height * slopes[point] / (to - from));
                for (pull, share) in
                    pulls[index..].iter_mut().zip([1.0 - phase(point), phase(point)])
                {
                    *pull = (
                        pull.0 - share * error * slope,
                        pull.1 + share * slope * slope,
                        pull.2.min(to - from),
                    );
                }
            }
        }
        let peak = sum.iter().fold(f64::MIN_POSITIVE, |peak, value| value.abs().max(peak));
        let rescale = peak
            / self.heights.iter().map(|height| height * height).sum::<f64>().max(f64::MIN_POSITIVE);
        self.shape = sum.into_iter().map(|value| value / peak).collect();
        self.heights.iter_mut().for_each(|height| *height *= rescale);
        let step = |(error, energy, length): (f64, f64, f64)| {
            (error / energy).clamp(-LARGEST_STEP * length, LARGEST_STEP * length)
        };
        pulls.into_iter().map(step).collect()
    }
}
