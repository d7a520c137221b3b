//! Runs the lanes that are needed, blends the link, and rings the bells.

use super::ballistics::{Ballistics, Curves, Times};
use super::banded::{BandedLevels, STEP_CELLS};
use super::bank::Bank;
use super::law::Law;
use super::overlap::Overlap;
use super::sleep::Sleep;
use super::split::Splitter;
use crate::batch::{BATCH, each};
use crate::clock::Stretch;
use crate::engine::gain::{Known, Peaks};
use crate::engine::handover::Handover;
use crate::engine::key::{Inputs, Rows};
use crate::engine::link::Link;
use crate::engine::{Layout, Row, Timing};
use crate::level::{factor, greater};
use crate::parts::Resumable;
use crate::parts::auditory::{Spectrum, Tuning};
use crate::simd::Simd;
use crate::{Effect, Settings};

/// From one channel of key and main to a cut for each band.
#[derive(Debug)]
struct Lane {
    key: BandedLevels,
    main: BandedLevels,
    law: Law,
    ballistics: Ballistics,
}

impl Lane {
    fn new(timing: Timing) -> Self {
        Self {
            key: BandedLevels::new(timing.grid),
            main: BandedLevels::new(timing.grid),
            law: Law::new(timing),
            ballistics: Ballistics::AT_REST,
        }
    }

    fn restart_detectors(&mut self) {
        self.key.restart();
        self.main.restart();
        self.law.reset();
    }

    fn restart(&mut self) {
        self.restart_detectors();
        self.ballistics = Ballistics::AT_REST;
    }
}

#[derive(Debug)]
pub(in crate::engine) struct Unmask {
    rows: Rows,
    timing: Timing,
    share: Handover<1>,
    link: Link,
    is_running: bool,
    sleep: Sleep,
    key: Splitter,
    main: Splitter,
    cells_in_step: usize,
    times: Times,
    overlap: Overlap,
    lanes: Vec<Resumable<Lane>>,
    /// These two are by channel.
    curves: Vec<Curves>,
    gains: Vec<Spectrum>,
    bank: Bank,
    /// The deepest of any channel, as last worked out.
    cuts_db: Spectrum,
}

impl Unmask {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        let channels = layout.channels;
        let rows = Rows { channels };
        let tuning = Tuning::new(timing.grid.sample_rate);
        Self {
            rows,
            timing,
            share: Handover::ZERO,
            link: Link::NONE,
            is_running: false,
            sleep: Sleep::new(timing.grid),
            key: Splitter::new(&tuning, layout.key_channels.max(channels)),
            main: Splitter::new(&tuning, channels),
            cells_in_step: 0,
            times: Times::new(),
            overlap: Overlap::new(tuning),
            lanes: (0..rows.lanes()).map(|_| Resumable::new(Lane::new(timing))).collect(),
            curves: (0..channels).map(|_| Curves::new()).collect(),
            gains: vec![[1.0; _]; channels],
            bank: Bank::new(tuning, timing.grid.cell_samples, channels),
            cuts_db: [0.0; _],
        }
    }

    /// Whether it is on, or still fading out.
    #[inline(always)]
    pub fn is_running(&self) -> bool {
        self.is_running
    }

    /// Whether each channel has a lane of its own.
    #[inline(always)]
    pub fn needs_own(&self) -> bool {
        self.is_running && self.link.needs_own()
    }

    /// The longest stretch that it can take next. While it fades, it may stop after any cell.
    #[inline(always)]
    pub fn most_cells(&self) -> usize {
        if self.is_running && !self.share.rests_at(0, 1.0) { 1 } else { BATCH }
    }

    pub fn cuts_db(&self) -> &Spectrum {
        if self.is_running { &self.cuts_db } else { &[0.0; _] }
    }

    /// The key gain that it would need, with Auto off, for Auto's balance of key and main.
    pub fn lacking_db(&self) -> f32 {
        if !self.is_running {
            return 0.0;
        }
        self.lanes[self.link.lanes(self.rows).start].inner.law.lacking_db()
    }

    /// What the bells have added to each channel in this piece.
    #[inline(always)]
    pub fn changes(&self) -> &[Row] {
        &self.bank.changes
    }

    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        self.is_running = false;
    }

    /// Starts the detectors afresh. A hold or a release carries on.
    pub fn restart_detectors(&mut self) {
        if self.sleep.is_asleep() {
            self.bank.reset();
        }
        self.sleep = Sleep::new(self.timing.grid);
        self.cells_in_step = 0;
        for lane in self.lanes.iter_mut().filter(|lane| lane.is_running()) {
            lane.inner.restart_detectors();
        }
    }

    pub fn aim(&mut self, settings: &Settings, at_once: bool) {
        let is_on = settings.effect() == Effect::Unmask;
        let steps = if at_once { 0 } else { self.timing.glide_cells };
        self.is_running &= !at_once;
        self.share.aim([is_on.into()], self.timing.warm_up_cells(), steps);
        // On the way out it keeps its sound, whatever the next mode makes of the settings.
        if !is_on {
            return;
        }
        self.link.aim(settings.link(), self.timing, if self.is_running { steps } else { 0 });
        if !self.is_running {
            self.start();
        }
        self.times.aim(settings, self.timing);
        self.overlap.aim(settings.range_db);
        self.lanes.iter_mut().for_each(|lane| lane.inner.law.aim(settings, self.timing));
    }

    fn start(&mut self) {
        self.is_running = true;
        self.cells_in_step = 0;
        self.lanes.iter_mut().for_each(Resumable::stop);
        self.curves.iter_mut().for_each(Curves::reset);
        self.key.reset();
        self.main.reset();
        self.sleep = Sleep::new(self.timing.grid);
        self.bank.reset();
    }

    fn wake(&mut self) {
        self.sleep = Sleep::new(self.timing.grid);
        self.bank.wake(self.timing);
    }

    #[inline(always)]
    pub fn start_piece(&mut self, width: usize, length: usize) {
        self.bank.changes[..width].iter_mut().for_each(|row| row[..length].fill(0.0));
    }

    /// Hears a stretch of the `inputs`, and cuts that of `part`, which has been delayed.
    #[inline(always)]
    pub fn cut<S: Simd>(
        &mut self,
        simd: S,
        stretch: &Stretch,
        inputs: &Inputs,
        peaks: &Peaks,
        part: &mut [Row],
    ) {
        let [key, main] = inputs.channels();
        let heard = self.rows.key(Rows::LINKED);
        for mut span in stretch.spans() {
            self.main.process(simd, main, span.frames.clone());
            if self.sleep.is_asleep() {
                let Some(silent) = Sleep::first_sound(stretch.samples(heard, &span)) else {
                    if span.ends.is_some() {
                        self.end_cell_asleep();
                    }
                    continue;
                };
                self.wake();
                span.frames.start += silent;
            }
            self.key.process(simd, key, span.frames.clone());
            self.bank.process(simd, part, &span);
            if let Some(cell) = span.ends {
                self.hear(simd, stretch, cell);
                self.end_cell(simd, peaks[cell]);
                self.sleep.hear(stretch.cell(heard, cell), || {
                    self.cuts_db == [0.0; _] && self.curves.iter().all(Curves::rests_at_unity)
                });
            }
        }
    }

    #[inline(always)]
    fn hear<S: Simd>(&mut self, simd: S, stretch: &Stretch, cell: usize) {
        let needed = self.link.lanes(self.rows);
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            if let Some(lane) = lane.turn(needed.contains(&index), Lane::restart) {
                lane.key.hear(simd, stretch.cell(self.rows.key(index), cell));
                lane.main.hear(simd, stretch.cell(self.rows.main(index), cell));
            }
        }
    }

    #[inline(always)]
    fn count_cell(&mut self) {
        self.share.advance(self.timing.glide_cells);
        self.link.advance(self.timing);
        self.cells_in_step = (self.cells_in_step + 1) % STEP_CELLS;
        // It stops one cell after the last curve has ended, so that the bank arrives too.
        self.is_running =
            !(self.share.rests_at(0, 0.0) && self.curves.iter().all(Curves::rests_at_unity));
    }

    /// The main's bands are kept up. Started cold, they would all ring at once, and be cut.
    #[inline(always)]
    fn end_cell_asleep(&mut self) {
        self.count_cell();
        if self.cells_in_step == 0 {
            for (index, lane) in
                self.lanes.iter_mut().enumerate().filter(|lane| lane.1.is_running())
            {
                lane.inner.main.pass(&self.main, index);
            }
            self.main.start_step();
        }
    }

    #[inline(always)]
    fn end_cell<S: Simd>(&mut self, simd: S, known: Known) {
        self.count_cell();
        if self.cells_in_step == 0 {
            self.aim_curves(simd, known);
        }
        for (gains, curves) in self.gains.iter_mut().zip(&mut self.curves) {
            *gains = curves.step();
        }
        self.bank.extend(simd, &self.gains);
    }

    #[inline(always)]
    fn aim_curves<S: Simd>(&mut self, simd: S, known: Known) {
        let [share] = self.share.shares;
        let link = self.link.share();
        let mut linked_db: Spectrum = [0.0; _];
        let mut gains: Spectrum = [1.0; _];
        self.cuts_db = [0.0; _];
        for index in 0..self.lanes.len() {
            let is_running = self.lanes[index].is_running();
            let own_db = if is_running { self.step_lane(simd, index, known) } else { linked_db };
            let Some(channel) = index.checked_sub(1) else {
                linked_db = own_db;
                continue;
            };
            // Channels with no lane of their own all get the first one's gains.
            if is_running || channel == 0 {
                let cuts_db: Spectrum =
                    each(|band| share * (own_db[band] + link * (linked_db[band] - own_db[band])));
                self.cuts_db = each(|band| greater(self.cuts_db[band], cuts_db[band]));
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

    /// Ends a lane's step, and returns its cuts.
    #[inline(always)]
    fn step_lane<S: Simd>(&mut self, simd: S, index: usize, known: Known) -> Spectrum {
        let lane = &mut self.lanes[index].inner;
        let key_crest = lane.key.crest;
        let key_db = lane.key.step(simd, &self.key, index, self.main.width, &self.times.sight);
        let main_db = lane.main.step(simd, &self.main, index, self.main.width, &self.times.sight);
        lane.ballistics.step(lane.law.cuts_db(&key_db, &main_db, key_crest, known), &self.times)
    }
}
