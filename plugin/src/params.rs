//! What the host, the editor and the audio of one instance share.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crossbeam::atomic::AtomicCell;
use nice_plug::prelude::*;
use trundle_dsp::{Id, Transport};

use crate::control::with_param;
use crate::host_menu::HostMenu;
use crate::journal::Journal;
use crate::outbox::Outbox;
use crate::store::Store;
use crate::view::View;

/// The tempos that the standalone takes.
pub const OWN_TEMPOS: RangeInclusive<f64> = 20.0..=999.0;

#[derive(Default)]
pub struct TrundleParams {
    pub store: Store,
    pub outbox: Outbox,
    /// The standalone's, if it is one of `OWN_TEMPOS`.
    own_tempo: AtomicCell<f64>,
    /// Whether the host's usual sidechain brings the key one latency late.
    pub has_late_key: AtomicCell<bool>,
    /// Whether the host may notice only an edit of a parameter as something to save.
    pub misses_other_edits: AtomicCell<bool>,
    /// These three are never touched by the audio thread.
    pub host_menu: HostMenu,
    view: Mutex<View>,
    journal: Mutex<Journal>,
    loads: AtomicU32,
}

impl TrundleParams {
    pub fn own_tempo(&self) -> f64 {
        Some(self.own_tempo.load())
            .filter(|tempo| OWN_TEMPOS.contains(tempo))
            .unwrap_or(Transport::USUAL_TEMPO)
    }

    pub fn set_own_tempo(&self, tempo: f64) {
        self.own_tempo.store(tempo);
    }

    pub fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes up a loaded state's view. The edits before it can no longer be undone.
    pub fn load_view(&self, view: View) {
        *self.view() = view;
        *self.journal() = Journal::default();
        self.loads.fetch_add(1, Ordering::Release);
    }

    /// How many states have been loaded. An open window takes its size from each.
    pub fn loads(&self) -> u32 {
        self.loads.load(Ordering::Acquire)
    }
}

// SAFETY: the pointers lead into the store, whose controls stay in place for as long as `self` lives.
unsafe impl Params for TrundleParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |&id: &Id| {
            (
                id.parameter().id.to_owned(),
                with_param!(self.store.control(id), param => param.as_ptr()),
                // Groups would reorder the parameters in hosts built on JUCE, some of which save an
                // index. CLAP always saves the ID, and gets the groups in `formats`.
                String::new(),
            )
        };
        Id::ALL.iter().map(entry).collect()
    }
}
