//! Runs the lanes that are needed, blends the link, and rings the bells.

use super::ballistics::{Ballistics, BandRounding, Times};
use super::banded::{BandedLevels, STEP_CELLS};
use super::bank::Bank;
use super::law::BandLaw;
use super::overlap::Overlap;
use super::sleep::Sleep;
use super::split::Splitter;
use crate::batch::each;
use crate::engine::decide::{Blend, Source};
use crate::engine::link::Link;
use crate::engine::listen::{Heard, Known, Rows};
use crate::engine::observer::Watch;
use crate::engine::{Change, Layout, Needs, Timing};
use crate::level::{factor, greater};
use crate::parts::Resumable;
use crate::parts::auditory::{Spectrum, Tuning};
use crate::simd::{Simd, widest};

/// From one channel of key and main to a cut for each band.
#[derive(Debug, Clone)]
struct BandLane {
    key: BandedLevels,
    main: BandedLevels,
    law: BandLaw,
    ballistics: Ballistics,
}

impl BandLane {
    fn new(timing: Timing) -> Self {
        Self {
            key: BandedLevels::new(timing.grid),
            main: BandedLevels::new(timing.grid),
            law: BandLaw::new(timing),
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

#[derive(Debug, Clone)]
pub(in crate::engine) struct Unmask {
    timing: Timing,
    link: Link,
    /// Whether it has had no audio since it started, and whether the bells have yet to come to rest.
    is_new: bool,
    is_ringing: bool,
    sleep: Sleep,
    key: Splitter,
    main: Splitter,
    cells_in_step: usize,
    times: Times,
    overlap: Overlap,
    lanes: Vec<Resumable<BandLane>>,
    /// These two are by channel.
    roundings: Vec<BandRounding>,
    gains: Vec<Spectrum>,
    bank: Bank,
    /// The deepest of any channel, as last worked out.
    cuts_db: Spectrum,
}

impl Source for Unmask {
    fn new(timing: Timing, layout: Layout) -> Self {
        let channels = layout.channels;
        let tuning = Tuning::new(timing.grid.sample_rate);
        Self {
            timing,
            link: Link::NONE,
            is_new: true,
            is_ringing: false,
            sleep: Sleep::new(timing.grid),
            key: Splitter::new(&tuning, layout.key_channels.max(channels)),
            main: Splitter::new(&tuning, channels),
            cells_in_step: 0,
            times: Times::new(),
            overlap: Overlap::new(tuning),
            lanes: (0..Rows { channels }.lanes())
                .map(|_| Resumable::new(BandLane::new(timing)))
                .collect(),
            roundings: (0..channels).map(|_| BandRounding::new()).collect(),
            gains: vec![[1.0; _]; channels],
            bank: Bank::new(tuning, timing.grid.cell_samples, channels),
            cuts_db: [0.0; _],
        }
    }

    fn start(&mut self, timing: Timing) {
        self.timing = timing;
        self.is_new = true;
        self.cells_in_step = 0;
        self.lanes.iter_mut().for_each(Resumable::stop);
        self.roundings.iter_mut().for_each(BandRounding::reset);
        self.key.reset();
        self.main.reset();
        self.sleep = Sleep::new(timing.grid);
        self.bank.reset();
        self.cuts_db = [0.0; _];
    }

    /// On the way out it keeps its sound, whatever the next mode makes of the settings.
    fn aim(&mut self, change @ Change { settings, timing, .. }: Change, is_chosen: bool) {
        if is_chosen {
            self.link.aim(settings.link(), timing, if self.is_new { 0 } else { change.cells() });
            self.times.aim(settings, timing);
            self.overlap.aim(settings.range_db);
            self.lanes.iter_mut().for_each(|lane| lane.inner.law.aim(settings, timing));
        }
    }

    /// It has lanes of its own, and the linked one's level is enough for Auto and the control signal.
    fn needs(&self) -> Needs {
        Needs::KEY_LEVEL | Needs::CHANNELS | Needs::OWN_LANES.when(self.link.needs_own())
    }

    fn decide(
        &mut self,
        heard @ Heard { stretch, inputs, .. }: &Heard,
        blend: &mut Blend,
        _: &mut Watch,
    ) {
        let ([key, main], linked) = (inputs.channels(), heard.rows.key(Rows::LINKED));
        for mut span in stretch.spans() {
            self.is_new = false;
            self.main.process(main, span.frames.clone());
            if self.sleep.is_asleep() {
                let Some(silent) = Sleep::first_sound(stretch.samples(linked, &span)) else {
                    if span.ends.is_some() {
                        self.end_cell_asleep();
                    }
                    continue;
                };
                self.sleep = Sleep::new(self.timing.grid);
                self.bank.wake(self.timing);
                span.frames.start += silent;
            }
            self.key.process(key, span.frames.clone());
            self.bank.process(inputs.part(), &mut blend.changes, &span);
            if let Some(cell) = span.ends {
                widest!(simd => self.end_cell(simd, heard, cell, blend.share));
                self.sleep.hear(stretch.cell(linked, cell), || {
                    self.cuts_db == [0.0; _]
                        && self.roundings.iter().all(BandRounding::rests_at_unity)
                });
            }
        }
        blend.cuts_db = self.cuts_db;
        if heard.ends_pause {
            self.restart_detectors();
        }
    }

    fn is_ringing(&self) -> bool {
        self.is_ringing
    }
}

impl Unmask {
    /// The key gain that it would need, with Auto off, for Auto's balance of key and main.
    pub fn lacking_db(&self) -> f32 {
        self.lanes[self.link.lanes(self.lanes.len()).start].inner.law.lacking_db()
    }

    /// A hold or a release carries on.
    fn restart_detectors(&mut self) {
        if self.sleep.is_asleep() {
            self.bank.reset();
        }
        self.sleep = Sleep::new(self.timing.grid);
        self.cells_in_step = 0;
        for lane in self.lanes.iter_mut().filter(|lane| lane.is_running()) {
            lane.inner.restart_detectors();
        }
    }

    fn count_cell(&mut self) {
        self.link.advance(self.timing);
        self.cells_in_step = (self.cells_in_step + 1) % STEP_CELLS;
        // This is a cell behind the last curve, so that the bank arrives too.
        self.is_ringing = !self.roundings.iter().all(BandRounding::rests_at_unity);
    }

    /// The main's bands are kept up. Started cold, they would all ring at once, and be cut.
    fn end_cell_asleep(&mut self) {
        self.count_cell();
        if self.cells_in_step == 0 {
            for (index, lane) in
                self.lanes.iter_mut().enumerate().filter(|lane| lane.1.is_running())
            {
                lane.inner.main.pass(&self.main, index);
            }
            widest!(_simd => self.main.start_step());
        }
    }

    #[inline(always)]
    fn end_cell<S: Simd>(&mut self, simd: S, heard: &Heard, cell: usize, share: f32) {
        let needed = self.link.lanes(self.lanes.len());
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            if let Some(lane) = lane.turn(needed.contains(&index), BandLane::restart) {
                lane.key.hear(simd, heard.stretch.cell(heard.rows.key(index), cell));
                lane.main.hear(simd, heard.stretch.cell(heard.rows.main(index), cell));
            }
        }
        self.count_cell();
        if self.cells_in_step == 0 {
            if heard.detectors.muted.is_some_and(|muted| muted[cell]) {
                self.lanes.iter_mut().for_each(|lane| lane.inner.key.crest = 0.0);
            }
            self.end_step(simd, heard.detectors.finder.peaks[cell], share);
        }
        for (gains, rounding) in self.gains.iter_mut().zip(&mut self.roundings) {
            *gains = rounding.step();
        }
        self.bank.extend(simd, &self.gains);
    }

    #[inline(always)]
    fn end_step<S: Simd>(&mut self, simd: S, known: Known, share: f32) {
        let link = self.link.share();
        let mut linked_db: Spectrum = [0.0; _];
        let mut gains: Spectrum = [1.0; _];
        self.cuts_db = [0.0; _];
        for index in 0..self.lanes.len() {
            let is_running = self.lanes[index].is_running();
            let own_db = if is_running { self.step_lane(index, known) } else { linked_db };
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
            self.roundings[channel].aim(simd, gains, &self.times);
        }
        self.key.start_step();
        self.main.start_step();
    }

    /// Ends a lane's step, and returns its cuts.
    #[inline(always)]
    fn step_lane(&mut self, index: usize, known: Known) -> Spectrum {
        let lane = &mut self.lanes[index].inner;
        let key_crest = lane.key.crest;
        let key_db = lane.key.step(&self.key, index, self.main.width, &self.times.sight);
        let main_db = lane.main.step(&self.main, index, self.main.width, &self.times.sight);
        lane.ballistics.step(lane.law.cuts_db(&key_db, &main_db, key_crest, known), &self.times)
    }
}
