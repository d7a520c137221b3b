//! The editor's edits, on their way to the host.
//!
//! An edit takes effect when it is made, and the host hears of it here, on a thread that its format
//! allows. It is sent the value that the store has by then, so a host that is slow to collect them
//! loses steps of a drag but never its end. Nothing here allocates or locks.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};

use trundle_dsp::Id;

use crate::store::Store;

/// A step of a gesture, which is what a host records as one edit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Edit {
    Begin,
    /// The new position, from 0 to 1.
    Set(f32),
    End,
}

#[derive(Default)]
struct Slot {
    /// The user has hold of the control.
    is_held: AtomicBool,
    /// How many changes the host has yet to hear of.
    unsent: AtomicU32,
    /// The host has had a `Begin` and no `End`.
    is_begun: AtomicBool,
}

pub struct Outbox {
    /// Indexed by `Id as usize`.
    slots: Box<[Slot]>,
    has_news: AtomicBool,
    /// Something has been edited that is saved, and is no parameter.
    is_dirty: AtomicBool,
}

impl Default for Outbox {
    fn default() -> Self {
        Self {
            slots: Id::ALL.iter().map(|_| Slot::default()).collect(),
            has_news: false.into(),
            is_dirty: false.into(),
        }
    }
}

impl Outbox {
    /// Begins or ends a gesture.
    pub fn hold(&self, id: Id, is_held: bool) {
        self.slots[id as usize].is_held.store(is_held, SeqCst);
        self.has_news.store(true, SeqCst);
    }

    /// Changes a value in `store`, and has the host told.
    pub fn set_position(&self, store: &Store, id: Id, position: f32) {
        let unsent = &self.slots[id as usize].unsent;
        // Marked before, so that no older value of the host's lands on it, and after, in case the
        // first mark has been delivered meanwhile.
        unsent.fetch_add(1, SeqCst);
        store.set_position(id, position);
        unsent.fetch_add(1, SeqCst);
        self.has_news.store(true, SeqCst);
    }

    pub fn mark_dirty(&self) {
        self.is_dirty.store(true, SeqCst);
    }

    /// Whether the host has to be told that there is something new to save.
    pub fn take_dirty(&self) -> bool {
        self.is_dirty.swap(false, SeqCst)
    }

    pub fn is_unsent(&self, id: Id) -> bool {
        self.slots[id as usize].unsent.load(SeqCst) > 0
    }

    pub fn has_news(&self) -> bool {
        self.has_news.load(SeqCst) || self.is_dirty.load(SeqCst)
    }

    /// Gives `send` whole gestures, in order. What it refuses is offered again the next time.
    pub fn deliver(&self, store: &Store, mut send: impl FnMut(Id, Edit) -> bool) {
        if !self.has_news() || !self.has_news.swap(false, SeqCst) {
            return;
        }
        for (&id, slot) in Id::ALL.iter().zip(&self.slots) {
            if !slot.deliver(|| store.position(id), |edit| send(id, edit)) {
                self.has_news.store(true, SeqCst);
            }
        }
    }
}

impl Slot {
    /// Returns whether all of it was taken.
    fn deliver(&self, position: impl Fn() -> f32, mut send: impl FnMut(Edit) -> bool) -> bool {
        // In this order, so that a gesture is never ended ahead of its last value.
        let is_held = self.is_held.load(SeqCst);
        let unsent = self.unsent.load(SeqCst);
        if (is_held || unsent > 0) && !self.is_begun.load(SeqCst) {
            if !send(Edit::Begin) {
                return false;
            }
            self.is_begun.store(true, SeqCst);
        }
        if unsent > 0 {
            if !send(Edit::Set(position())) {
                return false;
            }
            // A newer change stays, and has marked itself as news.
            self.unsent.fetch_sub(unsent, SeqCst);
        }
        if !is_held && self.is_begun.load(SeqCst) {
            if !send(Edit::End) {
                return false;
            }
            self.is_begun.store(false, SeqCst);
        }
        true
    }
}
