//! The attack: how it is laid out in time, and the curve that keeps it from clicking.

use crate::batch::BATCH;
use crate::detector::Grid;
use crate::engine::Timing;
use crate::simd::*;

/// The longest curve. A longer attack is a straight fade in dB with this at its corners.
pub(crate) const LONGEST_CURVE_MS: f32 = 20.0;
/// The curve of a recovery that follows an attack which fits in the lookahead. Shorter clicks when a
/// kick stops dead; longer makes Release 0 slow.
const LONGEST_RECOVERY_MS: f32 = 10.0;
/// The longest curve at the finest grid.
pub(in crate::engine) const TAPS: usize = 64;

/// An attack, in cells.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(in crate::engine) struct Attack {
    /// How many cells before a crest it starts.
    pub lead_cells: usize,
    /// The straight part; at least one.
    pub fade_cells: usize,
    pub down_cells: usize,
    up_cells: usize,
}

impl Attack {
    pub fn new(attack_ms: f32, timing: Timing) -> Self {
        let cells = |ms: f32| (timing.grid.cells(ms).round() as usize).max(1);
        // A crest is known when its cell ends, and the gain is due when that cell starts.
        let room = timing.lookahead_cells.saturating_sub(1);
        let fits = room > 0 && cells(attack_ms) <= room + 2;
        let total = if fits { cells(attack_ms).min(room) } else { cells(attack_ms) };
        let down_cells = total.min(cells(LONGEST_CURVE_MS));
        debug_assert!(down_cells <= TAPS);
        Self {
            lead_cells: total.min(room),
            fade_cells: total - down_cells + 1,
            down_cells,
            // A quicker recovery could overtake an attack that is not over when the key is.
            up_cells: if fits { down_cells.min(cells(LONGEST_RECOVERY_MS)) } else { down_cells },
        }
    }

    /// One curve of `ms` both ways, whatever the lookahead.
    pub fn round(ms: f32, grid: Grid) -> Self {
        let cells = (grid.cells(ms).round() as usize).max(1);
        Self { lead_cells: 0, fade_cells: 1, down_cells: cells, up_cells: cells }
    }

    /// The same, with a recovery that is rounded as much as the attack.
    pub fn both_ways(self) -> Self {
        Self { up_cells: self.down_cells, ..self }
    }

    /// Its whole length.
    pub fn cells(self) -> usize {
        self.fade_cells + self.down_cells - 1
    }
}

/// Turns each step of a gain into an S-curve that starts with it. The curves add up, so the result
/// has no corner whatever the input does, and once the input rests it is exactly the input. It works
/// on amplitudes, because a click is a product of the gain and the sound.
#[derive(Debug, Clone)]
pub(in crate::engine) struct Rounding {
    attack: Attack,
    /// The share of a step down, and of one up, that is still to come after each cell.
    down: [f32; TAPS],
    up: [f32; TAPS],
    /// How far the result lags the input, in this cell and in each to come. The end is always zero.
    lag: [f32; TAPS + VECTOR],
    latest: f32,
    /// How much of `lag` may not be zero.
    live_cells: usize,
}

impl Rounding {
    pub const AT_UNITY: Self = Self {
        attack: Attack { lead_cells: 0, fade_cells: 0, down_cells: 0, up_cells: 0 },
        down: [0.0; _],
        up: [0.0; _],
        lag: [0.0; _],
        latest: 1.0,
        live_cells: 0,
    };

    pub fn reset(&mut self) {
        self.rest_at(1.0);
    }

    pub fn rest_at(&mut self, value: f32) {
        self.lag = [0.0; _];
        self.latest = value;
    }

    pub fn rests_at_unity(&self) -> bool {
        self.latest == 1.0 && self.live_cells == 0
    }

    /// Curves that have begun keep their shape.
    pub fn aim(&mut self, attack: Attack, grid: Grid) {
        if std::mem::replace(&mut self.attack, attack) != attack {
            let curve = |cells: usize| {
                std::array::from_fn(|cell| {
                    still_to_come((cell + 1) as f32 / cells as f32, cells as f32 / grid.cells(1.0))
                })
            };
            self.down = curve(attack.down_cells);
            self.up = curve(attack.up_cells);
        }
    }

    /// Rounds a batch of values in place.
    pub fn run(&mut self, values: &mut [f32]) {
        self.run_as_foreseen(values, &[true; _]);
    }

    /// A step down that is not foreseen may be followed by one up at once, so it takes that curve.
    pub fn run_as_foreseen(&mut self, values: &mut [f32], are_foreseen: &[bool; BATCH]) {
        widest!(simd => {
            for (value, &is_foreseen) in values.iter_mut().zip(are_foreseen) {
                *value = self.step(simd, *value, is_foreseen);
            }
        });
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, gain: f32, is_foreseen: bool) -> f32 {
        let step = gain - std::mem::replace(&mut self.latest, gain);
        let live_cells = self.live_cells.saturating_sub(1);
        self.live_cells =
            if step != 0.0 { live_cells.max(self.attack.down_cells) } else { live_cells };
        let curve = if step < 0.0 && is_foreseen { &self.down } else { &self.up };
        let mut sooner = load(simd, &self.lag, 0);
        for start in (0..self.live_cells.min(TAPS)).step_by(VECTOR) {
            let later = load(simd, &self.lag, start + VECTOR);
            store(sooner.slide::<1>(later) + load(simd, curve, start) * step, &mut self.lag, start);
            sooner = later;
        }
        gain - self.lag[0]
    }
}

/// What is left of a step of `ms` after `share` of that time. A curve that starts more gently leaves
/// less of a tick but is steeper in the middle, so the longer it is, the gentler it can be.
pub(in crate::engine) fn still_to_come(share: f32, ms: f32) -> f32 {
    let left = (1.0 - share).max(0.0);
    let cubic = left * left * (3.0 - 2.0 * left);
    let quintic = left.powi(3) * (10.0 + left * (6.0 * left - 15.0));
    let septic = left.powi(4) * (35.0 + left * (left * (70.0 - 20.0 * left) - 84.0));
    let toward = |from_ms: f32, to_ms: f32| ((ms - from_ms) / (to_ms - from_ms)).clamp(0.0, 1.0);
    cubic + toward(4.0, 10.0) * (quintic - cubic) + toward(10.0, 19.0) * (septic - quintic)
}
