//! Runs the lanes that are needed, and blends their laws and the link.

use std::ops::Range;

use super::lane::{Lane, Readings};
use super::laws::{self, COUNT, NEEDS_MAIN, Parts};
use super::peaks::{Known, PeakFinder, Peaks};
use super::slower::{Pace, Slower};
use crate::batch::{BATCH, Batch, each};
use crate::clock::Stretch;
use crate::detector::OnContact;
use crate::engine::Timing;
use crate::engine::handover::Handover;
use crate::engine::key::{Cells, Hearing, Levels, Rows};
use crate::engine::link::Link;
use crate::engine::shape::Shaped;
use crate::parts::Glide;
use crate::simd::Simd;
use crate::{Effect, Settings, Side};

/// What the coming batch needs. It changes only during a handover, so it is kept.
#[derive(Debug, Clone, Default)]
struct Plan {
    parts: Parts,
    needs_main: bool,
    /// The lanes whose keys run, and those whose laws do.
    hearing: Range<usize>,
    deciding: Range<usize>,
    is_settled: bool,
    /// Shape alone is playing, and needs no envelope.
    is_idle: bool,
}

#[derive(Debug)]
pub(in crate::engine) struct Control {
    rows: Rows,
    timing: Timing,
    is_shape: bool,
    /// Loudness runs no law, and its ceiling still needs the main's envelope.
    loudness: Handover<1>,
    half: Side,
    /// How much of the positive and of the negative samples is heard.
    halves: Glide<2>,
    laws: Handover<COUNT>,
    link: Link,
    /// While each channel has a lane, the loudest of their levels stands in for the linked lane's,
    /// whose keys can then rest. This is its share.
    stand_in: Handover<1>,
    plan: Plan,
    /// One for all lanes, so that a channel whose key is quieter ducks less.
    finder: PeakFinder,
    /// The linked lane, which hears the loudest channel, and then one for each channel.
    lanes: Vec<Lane>,
    /// By lane.
    readings: Vec<Readings>,
    /// The lanes whose readings are the result.
    read_lanes: Range<usize>,
    pace: Option<Pace>,
    /// By lane.
    slowers: Vec<Slower>,
}

impl Control {
    pub fn new(timing: Timing, rows: Rows) -> Self {
        Self {
            rows,
            timing,
            is_shape: false,
            loudness: Handover::ZERO,
            half: Side::Both,
            halves: Glide::ZERO,
            laws: Handover::ZERO,
            link: Link::NONE,
            stand_in: Handover::ZERO,
            plan: Plan::default(),
            finder: PeakFinder::new(timing.grid),
            lanes: (0..rows.lanes()).map(|_| Lane::new(timing)).collect(),
            readings: vec![Readings::REST; rows.lanes()],
            read_lanes: 0..1,
            pace: None,
            slowers: vec![Slower::NEW; rows.lanes()],
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        self.finder = PeakFinder::new(timing.grid);
        self.lanes.iter_mut().for_each(Lane::stop);
        self.slowers.fill(Slower::NEW);
    }

    /// Starts the detectors afresh. A hold or a release carries on.
    pub fn restart_detectors(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.keys.stop());
        self.finder.start_block();
    }

    pub fn aim(&mut self, settings: &Settings, at_once: bool) {
        let steps = if at_once { 0 } else { self.timing.glide_cells };
        self.lanes.iter_mut().for_each(|lane| lane.laws.aim(settings, self.timing, steps));
        self.is_shape = settings.effect() == Effect::Shape;
        if std::mem::replace(&mut self.pace, Pace::new(settings, self.timing.grid)).is_some()
            && self.pace.is_none()
        {
            self.slowers.fill(Slower::NEW);
        }
        self.half = settings.followed_half();
        self.halves.aim(self.half.halves(), steps);
        self.laws.aim(laws::chosen(settings).map(f32::from), self.timing.warm_up_cells(), steps);
        self.loudness.aim([settings.rides_loudness().into()], self.timing.warm_up_cells(), steps);
        // Unmask has lanes of its own, and the linked one is enough for the scope and the envelope.
        let link = if settings.effect() == Effect::Unmask { 1.0 } else { settings.link() };
        self.stand_in.aim([(link < 1.0).into()], self.timing.warm_up_cells(), steps);
        self.link.aim(link, self.timing, steps);
        self.make_plan();
    }

    fn make_plan(&mut self) {
        let needed: [bool; COUNT] = std::array::from_fn(|law| !self.laws.rests_at(law, 0.0));
        let mut deciding = self.link.lanes(self.rows);
        if !self.stand_in.rests_at(0, 0.0) {
            deciding.end = self.rows.lanes();
        }
        let hearing = self.stand_in.rests_at(0, 1.0).into()..deciding.end;
        let is_settled = self.laws.rests()
            && self.loudness.rests()
            && self.link.rests()
            && self.stand_in.rests();
        let is_idle = self.is_shape && is_settled;
        if is_idle != self.plan.is_idle {
            self.lanes[Rows::LINKED].stop();
        }
        if hearing.start < self.plan.hearing.start {
            // Its keys may have run for an onlooker, which must not change the sound.
            self.lanes[Rows::LINKED].keys.stop();
        }
        if deciding.end < self.plan.deciding.end {
            self.lanes[deciding.end..].iter_mut().for_each(Lane::stop);
        }
        self.plan = Plan {
            parts: Parts { shares: self.laws.shares, needed },
            needs_main: (0..COUNT).any(|law| needed[law] && NEEDS_MAIN[law])
                || !self.loudness.rests_at(0, 0.0),
            hearing,
            deciding,
            is_settled,
            is_idle,
        };
    }

    #[inline(always)]
    pub fn needs_main(&self) -> bool {
        self.plan.needs_main
    }

    /// Whether each channel has a lane of its own.
    #[inline(always)]
    pub fn needs_own(&self) -> bool {
        self.plan.deciding.end > 1
    }

    /// The longest batch that it can take next.
    #[inline(always)]
    pub fn most_cells(&self) -> usize {
        if self.plan.is_settled && self.halves.settled().is_some() { BATCH } else { 1 }
    }

    /// The last batch's readings: for each channel, or once for all.
    #[inline(always)]
    pub fn readings(&self) -> &[Readings] {
        &self.readings[self.read_lanes.clone()]
    }

    /// What was known of the key in each cell of the last batch.
    #[inline(always)]
    pub fn peaks(&self) -> &Peaks {
        &self.finder.peaks
    }

    /// The latest that has been known of it.
    pub fn known(&self) -> Known {
        self.finder.latest
    }

    /// Works out the readings for the cells that `stretch` ends.
    #[inline(always)]
    pub fn decide<S: Simd>(&mut self, simd: S, stretch: &Stretch, on_contact: OnContact) {
        debug_assert!(stretch.cells <= self.most_cells());
        if stretch.cells == 0 {
            return;
        }
        if self.plan.is_idle && on_contact.is_none() {
            return self.rest();
        }
        let early_cells = if self.plan.needs_main { self.timing.early_cells() } else { 0 };
        self.hear(simd, stretch, early_cells, on_contact);
        match &self.lanes[self.plan.hearing.clone()] {
            _ if self.plan.is_idle => {}
            [lane] => self.finder.run(&lane.levels),
            lanes => self.finder.run(&loudest(lanes)),
        }
        if !self.plan.is_settled {
            self.hand_over();
        }
        let last_read = self.read_lanes.start;
        self.read(simd, early_cells);
        if let Some(pace) = self.pace {
            self.slow(pace, last_read, stretch.cells);
        }
    }

    /// Lanes that have just come into use carry on from the one that was `last_read`.
    fn slow(&mut self, pace: Pace, last_read: usize, cells: usize) {
        for lane in self.read_lanes.clone() {
            if last_read != self.read_lanes.start {
                self.slowers[lane] = self.slowers[last_read].clone();
            }
            self.slowers[lane].run(pace, &mut self.readings[lane], cells);
        }
    }

    #[inline(always)]
    fn rest(&mut self) {
        self.halves.skip(1);
        self.lanes[Rows::LINKED].keys.stop();
        self.readings[Rows::LINKED] = Readings::REST;
        self.read_lanes = 0..1;
    }

    /// Puts a further gain into the last batch's readings.
    #[inline(always)]
    pub fn multiply(&mut self, gains: &Batch) {
        for readings in &mut self.readings[self.read_lanes.clone()] {
            let gain = readings.outcome.gain;
            readings.outcome.gain = each(|cell| gain[cell] * gains[cell]);
        }
    }

    /// The same for Shape's result.
    #[inline(always)]
    pub fn shape(&mut self, shaped: &Shaped) {
        self.multiply(&shaped.gain);
        self.readings[self.read_lanes.clone()]
            .iter_mut()
            .for_each(|readings| readings.depth = shaped.depth);
    }

    /// Whether a law that can turn up has no lookahead, and Loudness has no part.
    #[inline(always)]
    pub fn needs_brake(&self) -> bool {
        self.plan.needs_main && self.timing.lookahead_samples == 0 && self.loudness.rests_at(0, 0.0)
    }

    fn hand_over(&mut self) {
        self.laws.advance(self.timing.glide_cells);
        self.loudness.advance(self.timing.glide_cells);
        self.link.advance(self.timing);
        self.stand_in.advance(self.timing.glide_cells);
        self.make_plan();
    }

    /// Runs the keys. The linked lane's also run for an onlooker, who is shown its frontiers.
    #[inline(always)]
    fn hear<S: Simd>(
        &mut self,
        simd: S,
        stretch: &Stretch,
        early_cells: usize,
        mut on_contact: OnContact,
    ) {
        let mut hearing = Hearing {
            position: stretch.position,
            lookahead_samples: self.timing.lookahead_samples
                - early_cells * self.timing.grid.cell_samples,
            needs_main: false,
            half: self.half,
            halves: self.halves.settled().is_none().then(|| self.halves.advance()),
        };
        for (index, lane) in self.lanes[..self.plan.hearing.end].iter_mut().enumerate() {
            let is_needed = self.plan.hearing.contains(&index);
            if !is_needed && on_contact.is_none() {
                lane.keys.stop();
                continue;
            }
            let cells = Cells {
                key: stretch.whole_cells(self.rows.key(index)),
                main: stretch.whole_cells(self.rows.main(index)),
            };
            hearing.needs_main = self.plan.needs_main && is_needed;
            lane.levels.count = stretch.cells;
            lane.keys.run(simd, cells, &hearing, on_contact.take(), &mut lane.levels);
        }
    }

    /// Runs the laws, and moves each channel's readings toward the linked lane's.
    #[inline(always)]
    fn read<S: Simd>(&mut self, simd: S, early_cells: usize) {
        let deciding = self.plan.deciding.clone();
        let are_blended = deciding.len() == self.lanes.len();
        if are_blended {
            self.stand_in_for_linked();
        } else if !deciding.contains(&Rows::LINKED) {
            self.lanes[Rows::LINKED].laws.stop();
        }
        for index in deciding.clone() {
            self.readings[index] =
                self.lanes[index].read(simd, &self.finder.peaks, &self.plan.parts, early_cells);
        }
        if are_blended && let [linked, own @ ..] = &mut self.readings[..] {
            for readings in own {
                readings.link(linked, self.link.share());
            }
        }
        self.read_lanes = self.needs_own().into()..deciding.end;
    }

    /// Moves the linked lane's levels toward the loudest of the channels' own.
    #[inline(always)]
    fn stand_in_for_linked(&mut self) {
        let [linked, own @ ..] = &mut self.lanes[..] else { return };
        let loudest = loudest(own);
        linked.levels = match self.plan.hearing.contains(&Rows::LINKED) {
            true => linked.levels.toward(&loudest, self.stand_in.shares[0]),
            false => loudest,
        };
    }
}

#[inline(always)]
fn loudest(lanes: &[Lane]) -> Levels {
    let mut loudest = Levels::SILENCE;
    for lane in lanes {
        loudest = loudest.max(&lane.levels);
    }
    loudest
}
