//! Runs the lanes that are needed, and blends their laws and the link.

use super::handover::Handover;
use super::lane::{Lane, Parts, Reading};
use super::laws::{self, COUNT, NEEDS_MAIN, Timing};
use crate::clock::Clock;
use crate::detector::{Grid, OnContact};
use crate::engine::key::{Hearing, Rows};
use crate::parts::GLIDE_MS;
use crate::{Channels, Mode, Settings, Side};

/// The share of the lookahead that is spent on Duck's attack; the detector has the rest. Less makes
/// the duck thump on a bass; more makes the detector late at the ends of low notes.
const ATTACK_SHARE: f32 = 0.25;

#[derive(Debug)]
pub(in crate::engine) struct Control {
    rows: Rows,
    timing: Timing,
    hearing: Hearing,
    glide_cells: u32,
    /// The lookahead, and a little for the envelope to settle.
    warm_up_cells: u32,
    laws: Handover<COUNT>,
    link: Handover<1>,
    /// The linked lane, which hears the loudest channel and always runs. Then one for each channel,
    /// which run only while the link is under 100 %.
    lanes: Vec<Lane>,
    own_are_running: bool,
    /// By channel.
    readings: Vec<Reading>,
}

impl Control {
    pub fn new(grid: Grid, rows: Rows) -> Self {
        Self {
            rows,
            timing: Timing { grid, delay_cells: 0 },
            hearing: Hearing { lookahead_samples: 0, side: Side::Both },
            glide_cells: grid.cells(GLIDE_MS).ceil() as u32,
            warm_up_cells: 0,
            laws: Handover::ZERO,
            link: Handover::ZERO,
            lanes: (0..rows.lanes()).map(|_| Lane::new(grid)).collect(),
            own_are_running: false,
            readings: vec![Reading::REST; rows.channels],
        }
    }

    pub fn reset(&mut self, latency_samples: usize) {
        let cell = self.timing.grid.cell_samples;
        self.timing.delay_cells =
            (ATTACK_SHARE * latency_samples as f32 / cell as f32).round() as usize;
        self.hearing.lookahead_samples = latency_samples - self.timing.delay_cells * cell;
        self.warm_up_cells = (latency_samples / cell) as u32 + self.glide_cells;
        self.lanes.iter_mut().for_each(Lane::stop);
        self.own_are_running = false;
    }

    /// Starts the detectors afresh. A hold or a release carries on.
    pub fn restart_detectors(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.detectors.stop());
    }

    pub fn aim(&mut self, settings: &Settings, at_once: bool) {
        let steps = if at_once { 0 } else { self.glide_cells };
        self.lanes.iter_mut().for_each(|lane| lane.laws.aim(settings, self.timing, steps));
        self.hearing.side =
            if settings.mode == Mode::Flatten { Side::Both } else { settings.key_frontier };
        self.laws.aim(laws::chosen(settings).map(f32::from), self.warm_up_cells, steps);
        let link =
            if settings.channels == Channels::Stereo { settings.link_percent / 100.0 } else { 1.0 };
        self.link.aim([link], if self.own_are_running { 0 } else { self.warm_up_cells }, steps);
    }

    #[inline(always)]
    fn needed_laws(&self) -> [bool; COUNT] {
        std::array::from_fn(|law| !self.laws.rests_at(law, 0.0))
    }

    #[inline(always)]
    pub fn needs_main(&self) -> bool {
        self.needed_laws()
            .into_iter()
            .zip(NEEDS_MAIN)
            .any(|(is_needed, needs_main)| is_needed && needs_main)
    }

    /// The half of the key that is being followed.
    pub fn side(&self) -> Side {
        self.hearing.side
    }

    /// Takes the cell that `clock` has just ended. Returns a reading for each channel, or one for all.
    #[inline(always)]
    pub fn step(&mut self, clock: &Clock, mut on_contact: OnContact) -> &[Reading] {
        let (needed, needs_main, needs_own) =
            (self.needed_laws(), self.needs_main(), !self.link.rests_at(0, 1.0));
        let [link] = self.link.advance(self.glide_cells);
        let parts = Parts { shares: self.laws.advance(self.glide_cells), needed };
        if std::mem::replace(&mut self.own_are_running, needs_own) && !needs_own {
            self.lanes[1..].iter_mut().for_each(Lane::stop);
        }
        let running = if needs_own { self.lanes.len() } else { 1 };
        let mut linked = Reading::REST;
        for (index, lane) in self.lanes[..running].iter_mut().enumerate() {
            let main = needs_main.then(|| clock.cell(self.rows.main(index)));
            let levels = lane.detectors.step(
                clock.cell(self.rows.key(index)),
                main,
                self.hearing,
                on_contact.take(),
            );
            let reading = lane.read(&levels, parts, self.timing.delay_cells);
            if index == Rows::LINKED {
                linked = reading;
                self.readings[0] = reading;
            } else {
                self.readings[index - 1] = reading.toward(linked, link);
            }
        }
        &self.readings[..(running - 1).max(1)]
    }
}
