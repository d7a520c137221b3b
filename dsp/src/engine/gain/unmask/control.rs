//! Runs the lanes that are needed, and blends the link.

use std::ops::Range;

use super::ballistics::{Ballistics, Curves, Times};
use super::law::Law;
use super::overlap::Overlap;
use crate::Settings;
use crate::batch::each;
use crate::clock::Clock;
use crate::engine::Row;
use crate::engine::gain::handover::Handover;
use crate::engine::gain::laws::Timing;
use crate::engine::key::{BandedLevels, Rows, STEP_CELLS, Splitter};
use crate::level::factor;
use crate::parts::GLIDE_MS;
use crate::parts::auditory::{Spectrum, Tuning};
use crate::simd::Simd;

/// From one channel of key and main to a cut for each band.
#[derive(Debug)]
struct Lane {
    key: BandedLevels,
    main: BandedLevels,
    law: Law,
    ballistics: Ballistics,
    /// A lane that has missed a cell starts afresh.
    is_running: bool,
}

#[derive(Debug)]
pub(in crate::engine) struct Unmask {
    rows: Rows,
    glide_cells: u32,
    share: Handover<1>,
    link: Handover<1>,
    is_running: bool,
    key: Splitter,
    main: Splitter,
    cells_in_step: usize,
    times: Times,
    overlap: Overlap,
    lanes: Vec<Lane>,
    /// These two are by channel.
    curves: Vec<Curves>,
    gains: Vec<Spectrum>,
    /// The deepest of any channel, as last worked out.
    pub cuts_db: Spectrum,
}

impl Unmask {
    pub fn new(timing: Timing, tuning: Tuning, rows: Rows, key_channels: usize) -> Self {
        let lane = |_| Lane {
            key: BandedLevels::new(timing.grid),
            main: BandedLevels::new(timing.grid),
            law: Law::new(timing),
            ballistics: Ballistics::AT_REST,
            is_running: false,
        };
        Self {
            rows,
            glide_cells: timing.grid.cells(GLIDE_MS).ceil() as u32,
            share: Handover::ZERO,
            link: Handover::ZERO,
            is_running: false,
            key: Splitter::new(&tuning, key_channels.max(rows.channels)),
            main: Splitter::new(&tuning, rows.channels),
            cells_in_step: 0,
            times: Times::new(),
            overlap: Overlap::new(tuning),
            lanes: (0..rows.lanes()).map(lane).collect(),
            curves: (0..rows.channels).map(|_| Curves::new()).collect(),
            gains: vec![[1.0; _]; rows.channels],
            cuts_db: [0.0; _],
        }
    }

    /// Whether it is on, or still fading out. Otherwise nothing else need be called but `aim`.
    #[inline(always)]
    pub fn is_running(&self) -> bool {
        self.is_running
    }

    /// Whether each channel has a lane of its own.
    #[inline(always)]
    pub fn needs_own(&self) -> bool {
        self.is_running && !self.link.rests_at(0, 1.0)
    }

    pub fn stop(&mut self) {
        self.is_running = false;
        self.share = Handover::ZERO;
    }

    /// Starts the detectors afresh. A hold or a release carries on.
    pub fn restart_detectors(&mut self) {
        self.cells_in_step = 0;
        for lane in self.lanes.iter_mut().filter(|lane| lane.is_running) {
            lane.restart_detectors();
        }
    }

    pub fn aim(&mut self, settings: &Settings, timing: Timing, at_once: bool) {
        let (steps, warm_up_cells) = (
            if at_once { 0 } else { self.glide_cells },
            timing.lookahead_cells as u32 + self.glide_cells,
        );
        if at_once {
            self.stop();
        }
        self.share.aim([settings.unmask.into()], warm_up_cells, steps);
        // On the way out it keeps its sound, whatever the next mode makes of the settings.
        if !settings.unmask {
            return;
        }
        let starts = !std::mem::replace(&mut self.is_running, true);
        if starts {
            self.key.reset();
            self.main.reset();
            self.cells_in_step = 0;
            self.lanes.iter_mut().for_each(|lane| lane.is_running = false);
            self.curves.iter_mut().for_each(Curves::reset);
        }
        self.link.aim([settings.link()], warm_up_cells, if starts { 0 } else { steps });
        self.times.aim(settings, timing);
        self.overlap.aim(settings.range_db);
        self.lanes.iter_mut().for_each(|lane| lane.law.aim(settings, timing));
    }

    /// Takes a span of the key's and of the main's channels, ahead of the delay.
    #[inline(always)]
    pub fn hear<S: Simd>(&mut self, simd: S, key: &[Row], main: &[Row], frames: Range<usize>) {
        self.key.process(simd, key, frames.clone());
        self.main.process(simd, main, frames);
    }

    /// Takes the cell that `clock` has just ended. Returns the gains of each channel's bells.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, clock: &Clock) -> &[Spectrum] {
        let (needs_linked, needs_own) = (!self.link.rests_at(0, 0.0), self.needs_own());
        self.share.advance(self.glide_cells);
        self.link.advance(self.glide_cells);
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            let is_needed = if index == Rows::LINKED { needs_linked } else { needs_own };
            if !std::mem::replace(&mut lane.is_running, is_needed) && is_needed {
                lane.restart_detectors();
                lane.ballistics = Ballistics::AT_REST;
            }
            if is_needed {
                lane.key.hear(simd, clock.cell(self.rows.key(index)));
                lane.main.hear(simd, clock.cell(self.rows.main(index)));
            }
        }
        self.cells_in_step = (self.cells_in_step + 1) % STEP_CELLS;
        if self.cells_in_step == 0 {
            self.aim_curves(simd);
        }
        // It stops one cell after the last curve has ended, so that the bank arrives too.
        self.is_running =
            !(self.share.rests_at(0, 0.0) && self.curves.iter().all(Curves::rests_at_unity));
        self.gains
            .iter_mut()
            .zip(&mut self.curves)
            .for_each(|(gains, curves)| *gains = curves.step());
        &self.gains
    }

    #[inline(always)]
    fn aim_curves<S: Simd>(&mut self, simd: S) {
        let ([share], [link]) = (self.share.shares, self.link.shares);
        let (mut linked_db, mut gains): (Spectrum, Spectrum) = ([0.0; _], [1.0; _]);
        self.cuts_db = [0.0; _];
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            let mut own_db = linked_db;
            if lane.is_running {
                let key_crest = lane.key.crest;
                let key_db =
                    lane.key.step(simd, &self.key, index, self.main.width, &self.times.sight);
                let main_db =
                    lane.main.step(simd, &self.main, index, self.main.width, &self.times.sight);
                own_db = lane
                    .ballistics
                    .step(lane.law.cuts_db(&key_db, &main_db, key_crest), &self.times);
            }
            let Some(channel) = index.checked_sub(1) else {
                linked_db = own_db;
                continue;
            };
            if lane.is_running || channel == 0 {
                let cuts_db = std::array::from_fn(|band| {
                    share * (own_db[band] + link * (linked_db[band] - own_db[band]))
                });
                self.cuts_db = std::array::from_fn(|band| {
                    crate::level::greater(self.cuts_db[band], cuts_db[band])
                });
                let depths_db = self.overlap.depths_db(simd, &cuts_db);
                gains = each(
                    #[inline(always)]
                    |band| factor(-depths_db[band]),
                );
            }
            self.curves[channel].aim(simd, gains, &self.times);
        }
        self.key.start_step();
        self.main.start_step();
    }
}

impl Lane {
    fn restart_detectors(&mut self) {
        self.key.restart();
        self.main.restart();
        self.law.reset();
    }
}
