//! What one CLAP instance holds.

use std::ffi::CStr;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use clap_sys::ext::audio_ports::{
    CLAP_EXT_AUDIO_PORTS, clap_audio_port_info, clap_plugin_audio_ports,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

use super::host::Host;
use crate::Trundle;
use crate::formats::hosted::Hosted;
use crate::formats::window::Embedded;

/// The host's `clap_plugin` is the first field. It has the framework's `plugin_data`, by which the
/// framework's own extensions find their wrapper, so those are handed out as they are.
#[repr(C)]
pub struct Instance {
    pub plugin: clap_plugin,
    /// The functions that `plugin` had.
    pub framework: clap_plugin,
    pub raw_host: &'static clap_host,
    pub hosted: Arc<Hosted>,
    /// Set by `init`, before which the host may not be asked for its extensions.
    pub host: OnceLock<Arc<Host>>,
    pub editor: Mutex<Option<Arc<Embedded>>>,
    /// The main's channels, in the configuration that was selected at activation.
    pub channels: AtomicU32,
    pub latency_samples: AtomicU32,
    /// As the host was last told.
    pub tail_samples: AtomicU32,
    pub _wrapper: Arc<Wrapper<Trundle>>,
}

impl Instance {
    /// # Safety
    /// `plugin` came from `life::create` and has not been destroyed, as CLAP promises of every call.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the caller's.
        unsafe { &*plugin.cast() }
    }

    /// # Safety
    /// `T` is the extension that `name` stands for.
    pub unsafe fn framework_extension<T>(&self, name: &CStr) -> Option<&T> {
        // SAFETY: the caller's.
        unsafe { self.framework.get_extension?(&self.plugin, name.as_ptr()).cast::<T>().as_ref() }
    }

    pub fn tell(&self, what: impl FnOnce(&Host)) {
        if let Some(host) = self.host.get() {
            what(host);
        }
    }

    pub fn editor(&self) -> Option<Arc<Embedded>> {
        self.editor.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn tail(&self) -> u32 {
        self.hosted.tail(self.hosted.feed.sample_rate.load())
    }

    pub fn selected_channels(&self) -> Option<u32> {
        // SAFETY: the extension has this type, and zero is valid for each field of its answer.
        unsafe {
            let ports: &clap_plugin_audio_ports = self.framework_extension(CLAP_EXT_AUDIO_PORTS)?;
            let mut output: clap_audio_port_info = std::mem::zeroed();
            ports.get?(&self.plugin, 0, false, &mut output).then_some(output.channel_count)
        }
    }
}
