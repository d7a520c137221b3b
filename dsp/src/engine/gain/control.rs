//! Runs the lanes that are needed, and blends their laws and the link.

use std::ops::Range;

use super::handover::Handover;
use super::lane::{Lane, Readings};
use super::laws::{self, COUNT, NEEDS_MAIN, Parts, Timing};
use crate::batch::BATCH;
use crate::clock::Clock;
use crate::detector::OnContact;
use crate::engine::key::{Hearing, Levels, Rows};
use crate::parts::{GLIDE_MS, Glide};
use crate::simd::Simd;
use crate::{Mode, Settings, Side};

/// What the coming batch needs. It changes only during a handover, so it is kept.
#[derive(Debug, Clone, Copy, Default)]
struct Plan {
    parts: Parts,
    needs_main: bool,
    needs_own: bool,
    /// Whether the linked lane's laws run, and whether its own detectors feed them.
    needs_linked: bool,
    linked_are_needed: bool,
    is_settled: bool,
}

#[derive(Debug)]
pub(in crate::engine) struct Control {
    rows: Rows,
    timing: Timing,
    lookahead_samples: usize,
    side: Side,
    /// How much of the positive and of the negative samples is heard.
    halves: Glide<2>,
    glide_cells: u32,
    /// The lookahead, and a little for the envelope to settle.
    warm_up_cells: u32,
    laws: Handover<COUNT>,
    link: Handover<1>,
    /// The share that the loudest of the channels' own levels has in the linked lane's.
    stand_in: Handover<1>,
    /// The linked lane, which hears the loudest channel. Then one for each channel,
    /// which run only while the link is under 100 %.
    lanes: Vec<Lane>,
    own_are_running: bool,
    linked_are_needed: bool,
    plan: Plan,
    /// By lane.
    readings: Vec<Readings>,
    /// The lanes whose readings are the result.
    read_lanes: Range<usize>,
}

impl Control {
    pub fn new(timing: Timing, rows: Rows) -> Self {
        Self {
            rows,
            timing,
            lookahead_samples: 0,
            side: Side::Both,
            halves: Glide::ZERO,
            glide_cells: timing.grid.cells(GLIDE_MS).ceil() as u32,
            warm_up_cells: 0,
            laws: Handover::ZERO,
            link: Handover::ZERO,
            stand_in: Handover::ZERO,
            linked_are_needed: true,
            lanes: (0..rows.lanes()).map(|_| Lane::new(timing)).collect(),
            own_are_running: false,
            plan: Plan::default(),
            readings: vec![Readings::REST; rows.lanes()],
            read_lanes: 0..1,
        }
    }

    pub fn reset(&mut self, lookahead_samples: usize) {
        self.lookahead_samples = lookahead_samples;
        self.timing.lookahead_cells = lookahead_samples / self.timing.grid.cell_samples;
        self.warm_up_cells = self.timing.lookahead_cells as u32 + self.glide_cells;
        self.lanes.iter_mut().for_each(Lane::stop);
        self.own_are_running = false;
        self.linked_are_needed = true;
    }

    /// Starts the detectors afresh. A hold or a release carries on.
    pub fn restart_detectors(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.detectors.stop());
    }

    pub fn aim(&mut self, settings: &Settings, at_once: bool) {
        let steps = if at_once { 0 } else { self.glide_cells };
        self.lanes.iter_mut().for_each(|lane| lane.laws.aim(settings, self.timing, steps));
        self.side = if settings.mode == Mode::Flatten { Side::Both } else { settings.key_frontier };
        self.halves.aim(self.side.halves(), steps);
        self.laws.aim(laws::chosen(settings).map(f32::from), self.warm_up_cells, steps);
        // Unmask has lanes of its own, and the linked one is enough for the scope and the envelope.
        let link = if settings.unmask { 1.0 } else { settings.link() };
        self.stand_in.aim([(link < 1.0).into()], self.warm_up_cells, steps);
        self.link.aim(
            [link],
            if self.own_are_running && self.plan.needs_linked { 0 } else { self.warm_up_cells },
            steps,
        );
        self.make_plan();
    }

    fn make_plan(&mut self) {
        let laws: [bool; COUNT] = std::array::from_fn(|law| !self.laws.rests_at(law, 0.0));
        self.plan = Plan {
            parts: Parts { shares: self.laws.shares, needed: laws },
            needs_main: laws
                .into_iter()
                .zip(NEEDS_MAIN)
                .any(|(is_needed, needs_main)| is_needed && needs_main),
            needs_own: !self.link.rests_at(0, 1.0) || !self.stand_in.rests_at(0, 0.0),
            needs_linked: !self.link.rests_at(0, 0.0),
            linked_are_needed: !self.stand_in.rests_at(0, 1.0),
            is_settled: self.laws.rests() && self.link.rests() && self.stand_in.rests(),
        };
    }

    #[inline(always)]
    pub fn needs_main(&self) -> bool {
        self.plan.needs_main
    }

    /// Whether each channel has a lane of its own.
    #[inline(always)]
    pub fn needs_own(&self) -> bool {
        self.plan.needs_own
    }

    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// The half of the key that is being followed.
    pub fn side(&self) -> Side {
        self.side
    }

    /// The last batch's readings: for each channel, or once for all.
    #[inline(always)]
    pub fn readings(&self) -> &[Readings] {
        &self.readings[self.read_lanes.clone()]
    }

    /// Takes the cell that `clock` has just ended, and up to `ahead` more. Returns how many in all.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        clock: &Clock,
        ahead: usize,
        mut on_contact: OnContact,
    ) -> usize {
        let Plan { needs_main, needs_own, is_settled, .. } = self.plan;
        if !is_settled {
            self.laws.advance(self.glide_cells);
            self.link.advance(self.glide_cells);
            self.stand_in.advance(self.glide_cells);
            self.make_plan();
        }
        let delay_cells = if needs_main { self.timing.early_cells() } else { 0 };
        let hearing = Hearing {
            lookahead_samples: self.lookahead_samples - delay_cells * self.timing.grid.cell_samples,
            side: self.side,
            halves: self.halves.settled().is_none().then(|| self.halves.advance()),
        };
        let count = if is_settled && hearing.halves.is_none() { BATCH.min(1 + ahead) } else { 1 };

        if std::mem::replace(&mut self.own_are_running, needs_own) && !needs_own {
            self.lanes[1..].iter_mut().for_each(Lane::stop);
        }
        // The channels' own levels stand in for the linked lane's, whose detectors then rest unless
        // they are about to take over or are being watched.
        let are_needed = self.plan.linked_are_needed;
        let are_heard = are_needed || on_contact.is_some();
        if std::mem::replace(&mut self.linked_are_needed, are_needed) != are_needed || !are_heard {
            self.lanes[Rows::LINKED].detectors.stop();
        }
        let end = if needs_own { self.lanes.len() } else { 1 };
        for (index, lane) in self.lanes[..end].iter_mut().enumerate().skip((!are_heard).into()) {
            let is_linked = index == Rows::LINKED;
            let key = clock.cells(self.rows.key(index), count);
            let main = (needs_main && (are_needed || !is_linked))
                .then(|| clock.cells(self.rows.main(index), count));
            lane.levels.count = count;
            lane.detectors.run(simd, key, main, hearing, on_contact.take(), &mut lane.levels);
        }

        let needs_linked = self.plan.needs_linked;
        if !needs_linked {
            self.lanes[Rows::LINKED].laws.stop();
        } else if needs_own {
            self.stand_in_for_linked();
        }
        for (lane, readings) in
            self.lanes[..end].iter_mut().zip(&mut self.readings).skip((!needs_linked).into())
        {
            *readings = lane.read(simd, &self.plan.parts, delay_cells);
        }
        if needs_own
            && needs_linked
            && let [linked, own @ ..] = &mut self.readings[..]
        {
            for readings in own {
                readings.link(linked, self.link.shares[0]);
            }
        }
        self.read_lanes = needs_own.into()..end;
        count
    }

    /// Moves the linked lane's levels toward the loudest of the channels' own.
    #[inline(always)]
    fn stand_in_for_linked(&mut self) {
        let [linked, own @ ..] = &mut self.lanes[..] else { return };
        let mut loudest = Levels::SILENCE;
        for lane in own {
            loudest = loudest.max(&lane.levels);
        }
        linked.levels = match self.plan.linked_are_needed {
            true => linked.levels.toward(&loudest, self.stand_in.shares[0]),
            false => loudest,
        };
    }
}
