//! Which of a host's values count, and when.
//!
//! A host gives each value twice: to the processor with a block, and to the controller at some other
//! time, earlier or later. It may also give it to the controller alone and then save, as JUCE does. So
//! the controller's value is always saved, but it is not played over automation, which it may trail.
//!
//! **Guards** against `NP/vst3/wrapper.rs:772`, which drops the controller's value while the plugin is
//! processing. **Can go** when it saves it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use trundle_dsp::Id;

use crate::params::TrundleParams;

/// How far the controller may trail the blocks. Shorter would replay old automation in a host with a
/// long buffer; longer delays an edit that no block brings.
const LAG_MS: u64 = 500;

pub struct Values {
    params: Arc<TrundleParams>,
    made: Instant,
    /// By `Id as usize`: milliseconds from `made` until which the parameter counts as automated.
    automated_until_ms: Box<[AtomicU64]>,
}

impl Values {
    pub fn new(params: Arc<TrundleParams>) -> Self {
        let automated_until_ms = Id::ALL.iter().map(|_| 0.into()).collect();
        Self { params, made: Instant::now(), automated_until_ms }
    }

    fn age_ms(&self) -> u64 {
        self.made.elapsed().as_millis() as u64
    }

    fn is_automated(&self, id: Id) -> bool {
        self.age_ms() < self.automated_until_ms[id as usize].load(Ordering::Relaxed)
    }

    /// Whether the editor has set a value that the host has yet to hear of. What the host says until
    /// then is older, and mostly the echo of an earlier step of the same drag.
    fn is_overtaken(&self, id: Id) -> bool {
        self.params.outbox.is_unsent(id)
    }

    /// A block has points for `id`.
    pub fn note_automation(&self, id: Id) {
        self.automated_until_ms[id as usize].store(self.age_ms() + LAG_MS, Ordering::Relaxed);
    }

    /// A value that came with a block.
    pub fn play(&self, id: Id, position: f32) {
        if !self.is_overtaken(id) {
            self.params.store.set_position(id, position);
        }
    }

    /// A value that came to the controller.
    pub fn show(&self, id: Id, position: f32) {
        if !self.is_automated(id) {
            self.play(id, position);
        } else if !self.is_overtaken(id) {
            self.params.store.announce(id, position);
        }
    }

    /// Call before each block, once its automation has been noted.
    pub fn settle(&self) {
        self.params.store.settle(|id| !self.is_automated(id));
    }

    /// The host has said that it starts or stops, so no automation is under way.
    pub fn restart(&self) {
        self.automated_until_ms.iter().for_each(|until| until.store(0, Ordering::Relaxed));
        self.settle();
    }
}
