//! The level of the key and of the main in each auditory band, for one lane.

use super::split::{Splitter, WIDENING};
use crate::batch::each;
use crate::detector::{Circles, Grid, PeriodEstimator, QUIETEST_DB, Sight, gist};
use crate::engine::listen::Rows;
use crate::level::{decibels, greater};
use crate::parts::auditory::{Spectrum, band_hz};
use crate::simd::{Simd, short_peak, unrolled, widest};

/// The bands' levels are worked out once in this many cells. One costs four times as much, and more
/// than two makes a short attack late.
pub(super) const STEP_CELLS: usize = 2;

/// How late a band's filter is, in cells.
pub(super) fn band_delay_cells(band: usize, grid: Grid) -> f32 {
    let width_hz = WIDENING * (band_hz(band as f32 + 0.5) - band_hz(band as f32 - 0.5));
    grid.cells(2000.0 / (std::f32::consts::PI * width_hz))
}

/// The bands of one input.
#[derive(Debug, Clone)]
pub(super) struct BandedLevels {
    step_samples: f32,
    /// A low band ripples at its own frequency, and a high one at the pitch of the whole, so one
    /// estimate serves them all. These are the least periods: half a cycle of each lower edge.
    least_periods: Spectrum,
    period: PeriodEstimator,
    circles: Circles,
    /// Of the whole input, in this step.
    pub crest: f32,
}

impl BandedLevels {
    pub fn new(grid: Grid) -> Self {
        Self {
            step_samples: (STEP_CELLS * grid.cell_samples) as f32,
            least_periods: std::array::from_fn(|band| {
                grid.cells(500.0 / band_hz(band as f32 - 0.5)) / STEP_CELLS as f32
            }),
            period: PeriodEstimator::new(grid, 1),
            circles: Circles::new(grid.cells(1.0) / STEP_CELLS as f32),
            crest: 0.0,
        }
    }

    pub fn restart(&mut self) {
        self.period.reset();
        self.circles.restart();
        self.crest = 0.0;
    }

    /// Takes a cell of the whole input.
    #[inline(always)]
    pub fn hear<S: Simd>(&mut self, simd: S, cell: &[f32]) {
        let gist @ [.., peak] = unrolled(
            cell.len(),
            #[inline(always)]
            |length| gist(simd, &cell[..length], short_peak(simd, &cell[..length])),
        );
        self.crest = greater(peak, self.crest);
        self.period.run(simd, &[gist], false);
    }

    /// Ends a step in which it has heard no cells, and whose levels are not wanted.
    pub fn pass(&mut self, splitter: &Splitter, lane: usize) {
        widest!(_simd => self.circles.pass(crests_db(splitter, lane, splitter.width)));
    }

    /// Ends a step, and returns the levels of the channels of `splitter` that `lane` hears.
    pub fn step(
        &mut self,
        splitter: &Splitter,
        lane: usize,
        main_width: usize,
        sight: &Sight,
    ) -> Spectrum {
        self.crest = 0.0;
        let period = self.period.period_samples() as f32 / self.step_samples;
        let periods = self.least_periods.map(|least| greater(least, period));
        let mut levels_db = [0.0; _];
        widest!(simd => {
            levels_db = self.circles.step(simd, crests_db(splitter, lane, main_width), &periods, sight)
        });
        levels_db
    }
}

/// The highest sample in each band, of the channels of `splitter` that `lane` hears.
#[inline(always)]
fn crests_db(splitter: &Splitter, lane: usize, main_width: usize) -> Spectrum {
    let mut crests: Spectrum = [0.0; _];
    for channel in Rows::heard_by(lane, splitter.width, main_width) {
        crests
            .iter_mut()
            .zip(splitter.crests(channel))
            .for_each(|(most, crest)| *most = greater(*most, crest));
    }
    each(
        #[inline(always)]
        |band| greater(decibels(crests[band]), QUIETEST_DB),
    )
}
