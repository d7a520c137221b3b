//! What the plugin asks of a CLAP host.

use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap_sys::ext::context_menu::*;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::host::clap_host;

use crate::formats::hosted::Hosted;

/// Calls a function of the host or of one of its extensions, if the host has it. The framework
/// would panic if it did not (`NP/clap/wrapper.rs:2752`).
macro_rules! call {
    ($self:ident, $table:expr, $function:ident($($argument:expr),*)) => {
        // SAFETY: the host outlives its plugins, and each method here names the threads it is for.
        $table.and_then(|table| table.$function).map(|function| unsafe { function($self.raw, $($argument),*) })
    };
}

pub struct Host {
    raw: &'static clap_host,
    gui: Option<&'static clap_host_gui>,
    menu: Option<&'static clap_host_context_menu>,
    latency: Option<&'static clap_host_latency>,
    params: Option<&'static clap_host_params>,
    state: Option<&'static clap_host_state>,
    tail: Option<&'static clap_host_tail>,
    hosted: Arc<Hosted>,
    /// True from an activation until it ends or a restart has been asked for.
    pub may_restart: AtomicBool,
}

impl Host {
    /// # Safety
    /// `raw` outlives the result, and the plugin is being initialised.
    pub unsafe fn new(raw: &'static clap_host, hosted: Arc<Hosted>) -> Self {
        /// # Safety
        /// `T` is the extension that `name` stands for.
        unsafe fn extension<T>(raw: &clap_host, name: &CStr) -> Option<&'static T> {
            // SAFETY: the caller's.
            unsafe { raw.get_extension?(raw, name.as_ptr()).cast::<T>().as_ref() }
        }
        // SAFETY: each field has its extension's type.
        unsafe {
            Self {
                raw,
                gui: extension(raw, CLAP_EXT_GUI),
                menu: extension(raw, CLAP_EXT_CONTEXT_MENU)
                    .or_else(|| extension(raw, CLAP_EXT_CONTEXT_MENU_COMPAT)),
                latency: extension(raw, CLAP_EXT_LATENCY),
                params: extension(raw, CLAP_EXT_PARAMS),
                state: extension(raw, CLAP_EXT_STATE),
                tail: extension(raw, CLAP_EXT_TAIL),
                hosted,
                may_restart: false.into(),
            }
        }
    }

    /// A new lookahead is a new latency, which CLAP allows only on activation. Any thread.
    pub fn restart_if_needed(&self) {
        if self.hosted.params.store.lookahead() != self.hosted.agreed_lookahead.load()
            && self.may_restart.swap(false, Ordering::Relaxed)
        {
            call!(self, Some(self.raw), request_restart());
        }
    }

    /// The editor has news. Any thread but the audio's.
    pub fn wake(&self) {
        call!(self, self.params, request_flush());
        call!(self, Some(self.raw), request_callback());
    }

    /// During activation.
    pub fn latency_changed(&self) {
        call!(self, self.latency, changed());
    }

    /// The audio thread.
    pub fn tail_changed(&self) {
        call!(self, self.tail, changed());
    }

    /// The main thread.
    pub fn values_changed(&self) {
        call!(self, self.params, rescan(CLAP_PARAM_RESCAN_VALUES));
    }

    /// The main thread.
    pub fn mark_dirty_if_needed(&self) {
        if self.hosted.params.outbox.take_dirty() {
            call!(self, self.state, mark_dirty());
        }
    }

    /// The main thread. The host answers by destroying the editor.
    pub fn editor_closed(&self) {
        call!(self, self.gui, closed(true));
    }

    /// The main thread, once there is an editor.
    pub fn has_menu(&self) -> bool {
        call!(self, self.menu, can_popup()) == Some(true)
    }

    /// The main thread. The place is in the editor's window.
    pub fn open_menu(&self, number: u32, [x, y]: [i32; 2]) {
        let target =
            clap_context_menu_target { kind: CLAP_CONTEXT_MENU_TARGET_KIND_PARAM, id: number };
        call!(self, self.menu, popup(&target, 0, x, y));
    }

    /// The main thread. Returns whether the host agreed.
    pub fn resize(&self, [width, height]: [u32; 2]) -> bool {
        call!(self, self.gui, request_resize(width, height)) == Some(true)
    }
}
