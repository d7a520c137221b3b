//! Some kicks start high, and their lows come 30 ms later, which is too late to duck by. Such a kick is known
//! by its first milliseconds, once one has been heard. This can only add a hit, or bring it forward.

use crate::level::peak;

/// The least correlation of two hits of one sample. Lower takes a snare for it; higher knows no kick that is
/// played with a hi-hat.
const ALIKE: f64 = 0.9;
/// A wave starts where it first reaches this share of its peak, give or take the cells of the second.
const START: f32 = 0.4;
const MOST_SHIFT: usize = 8;
/// What is kept of each at the finest grid, in cells.
const KEPT_CELLS: usize = 48;

/// The waves of a few onsets, each after `MOST_SHIFT` cells of silence, with the lows that it came to.
#[derive(Debug, Clone)]
pub(super) struct Starts([([f32; MOST_SHIFT + KEPT_CELLS], f32); 4]);

impl Starts {
    pub const NONE: Self = Self([([0.0; _], 0.0); _]);

    /// The oldest makes way.
    pub fn learn(&mut self, wave: &[f32], lows: f32) {
        self.0.rotate_right(1);
        self.0[0] = ([0.0; _], lows);
        self.0[0].0[MOST_SHIFT..].iter_mut().zip(wave).for_each(|(place, &new)| *place = new);
    }

    /// The lows that `wave` will come to, or zero if it is not known.
    pub fn foresee(&self, wave: &[f32]) -> f32 {
        let product = |a: &[f32], b: &[f32]| -> f64 {
            a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
        };
        let (power, mut best) = (product(wave, wave), (ALIKE, 0.0));
        for (known, lows) in &self.0 {
            for known in known.windows(wave.len()).take(2 * MOST_SHIFT + 1) {
                let (shared, known_power) = (product(wave, known), product(known, known));
                let likeness = shared / (power * known_power).sqrt();
                if likeness > best.0 {
                    best = (likeness, (shared / known_power) as f32 * lows);
                }
            }
        }
        best.1
    }
}

/// `wave` from its start on.
pub(super) fn from_start(wave: &[f32]) -> &[f32] {
    let least = START * peak(wave);
    &wave[wave.iter().position(|sample| sample.abs() >= least).unwrap_or(0)..]
}
