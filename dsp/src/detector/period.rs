//! The running period, from which the circle takes its size.
//!
//! A circle that is too large only bridges the quickest dips; one that is too small falls between
//! the peaks of a note, and ripples. So a short period needs good evidence and a long one little.

use super::correlator::{Correlator, Repeat};
use super::decimator::{Decimator, Gist, HOP_CELLS, HOP_STRIDES};
use super::grid::{Grid, STRIDES_PER_CELL};
use crate::simd::Simd;

/// Shorter would follow the sampling jitter of high notes; longer would blunt a 60 Hz tremolo.
pub(crate) const SHORTEST_MS: f32 = 1.5;
/// 25 Hz. What repeats more slowly is rhythm, and should be followed.
pub(crate) const LONGEST_MS: f32 = 40.0;
/// Stands in for the period of noise, drums and mixes. Shorter makes their envelope jagged; longer
/// outlasts the default lookahead, and makes their decays late.
pub(crate) const UNPITCHED_MS: f32 = 14.0;
/// Where the upper band hands over to the lower. Longer only costs more.
const UPPER_LONGEST_MS: f32 = 7.5;
/// How long each band remembers. Less, and it sees too few cycles to be sure; more, and it is slow
/// to notice a new note.
const UPPER_MEMORY_MS: f32 = 12.0;
const LOWER_MEMORY_MS: f32 = 35.0;
/// The most that a short cycle may differ from the last. Looser takes a vowel's ringing formant
/// for its pitch; tighter rejects a note with tremolo.
const UPPER_TOLERANCE: f32 = 0.06;
/// The same for a long cycle. Looser finds periods in rumble; tighter loses a gliding bass.
const LOWER_TOLERANCE: f32 = 0.3;
/// How much worse than twice the best repeat an earlier one may be and still win. Less takes a
/// tremolo's period for the note's; more takes a strong harmonic for the note.
const EARLIER_ALLOWANCE: f32 = 0.12;
/// A pattern that repeats within this many cycles is timbre, not envelope. Fewer lets the beating of
/// neighbouring harmonics through as ripple; more flattens real tremolo.
const TIMBRE_CYCLES: f32 = 8.5;
/// Bass below this share of the upper band is ignored. Less listens to leakage from the upper band;
/// more lets quiet bass ripple the envelope of a loud high note.
const AUDIBLE_BASS: f32 = 0.04;
/// The period is at least this many of the widest pulse: two when that is all there is to go on, as
/// on a kick or a first cycle. With a repeat in hand, two would overrule it on lopsided waves.
const PULSES_WHEN_UNSURE: f32 = 2.0;
const PULSES_WHEN_SURE: f32 = 1.4;
/// The period grows at once and shrinks with these time constants. Faster forgets a bass line
/// between its notes; slower leaves a high note under a low note's circle.
const SHRINK_WHEN_SURE_MS: f32 = 20.0;
const SHRINK_WHEN_UNSURE_MS: f32 = 300.0;

/// A cell this many times the recent peak is an onset. Lower drops hops of a swelling note; higher
/// misses the hits of a busy loop.
const ONSET_RATIO: f32 = 3.0;
/// And this many times, a sound that owes nothing to the last. Lower forgets a bass line's period at
/// every accent; higher lets a reverb tail carry one hit's period to the next.
const NEW_SOUND_RATIO: f32 = 30.0;

/// Estimates the longest gap to expect between like peaks, every four milliseconds.
#[derive(Debug)]
pub(crate) struct PeriodEstimator {
    grid: Grid,
    decimator: Decimator,
    upper: Correlator,
    lower: Correlator,
    period_cells: f32,
    /// The least and the most that it gives, in ms.
    pub limits_ms: [f32; 2],
    /// Whether the last estimate found a repeat.
    pub is_pitched: bool,
}

impl PeriodEstimator {
    pub fn new(grid: Grid) -> Self {
        let strides = |ms: f32| grid.cells(ms) * STRIDES_PER_CELL as f32;
        Self {
            grid,
            decimator: Decimator::new(grid),
            upper: Correlator::new(
                HOP_STRIDES,
                strides(UPPER_LONGEST_MS),
                strides(UPPER_MEMORY_MS),
            ),
            lower: Correlator::new(HOP_CELLS, grid.cells(LONGEST_MS), grid.cells(LOWER_MEMORY_MS)),
            period_cells: grid.cells(UNPITCHED_MS),
            limits_ms: [SHORTEST_MS, LONGEST_MS],
            is_pitched: false,
        }
    }

    pub fn reset(&mut self) {
        self.decimator = Decimator::new(self.grid);
        self.upper.reset();
        self.lower.reset();
        self.is_pitched = false;
        self.period_cells = self.grid.cells(UNPITCHED_MS);
    }

    pub fn period_samples(&self) -> f64 {
        f64::from(self.period_cells) * self.grid.cell_samples as f64
    }

    /// Call before `push` to have like hits measured alike, wherever they fall and whatever came
    /// before: an onset starts a hop, and a new sound forgets the period.
    #[inline(always)]
    pub fn notice_onset(&mut self, peak: f32) {
        if self.decimator.is_over(peak, ONSET_RATIO) {
            self.decimator.begin_hop();
            if self.decimator.is_over(peak, NEW_SOUND_RATIO) {
                self.period_cells = self.grid.cells(UNPITCHED_MS);
            }
        }
    }

    /// Takes one cell. Returns whether the estimate was renewed.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, cell: Gist) -> bool {
        let Some(hop) = self.decimator.push(cell) else { return false };
        self.upper.push(simd, &hop.upper);
        self.lower.push(simd, &hop.lower);
        if !hop.is_pause {
            self.estimate(simd, hop.widest_pulse_cells);
        }
        !hop.is_pause
    }

    #[inline(always)]
    fn estimate<S: Simd>(&mut self, simd: S, widest_pulse_cells: f32) {
        let short = choose(self.upper.repeats(simd), UPPER_TOLERANCE);
        let mut long = None;
        if short.is_none() || self.lower.level() > AUDIBLE_BASS * self.upper.level() {
            let repeats = self.lower.repeats(simd);
            let best = repeats.iter().fold(1.0, |best, repeat| repeat.difference.min(best));
            long = choose(repeats, (2.0 * best + EARLIER_ALLOWANCE).min(LOWER_TOLERANCE));
        }
        self.is_pitched = short.or(long).is_some();
        let (pulses, shrink_ms) = match self.is_pitched {
            true => (PULSES_WHEN_SURE, SHRINK_WHEN_SURE_MS),
            false => (PULSES_WHEN_UNSURE, SHRINK_WHEN_UNSURE_MS),
        };
        let wanted = short
            .map_or(self.grid.cells(UNPITCHED_MS), |lag| lag / STRIDES_PER_CELL as f32)
            .max(long.unwrap_or(0.0))
            .max(pulses * widest_pulse_cells)
            .max(self.grid.cells(self.limits_ms[0]))
            .min(self.grid.cells(self.limits_ms[1]));
        let share = HOP_CELLS as f32 / self.grid.cells(shrink_ms);
        self.period_cells = wanted.max(self.period_cells + share * (wanted - self.period_cells));
    }
}

/// The lag of the first repeat within `tolerance`, unless a far better one follows soon after.
fn choose(repeats: &[Repeat], tolerance: f32) -> Option<f32> {
    let mut repeats = repeats.iter();
    let first = repeats.find(|repeat| repeat.difference < tolerance)?;
    let better = repeats
        .take_while(|repeat| repeat.lag < TIMBRE_CYCLES * first.lag)
        .find(|repeat| repeat.difference < 0.4 * first.difference - 0.004);
    Some(better.unwrap_or(first).lag)
}
