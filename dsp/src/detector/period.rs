//! The running period, from which the circle takes its size.
//!
//! A circle that is too large only bridges the quickest dips; one that is too small falls between
//! the peaks of a note, and ripples. So a short period needs good evidence and a long one little.

use super::correlator::Correlator;
use super::decimator::Decimator;
use super::grid::{Grid, STRIDES_PER_CELL};
use super::hops::{Gist, HOP_CELLS, HOP_STRIDES, Hop, Hops, MOST_HOPS};
use super::repeats::{Repeat, Repeats};
use crate::batch::each;
use crate::level::lesser;
use crate::simd::{Simd, widest};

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

/// For each hop of a run.
type Lags = [Option<f32>; MOST_HOPS];

/// The period from the end of a hop on.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Estimate {
    /// The cell of the run that ends the hop.
    pub cell: usize,
    pub period_samples: f64,
    pub is_pitched: bool,
}

/// Estimates the longest gap to expect between like peaks, every four milliseconds.
#[derive(Debug, Clone)]
pub(crate) struct PeriodEstimator {
    grid: Grid,
    hops: Hops,
    decimator: Decimator,
    upper: Correlator<HOP_STRIDES>,
    lower: Correlator<HOP_CELLS>,
    repeats: Repeats,
    estimates: [Estimate; MOST_HOPS],
    period_cells: f32,
    /// The least and the most that it gives, in ms.
    pub limits_ms: [f32; 2],
    is_pitched: bool,
}

impl PeriodEstimator {
    /// It has room for runs of `most_cells`.
    pub fn new(grid: Grid, most_cells: usize) -> Self {
        let strides = |ms: f32| grid.cells(ms) * STRIDES_PER_CELL as f32;
        let hops = most_cells.div_ceil(HOP_CELLS);
        let upper = Correlator::new(strides(UPPER_LONGEST_MS), strides(UPPER_MEMORY_MS), hops);
        let lower = Correlator::new(grid.cells(LONGEST_MS), grid.cells(LOWER_MEMORY_MS), hops);
        Self {
            grid,
            hops: Hops::new(),
            decimator: Decimator::new(grid),
            repeats: Repeats::new(hops * upper.lags().max(lower.lags())),
            upper,
            lower,
            estimates: Default::default(),
            period_cells: grid.cells(UNPITCHED_MS),
            limits_ms: [SHORTEST_MS, LONGEST_MS],
            is_pitched: false,
        }
    }

    pub fn reset(&mut self) {
        self.hops = Hops::new();
        self.decimator = Decimator::new(self.grid);
        self.upper.reset();
        self.lower.reset();
        self.is_pitched = false;
        self.period_cells = self.grid.cells(UNPITCHED_MS);
    }

    pub fn period_samples(&self) -> f64 {
        f64::from(self.period_cells) * self.grid.cell_samples as f64
    }

    /// Whether the last estimate found a repeat.
    pub fn is_pitched(&self) -> bool {
        self.is_pitched
    }

    /// Takes a run of cells, and returns the estimates that they bring.
    ///
    /// With `from_onsets`, like hits are measured alike, wherever they fall and whatever came before: an
    /// onset starts a hop, and a new sound forgets the period.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, cells: &[Gist], from_onsets: bool) -> &[Estimate] {
        self.hops.run(simd, cells, from_onsets);
        let count = if self.hops.ended().is_empty() { 0 } else { self.take_hops() };
        &self.estimates[..count]
    }

    /// Returns how many estimates the hops that have just ended bring.
    fn take_hops(&mut self) -> usize {
        let mut count = 0;
        widest!(simd => count = self.estimate_all(simd));
        count
    }

    #[inline(always)]
    fn estimate_all<S: Simd>(&mut self, simd: S) -> usize {
        let hops = self.hops.ended();
        self.decimator.run(simd, hops);
        self.upper.run(simd, &self.decimator.upper[..hops.len()]);
        self.lower.run(simd, &self.decimator.lower[..hops.len()]);
        let (count, mut renewed) = (hops.len(), 0);
        let shorts = self.short_lags(simd);
        let longs = self.long_lags(simd, &shorts);
        for index in 0..count {
            let Hop { last_cell, is_new_sound, is_pause, .. } = self.hops.ended()[index];
            if is_new_sound {
                self.period_cells = self.grid.cells(UNPITCHED_MS);
            }
            if !is_pause {
                self.estimate(
                    shorts[index],
                    longs[index],
                    self.decimator.widest_pulses_cells[index],
                );
                let (period_samples, is_pitched) = (self.period_samples(), self.is_pitched);
                self.estimates[renewed] = Estimate { cell: last_cell, period_samples, is_pitched };
                renewed += 1;
            }
        }
        renewed
    }

    /// The upper band's period in each hop, in strides.
    #[inline(always)]
    fn short_lags<S: Simd>(&mut self, simd: S) -> Lags {
        let (hops, mut lags) = (self.hops.ended(), [None; _]);
        let wanted = each(|index| hops.get(index).is_some_and(|hop| !hop.is_pause));
        self.repeats.find(simd, &self.upper, hops.len(), wanted);
        for (index, lag) in lags.iter_mut().enumerate().take(hops.len()) {
            *lag = choose(self.repeats.of(index), UPPER_TOLERANCE);
        }
        lags
    }

    /// The lower band's, in cells, where it is heard or the upper has none.
    #[inline(always)]
    fn long_lags<S: Simd>(&mut self, simd: S, shorts: &Lags) -> Lags {
        let (hops, mut lags, mut wanted) = (self.hops.ended(), [None; _], [false; _]);
        for (index, hop) in hops.iter().enumerate() {
            let is_heard =
                self.lower.power(index) > AUDIBLE_BASS * AUDIBLE_BASS * self.upper.power(index);
            wanted[index] = !hop.is_pause && (is_heard || shorts[index].is_none());
        }
        self.repeats.find(simd, &self.lower, hops.len(), wanted);
        for (index, lag) in lags.iter_mut().enumerate().take(hops.len()) {
            let repeats = self.repeats.of(index);
            let best = repeats.iter().fold(1.0, |best, repeat| lesser(repeat.difference, best));
            *lag = choose(repeats, lesser(2.0 * best + EARLIER_ALLOWANCE, LOWER_TOLERANCE));
        }
        lags
    }

    /// Moves the period toward what the lags of the two bands and the widest pulse call for.
    #[inline(always)]
    fn estimate(&mut self, short: Option<f32>, long: Option<f32>, widest_pulse_cells: f32) {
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
#[inline(always)]
fn choose(repeats: &[Repeat], tolerance: f32) -> Option<f32> {
    let mut repeats = repeats.iter();
    let first = repeats.find(|repeat| repeat.difference < tolerance)?;
    let better = repeats
        .take_while(|repeat| repeat.lag < TIMBRE_CYCLES * first.lag)
        .find(|repeat| repeat.difference < 0.4 * first.difference - 0.004);
    Some(better.unwrap_or(first).lag)
}
