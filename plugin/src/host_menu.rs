//! The host's own menu for a parameter, with entries such as automation and MIDI learn.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crossbeam::atomic::AtomicCell;
use trundle_dsp::Id;

/// A parameter, and where its menu is to open, in points of the layout.
type Wish = (Id, [f32; 2]);

/// The editor may not call the host, so it leaves its wish here.
#[derive(Default)]
pub struct HostMenu {
    /// Whether the host has such a menu.
    pub is_offered: AtomicCell<bool>,
    wish: Mutex<Option<Wish>>,
}

impl HostMenu {
    pub fn wish(&self) -> MutexGuard<'_, Option<Wish>> {
        self.wish.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
