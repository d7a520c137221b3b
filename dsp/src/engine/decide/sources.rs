//! Runs the sources that can be heard, under one crossfade.

use std::any::Any;

use super::blend::Blend;
use super::source::{Leap, Occasion, Source};
use crate::Settings;
use crate::engine::handover::Handover;
use crate::engine::listen::Heard;
use crate::engine::observer::Watch;
use crate::engine::{Change, Cue, Layout, Needs, Observer, Timing};

const MOST_SOURCES: usize = 8;

/// A line in the list of sources.
pub(in crate::engine) struct Entry {
    make: fn(Timing, Layout) -> Box<dyn Source>,
    suits: fn(&Settings) -> bool,
}

/// The source `S`, for the settings that it `suits`.
pub(in crate::engine) fn source<S: Source>(suits: fn(&Settings) -> bool) -> Entry {
    Entry { make: |timing, layout| Box::new(S::new(timing, layout)), suits }
}

#[derive(Debug, Clone)]
struct Slot {
    source: Box<dyn Source>,
    suits: fn(&Settings) -> bool,
    /// It starts to run before its share grows, and may ring on after that has gone.
    is_running: bool,
}

#[derive(Debug, Clone)]
pub(in crate::engine) struct Sources {
    timing: Timing,
    slots: Vec<Slot>,
    /// In the order of the slots.
    crossfade: Handover<MOST_SOURCES>,
    /// Whether only the chosen source runs, and has all of the share.
    is_settled: bool,
    /// Of all that run, as of the last stretch.
    needs: Needs,
    blend: Blend,
}

impl Sources {
    pub fn new<const N: usize>(timing: Timing, layout: Layout, entries: [Entry; N]) -> Self {
        const { assert!(N <= MOST_SOURCES) };
        let slot =
            |Entry { make, suits }| Slot { source: make(timing, layout), suits, is_running: false };
        Self {
            timing,
            slots: entries.map(slot).into(),
            crossfade: Handover::ZERO,
            is_settled: true,
            needs: Needs::empty(),
            blend: Blend::new(layout.channels),
        }
    }

    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        for slot in &mut self.slots {
            slot.source.reset();
            slot.is_running = false;
        }
    }

    /// Returns what the chosen source needs.
    pub fn aim(&mut self, change: Change) -> Needs {
        let chosen = self.slots.iter().position(|slot| (slot.suits)(change.settings));
        let (mut shares, mut needs) = ([0.0; _], Needs::empty());
        for (index, slot) in self.slots.iter_mut().enumerate() {
            let is_chosen = chosen == Some(index);
            if is_chosen && !slot.is_running {
                slot.source.start(change.timing);
            }
            slot.is_running = is_chosen || (slot.is_running && !change.is_at_once);
            slot.source.aim(change, is_chosen);
            shares[index] = is_chosen.into();
            needs |= slot.source.needs().when(is_chosen);
        }
        let waits = needs.contains(Needs::KEY_LEVEL);
        let wait_cells = if waits { change.timing.warm_up_cells() } else { 0 };
        self.crossfade.aim(shares, wait_cells, change.cells());
        self.is_settled = false;
        self.take_stock();
        needs
    }

    fn take_stock(&mut self) {
        let (mut count, mut needs) = (0, Needs::empty());
        for slot in self.slots.iter().filter(|slot| slot.is_running) {
            count += 1;
            needs |= slot.source.needs();
        }
        self.is_settled = self.is_settled || (count <= 1 && self.crossfade.rests());
        self.needs = needs | Needs::SINGLE_CELLS.when(!self.is_settled);
    }

    pub fn needs(&self) -> Needs {
        self.needs
    }

    /// The result so far of the current piece.
    pub fn blend(&self) -> &Blend {
        &self.blend
    }

    pub fn cue(
        &mut self,
        cue: Cue,
        occasion: Occasion,
        observer: &mut dyn Observer,
    ) -> Option<Leap> {
        let slots = self.slots.iter_mut();
        slots.fold(None, |leap, slot| slot.source.cue(cue, occasion, observer).or(leap))
    }

    /// Works out the cells that a stretch ends.
    pub fn decide(&mut self, heard: &Heard, watch: &mut Watch) -> &Blend {
        let is_fading = !self.is_settled && heard.stretch.cells > 0;
        if is_fading {
            self.crossfade.advance(self.timing.glide_cells);
        }
        self.blend.start(heard);
        for (index, slot) in self.slots.iter_mut().enumerate().filter(|slot| slot.1.is_running) {
            self.blend.share = self.crossfade.eased(index);
            slot.source.decide(heard, &mut self.blend, watch);
            if is_fading && self.crossfade.rests_at(index, 0.0) {
                slot.is_running = slot.source.is_ringing();
            }
        }
        self.take_stock();
        &self.blend
    }

    pub fn find<S: Source>(&mut self) -> Option<&mut S> {
        self.slots.iter_mut().find_map(|slot| (&mut *slot.source as &mut dyn Any).downcast_mut())
    }

    /// The source of this kind, while it runs.
    pub fn running<S: Source>(&self) -> Option<&S> {
        let mut running = self.slots.iter().filter(|slot| slot.is_running);
        running.find_map(|slot| (&*slot.source as &dyn Any).downcast_ref())
    }
}
