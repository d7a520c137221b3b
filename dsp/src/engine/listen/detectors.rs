//! Runs the lanes that are needed, and links their envelopes.

use std::ops::Range;

use super::lane::Lane;
use super::levels::{Cells, Envelope, Hearing, Levels};
use super::peaks::PeakFinder;
use super::rows::Rows;
use super::slower::{Pace, Slower};
use crate::Side;
use crate::batch::BATCH;
use crate::clock::{PIECE, Stretch};
use crate::detector::OnContact;
use crate::engine::handover::Handover;
use crate::engine::link::Link;
use crate::engine::{Change, Needs, Timing};
use crate::parts::Glide;
use crate::simd::widest;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Detectors {
    rows: Rows,
    timing: Timing,
    half: Side,
    /// How much of the positive and of the negative samples is heard.
    halves: Glide<2>,
    pub link: Link,
    /// While each channel has a lane, the loudest of their levels stands in for the linked lane's,
    /// whose keys can then rest. This is its share.
    stand_in: Handover<1>,
    /// The lanes whose keys run, and those that have levels.
    hearing: Range<usize>,
    pub in_use: Range<usize>,
    is_settled: bool,
    /// Nothing needs them, so they run only for an onlooker.
    is_idle: bool,
    /// One for all lanes, so that a channel whose key is quieter ducks less.
    pub finder: PeakFinder,
    /// The linked lane, which hears the loudest channel, and then one for each channel.
    lanes: Vec<Lane>,
    /// The lanes that the result comes from: the linked one, or all the others.
    pub resulting: Range<usize>,
    pace: Option<Pace>,
    /// The cells of the last batch in which Voice only shuts the key out, while it is on.
    pub muted: Option<[bool; BATCH]>,
}

impl Detectors {
    pub fn new(timing: Timing, rows: Rows) -> Self {
        Self {
            rows,
            timing,
            half: Side::Both,
            halves: Glide::ZERO,
            link: Link::NONE,
            stand_in: Handover::ZERO,
            hearing: 0..0,
            in_use: 0..0,
            is_settled: true,
            is_idle: false,
            finder: PeakFinder::new(timing.grid),
            lanes: (0..rows.lanes()).map(|lane| Lane::new(timing.grid, lane)).collect(),
            resulting: 0..1,
            pace: None,
            muted: None,
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        self.finder = PeakFinder::new(timing.grid);
        self.lanes.iter_mut().for_each(Lane::stop);
        self.lanes.iter_mut().for_each(|lane| lane.slower = Slower::NEW);
    }

    /// Starts the keys afresh. What is known of their peaks carries on.
    pub fn restart(&mut self) {
        self.lanes.iter_mut().for_each(Lane::stop_keys);
        self.finder.start_block();
    }

    pub fn aim(&mut self, change: Change, needs: Needs) {
        let Change { settings, timing, .. } = change;
        let earlier_pace = std::mem::replace(&mut self.pace, Pace::new(settings, timing.grid));
        if earlier_pace.is_some() && self.pace.is_none() {
            self.lanes.iter_mut().for_each(|lane| lane.slower = Slower::NEW);
        }
        self.half = settings.followed_half();
        self.halves.aim(self.half.halves(), change.cells());
        let link = if needs.contains(Needs::LEVELS_BY_CHANNEL) { settings.link() } else { 1.0 };
        self.stand_in.aim([(link < 1.0).into()], timing.warm_up_cells(), change.cells());
        self.link.aim(link, timing, change.cells());
        self.choose_lanes();
    }

    fn choose_lanes(&mut self) {
        let mut in_use = self.link.lanes(self.lanes.len());
        if !self.stand_in.rests_at(0, 0.0) {
            in_use.end = self.lanes.len();
        }
        let hearing = self.stand_in.rests_at(0, 1.0).into()..in_use.end;
        if hearing.start < self.hearing.start {
            // Its keys may have run for an onlooker, which must not change the sound.
            self.lanes[Rows::LINKED].stop_keys();
        }
        if in_use.end < self.in_use.end {
            self.lanes[in_use.end..].iter_mut().for_each(Lane::stop);
        }
        (self.hearing, self.in_use) = (hearing, in_use);
        self.is_settled = self.link.rests() && self.stand_in.rests();
    }

    pub fn needs(&self) -> Needs {
        Needs::OWN_LANES.when(self.in_use.end > 1)
            | Needs::SINGLE_CELLS.when(!self.is_settled || self.halves.settled().is_none())
    }

    /// The last batch's, of a lane that is in use.
    pub fn levels(&self, lane: usize) -> &Levels {
        &self.lanes[lane].levels
    }

    /// The last batch's: for each channel, or once for all.
    pub fn envelopes(&self) -> impl Iterator<Item = &Envelope> {
        self.lanes[self.resulting.clone()].iter().map(|lane| &lane.envelope)
    }

    /// Notes which cells of `stretch` end on a frame of the piece at which the key does not count.
    pub fn mute(&mut self, stretch: &Stretch, are_open: Option<&[bool; PIECE]>) {
        self.muted = are_open.map(|are_open| {
            let mut muted = [false; _];
            for span in stretch.spans() {
                span.ends.into_iter().for_each(|cell| muted[cell] = !are_open[span.frames.end - 1]);
            }
            muted
        });
    }

    /// Takes the cells that `stretch` ends.
    pub fn run(&mut self, stretch: &Stretch, needs: Needs, on_contact: OnContact) {
        if stretch.cells == 0 {
            return;
        }
        let is_idle = self.is_settled && !needs.contains(Needs::KEY_LEVEL);
        if std::mem::replace(&mut self.is_idle, is_idle) != is_idle {
            self.lanes[Rows::LINKED].stop();
        }
        if is_idle && on_contact.is_none() {
            self.halves.skip(1);
            self.lanes[Rows::LINKED].stop_keys();
            self.lanes[Rows::LINKED].envelope = Envelope::SILENCE;
            self.resulting = 0..1;
            return;
        }
        let needs_main = needs.contains(Needs::MAIN_LEVEL);
        let early_cells = if needs_main { self.timing.early_cells() } else { 0 };
        self.hear(stretch, needs_main, early_cells, on_contact);
        match &self.lanes[self.hearing.clone()] {
            _ if is_idle => {}
            [lane] => self.finder.run(&lane.levels),
            lanes => self.finder.run(&loudest(lanes)),
        }
        if !self.is_settled {
            self.link.advance(self.timing);
            self.stand_in.advance(self.timing.glide_cells);
            self.choose_lanes();
        }
        let last_resulting = self.resulting.start;
        widest!(_simd => self.read(early_cells));
        if let Some(pace) = self.pace {
            self.slow(pace, last_resulting, stretch.cells);
        }
    }

    /// Runs the keys. The linked lane's also run for an onlooker, who is shown its frontiers.
    fn hear(
        &mut self,
        stretch: &Stretch,
        needs_main: bool,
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
        for (index, lane) in self.lanes[..self.hearing.end].iter_mut().enumerate() {
            let is_needed = self.hearing.contains(&index);
            if !is_needed && on_contact.is_none() {
                lane.stop_keys();
                continue;
            }
            let cells = Cells {
                key: stretch.whole_cells(self.rows.key(index)),
                main: stretch.whole_cells(self.rows.main(index)),
            };
            hearing.needs_main = needs_main && is_needed;
            lane.levels.count = stretch.cells;
            lane.hear(cells, &hearing, on_contact.take());
            self.muted.iter().for_each(|muted| lane.levels.mute(muted));
        }
    }

    /// Works out the envelopes, and moves each channel's toward the linked lane's.
    #[inline(always)]
    fn read(&mut self, early_cells: usize) {
        let are_blended = self.in_use.len() == self.lanes.len();
        if are_blended && let [linked, own @ ..] = &mut self.lanes[..] {
            linked.levels = match self.hearing.contains(&Rows::LINKED) {
                true => linked.levels.toward(&loudest(own), self.stand_in.shares[0]),
                false => loudest(own),
            };
        }
        for lane in &mut self.lanes[self.in_use.clone()] {
            lane.read(early_cells);
        }
        if are_blended && let [linked, own @ ..] = &mut self.lanes[..] {
            for lane in own {
                lane.envelope.link(&linked.envelope, self.link.share());
            }
        }
        self.resulting = (self.in_use.end > 1).into()..self.in_use.end;
    }

    /// Lanes that have just come into the result carry on from the one that was last in it.
    fn slow(&mut self, pace: Pace, last_resulting: usize, cells: usize) {
        for index in self.resulting.clone() {
            if last_resulting != self.resulting.start {
                self.lanes[index].slower = self.lanes[last_resulting].slower.clone();
            }
            let lane = &mut self.lanes[index];
            lane.slower.run(pace, &mut lane.envelope, cells);
        }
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
