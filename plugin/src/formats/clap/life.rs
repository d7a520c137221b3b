//! An instance's life, its latency, and the list of its extensions.

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock};

use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::params::CLAP_EXT_PARAMS;
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

use super::host::Host;
use super::instance::Instance;
use super::{audio, gui, params};
use crate::Trundle;
use crate::formats::hosted::Hosted;
use crate::processor::usual_layout;

/// # Safety
/// `raw_host` outlives the instance.
pub unsafe fn create(raw_host: &'static clap_host) -> *const clap_plugin {
    // SAFETY: the caller's.
    let make = || unsafe { Wrapper::<Trundle>::new(raw_host) };
    let (hosted, wrapper) = Hosted::new(make, |wrapper, index| {
        params::number(&wrapper.clap_plugin.borrow(), index).unwrap_or_default()
    });
    let framework = *wrapper.clap_plugin.borrow();
    let plugin = clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        start_processing: Some(audio::start),
        stop_processing: Some(audio::stop),
        reset: Some(audio::reset),
        process: Some(audio::process),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
        ..framework
    };
    let instance = Instance {
        plugin,
        framework,
        raw_host,
        hosted,
        host: OnceLock::new(),
        editor: Mutex::default(),
        channels: 0.into(),
        latency_samples: 0.into(),
        tail_samples: 0.into(),
        _wrapper: wrapper,
    };
    Box::into_raw(Box::new(instance)).cast()
}

/// The framework's is not called, so it knows no extension of the host and calls none.
unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host's call, at the time that `Host::new` asks for.
    unsafe {
        let this = Instance::of(plugin);
        this.host.get_or_init(|| Arc::new(Host::new(this.raw_host, this.hosted.clone())));
        // REAPER and FL Studio are reported to ignore `mark_dirty` (DISTRHO/DPF#539).
        this.hosted.params.misses_other_edits.store(true);
    }
    true
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: it came from `create`, and the host is done with it.
    drop(unsafe { Box::from_raw(plugin.cast::<Instance>().cast_mut()) });
}

/// **Guards** against `NP/clap/wrapper.rs:450`, which announces a latency that was set during
/// activation by asking for another activation, and asks for one more when offline rendering starts.
/// It is never activated, and so does neither. **Can go** when it calls `changed` there.
unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    sample_rate: f64,
    _least: u32,
    _most: u32,
) -> bool {
    // SAFETY: the host's call.
    let this = unsafe { Instance::of(plugin) };
    let Some(channels) = this.selected_channels() else { return false };
    if !this.hosted.activate(sample_rate as f32, usual_layout(channels as usize)) {
        return false;
    }
    this.channels.store(channels, Ordering::Relaxed);
    this.tail_samples.store(this.tail(), Ordering::Relaxed);
    let latency = this.hosted.feed.latency_samples.load();
    if this.latency_samples.swap(latency, Ordering::Relaxed) != latency {
        this.tell(Host::latency_changed);
    }
    this.tell(|host| host.may_restart.store(true, Ordering::Relaxed));
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: the host's call.
    unsafe { Instance::of(plugin) }.tell(|host| host.may_restart.store(false, Ordering::Relaxed));
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host's call.
    let this = unsafe { Instance::of(plugin) };
    this.tell(|host| {
        host.restart_if_needed();
        host.mark_dirty_if_needed();
        match this.editor() {
            Some(editor) if editor.take_failure() => host.editor_closed(),
            Some(editor) => {
                editor.negotiate_size(|size| host.resize(size));
                if let Some((number, place)) = editor.take_menu() {
                    host.open_menu(number, place);
                }
            }
            None => {}
        }
    });
}

unsafe extern "C" fn get_extension(
    plugin: *const clap_plugin,
    name: *const c_char,
) -> *const c_void {
    fn erased<T>(table: &'static T) -> *const c_void {
        std::ptr::from_ref(table).cast()
    }
    if name.is_null() {
        return std::ptr::null();
    }
    // SAFETY: the host's call, with a C string. The framework's table is passed on unread.
    unsafe {
        match CStr::from_ptr(name) {
            name if name == CLAP_EXT_GUI => erased(&gui::TABLE),
            name if name == CLAP_EXT_LATENCY => erased(&LATENCY),
            name if name == CLAP_EXT_PARAMS => erased(&params::TABLE),
            name if name == CLAP_EXT_STATE => erased(&params::STATE),
            name if name == CLAP_EXT_TAIL => erased(&TAIL),
            name => Instance::of(plugin)
                .framework_extension(name)
                .map_or(std::ptr::null(), std::ptr::from_ref),
        }
    }
}

static LATENCY: clap_plugin_latency = {
    unsafe extern "C" fn get(plugin: *const clap_plugin) -> u32 {
        // SAFETY: the host's call.
        unsafe { Instance::of(plugin) }.latency_samples.load(Ordering::Relaxed)
    }
    clap_plugin_latency { get: Some(get) }
};

static TAIL: clap_plugin_tail = {
    unsafe extern "C" fn get(plugin: *const clap_plugin) -> u32 {
        // SAFETY: the host's call.
        unsafe { Instance::of(plugin) }.tail()
    }
    clap_plugin_tail { get: Some(get) }
};
