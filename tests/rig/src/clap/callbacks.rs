//! What the plugin may ask of the host, and when.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clack_extensions::context_menu::{
    ContextMenuBuilder, ContextMenuTarget, HostContextMenu, HostContextMenuImpl,
};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

use crate::host::Witness;

pub struct Host;

#[derive(Default)]
pub struct Requests {
    pub witness: Arc<Witness>,
    /// Whether the host has none of the extensions, all of which are optional.
    pub is_bare: bool,
    pub is_activating: AtomicBool,
    pub has_new_latency: AtomicBool,
    pub callback: AtomicBool,
    pub flush: AtomicBool,
}

pub struct MainThread<'a>(pub &'a Requests);

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, requests: &Requests) {
        if !requests.is_bare {
            builder
                .register::<HostLatency>()
                .register::<HostContextMenu>()
                .register::<HostGui>()
                .register::<HostParams>()
                .register::<HostThreadCheck>();
        }
    }
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.witness.require(!self.is_activating.load(Relaxed), "an activation asked for another");
        self.witness.heard().restarts += 1;
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, Relaxed);
    }
}

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostThreadCheckImpl for Requests {
    fn is_main_thread(&self) -> bool {
        self.witness.is_main_thread()
    }

    fn is_audio_thread(&self) -> bool {
        Witness::is_audio_thread()
    }
}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.0.witness.require_main_thread("latency.changed");
        self.0.witness.require(
            self.0.is_activating.load(Relaxed),
            "the latency changed outside an activation",
        );
        self.0.has_new_latency.store(true, Relaxed);
    }
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {
        self.witness.require(!Witness::is_audio_thread(), "the audio thread asked for a flush");
        self.flush.store(true, Relaxed);
    }
}

impl HostParamsImplMainThread for MainThread<'_> {
    fn rescan(&self, _flags: ParamRescanFlags) {
        self.0.witness.require_main_thread("params.rescan");
    }

    fn clear(&self, _param: ClapId, _flags: ParamClearFlags) {
        self.0.witness.require_main_thread("params.clear");
    }
}

/// The parent windows here are large, and always on show.
impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.witness.heard().asked_size = Some([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _was_destroyed: bool) {
        self.witness.heard().is_editor_closed = true;
    }
}

/// It has a menu of its own, and no entries for a plugin's.
impl HostContextMenuImpl for MainThread<'_> {
    fn populate(&self, _: ContextMenuTarget, _: &mut ContextMenuBuilder) -> Result<(), HostError> {
        Ok(())
    }

    fn perform(&self, _: ContextMenuTarget, _: ClapId) -> Result<(), HostError> {
        Err(HostError::Message("there is no such entry"))
    }

    fn can_popup(&self) -> bool {
        self.0.witness.require_main_thread("context_menu.can_popup");
        true
    }

    fn popup(&self, target: ContextMenuTarget, _: i32, x: i32, y: i32) -> Result<(), HostError> {
        self.0.witness.require_main_thread("context_menu.popup");
        if let ContextMenuTarget::Param(number) = target {
            self.0.witness.heard().menu = Some((number.get(), [x, y]));
        }
        Ok(())
    }
}
