//! Tells the host of edits and of a new latency, on its UI thread alone.
//!
//! **Guards** against the framework, which on Linux calls the host from the window's thread and from
//! its worker, and which applies an edit only when the host echoes it (`NP/vst3/context.rs:426`), as
//! Ardour does not for the lookahead. **Can go** when it applies edits itself and keeps to that thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::ThreadId;

use crossbeam::atomic::AtomicCell;
use vst3::ComPtr;
use vst3::Steinberg::IPlugView;
use vst3::Steinberg::Vst::*;

use trundle_dsp::{Id, Lookahead};

use crate::formats::hosted::Hosted;
use crate::outbox::Edit;

pub struct Relay {
    hosted: Arc<Hosted>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    ui_thread: AtomicCell<ThreadId>,
    /// The host may answer a call with one of its own, which comes back here.
    is_running: AtomicBool,
    told_lookahead: AtomicCell<Lookahead>,
}

impl Relay {
    /// Call on the UI thread.
    pub fn new(hosted: Arc<Hosted>) -> Self {
        Self {
            told_lookahead: hosted.params.store.lookahead().into(),
            hosted,
            handler: Mutex::default(),
            ui_thread: std::thread::current().id().into(),
            is_running: false.into(),
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        let menus = handler.as_ref().and_then(ComPtr::cast::<IComponentHandler3>);
        self.hosted.params.host_menu.is_offered.store(menus.is_some());
        *self.handler.lock().unwrap_or_else(PoisonError::into_inner) = handler;
    }

    fn handler(&self) -> Option<ComPtr<IComponentHandler>> {
        self.handler.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Call on the UI thread. It may not return until the menu has closed.
    pub fn open_menu(&self, view: &ComPtr<IPlugView>, number: ParamID, [x, y]: [i32; 2]) {
        let Some(menus) = self.handler().and_then(|handler| handler.cast::<IComponentHandler3>())
        else {
            return;
        };
        // SAFETY: the handler and the view are alive, and the host gives the menu away.
        unsafe {
            if let Some(menu) = ComPtr::from_raw(menus.createContextMenu(view.as_ptr(), &number)) {
                menu.popup(x, y);
            }
        }
    }

    pub fn take_latency_as_told(&self) {
        self.told_lookahead.store(self.hosted.agreed_lookahead.load());
    }

    /// For calls that hosts should make on the UI thread, and that some make on others.
    pub fn run_if_allowed(&self) {
        if std::thread::current().id() == self.ui_thread.load() {
            self.run();
        }
    }

    /// Call on the UI thread.
    pub fn run(&self) {
        // A host that loads plugins in the background has made this on another.
        self.ui_thread.store(std::thread::current().id());
        let params = &self.hosted.params;
        let Some(handler) = self.handler() else {
            // There is nobody to tell.
            return params.outbox.deliver(&params.store, |_, _| true);
        };
        if self.is_running.swap(true, Ordering::Acquire) {
            return;
        }
        params.outbox.deliver(&params.store, |id, edit| {
            let number = self.hosted.number(id);
            // SAFETY: the handler is alive, and this is its thread.
            unsafe {
                match edit {
                    Edit::Begin => handler.beginEdit(number),
                    Edit::Set(position) => handler.performEdit(number, position.into()),
                    Edit::End => handler.endEdit(number),
                };
            }
            // A host that drops the parameter would not know that there is something to save.
            if (id, edit) == (Id::Lookahead, Edit::End) {
                params.outbox.mark_dirty();
            }
            true
        });
        if params.outbox.take_dirty()
            && let Some(handler) = handler.cast::<IComponentHandler2>()
        {
            // SAFETY: as above.
            unsafe { handler.setDirty(1) };
        }
        let lookahead = params.store.lookahead();
        if self.told_lookahead.swap(lookahead) != lookahead {
            // Many hosts answer by reading the latency, without activating again.
            self.hosted.agreed_lookahead.store(lookahead);
            // SAFETY: as above.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
        self.is_running.store(false, Ordering::Release);
    }
}
