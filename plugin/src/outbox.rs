//! The editor's edits, on their way to the host.
//!
//! An edit takes effect when it is made, and the host hears of it here, on a thread that its format
//! allows. Each parameter keeps only its latest value, so a host that is slow to collect them loses
//! steps of a drag but never its end. Nothing here allocates or locks.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};

use trundle_dsp::Id;

/// A step of a gesture, which is what a host records as one edit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Edit {
    Begin,
    /// The new position, from 0 to 1.
    Set(f32),
    End,
}

/// The bits of no position: a NaN.
const NOTHING: u32 = u32::MAX;

struct Slot {
    /// The user has hold of the control.
    is_held: AtomicBool,
    /// The bits of the position that the host has yet to hear of.
    position: AtomicU32,
    /// The host has had a `Begin` and no `End`.
    is_begun: AtomicBool,
}

pub struct Outbox {
    /// Indexed by `Id as usize`.
    slots: Box<[Slot]>,
    has_news: AtomicBool,
}

impl Default for Outbox {
    fn default() -> Self {
        let slot =
            |_| Slot { is_held: false.into(), position: NOTHING.into(), is_begun: false.into() };
        Self { slots: Id::ALL.iter().map(slot).collect(), has_news: false.into() }
    }
}

impl Outbox {
    pub fn post(&self, id: Id, edit: Edit) {
        let slot = &self.slots[id as usize];
        match edit {
            Edit::Begin | Edit::End => slot.is_held.store(edit == Edit::Begin, SeqCst),
            Edit::Set(position) => slot.position.store(position.to_bits(), SeqCst),
        }
        self.has_news.store(true, SeqCst);
    }

    pub fn has_news(&self) -> bool {
        self.has_news.load(SeqCst)
    }

    /// Gives `send` whole gestures, in order. What it refuses is offered again the next time.
    pub fn deliver(&self, mut send: impl FnMut(Id, Edit) -> bool) {
        if !self.has_news() || !self.has_news.swap(false, SeqCst) {
            return;
        }
        for (&id, slot) in Id::ALL.iter().zip(&self.slots) {
            if !slot.deliver(|edit| send(id, edit)) {
                self.has_news.store(true, SeqCst);
            }
        }
    }
}

impl Slot {
    /// Returns whether all of it was taken.
    fn deliver(&self, mut send: impl FnMut(Edit) -> bool) -> bool {
        // In this order, so that a gesture is never ended ahead of its last value.
        let is_held = self.is_held.load(SeqCst);
        let bits = self.position.load(SeqCst);
        if (is_held || bits != NOTHING) && !self.is_begun.load(SeqCst) {
            if !send(Edit::Begin) {
                return false;
            }
            self.is_begun.store(true, SeqCst);
        }
        if bits != NOTHING {
            if !send(Edit::Set(f32::from_bits(bits))) {
                return false;
            }
            // A newer position stays, and has marked itself as news.
            let _ = self.position.compare_exchange(bits, NOTHING, SeqCst, SeqCst);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_with_room_for_one_event_at_a_time_gets_the_whole_gesture_and_its_last_value() {
        let (outbox, mut heard) = (Outbox::default(), Vec::new());
        for edit in [Edit::Begin, Edit::Set(0.1), Edit::Set(0.2), Edit::End] {
            outbox.post(Id::Ratio, edit);
        }
        while outbox.has_news() {
            let room = heard.len() + 1;
            outbox.deliver(|_, edit| (heard.len() < room).then(|| heard.push(edit)).is_some());
        }
        assert_eq!(heard, [Edit::Begin, Edit::Set(0.2), Edit::End]);
    }
}
