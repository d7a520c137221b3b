//! The parameter and state extensions.

use std::ffi::c_char;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::{
    CLAP_EXT_PARAMS, CLAP_PARAM_IS_ENUM, clap_param_info, clap_plugin_params,
};
use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use trundle_dsp::{Id, Kind};

use super::audio::Lists;
use super::host::Host;
use super::instance::Instance;
use crate::formats::hosted::Events;
use crate::state;

pub static TABLE: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(get_info),
    get_value: Some(get_value),
    value_to_text: Some(value_to_text),
    text_to_value: Some(text_to_value),
    flush: Some(flush),
};

pub static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

/// Calls the framework's function, and gives whether it succeeded.
macro_rules! forward {
    ($function:ident($plugin:ident, $($argument:expr),+)) => {
        // SAFETY: the host's call, with its own arguments.
        unsafe {
            let function = Instance::of($plugin).framework_extension::<clap_plugin_params>(CLAP_EXT_PARAMS).and_then(|table| table.$function);
            function.is_some_and(|function| function($plugin, $($argument),+))
        }
    };
}

/// What the framework's `plugin` calls the parameter at `index`.
pub fn number(plugin: &clap_plugin, index: usize) -> Option<u32> {
    // SAFETY: the extension has this type, and zero is valid for each field of its answer.
    unsafe {
        let table = plugin.get_extension?(plugin, CLAP_EXT_PARAMS.as_ptr())
            .cast::<clap_plugin_params>()
            .as_ref()?;
        let mut info: clap_param_info = std::mem::zeroed();
        table.get_info?(plugin, index as u32, &mut info).then_some(info.id)
    }
}

unsafe extern "C" fn count(_plugin: *const clap_plugin) -> u32 {
    Id::ALL.len() as u32
}

/// **Guards** against a panic at the index just past the last (`NP/clap/wrapper.rs:3163`).
/// **Can go** when that bound is right.
unsafe extern "C" fn get_info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    let Some(id) = Id::ALL.get(index as usize) else { return false };
    let is_known = forward!(get_info(plugin, index, info));
    // SAFETY: the framework succeeds only if it could write to `info`.
    if is_known && let Some(info) = unsafe { info.as_mut() } {
        let name = id.group().name().bytes().chain([0]);
        info.module.iter_mut().zip(name).for_each(|(place, byte)| *place = byte as c_char);
        if matches!(id.parameter().kind, Kind::Choice(_)) {
            info.flags |= CLAP_PARAM_IS_ENUM;
        }
    }
    is_known
}

unsafe extern "C" fn get_value(plugin: *const clap_plugin, number: u32, answer: *mut f64) -> bool {
    // SAFETY: the host's call, with a place for the answer.
    let (hosted, answer) = unsafe { (&Instance::of(plugin).hosted, answer.as_mut()) };
    let (Some(id), Some(answer)) = (hosted.find(number), answer) else { return false };
    let store = &hosted.params.store;
    *answer = f64::from(store.position(id) * store.control(id).steps());
    true
}

unsafe extern "C" fn value_to_text(
    plugin: *const clap_plugin,
    number: u32,
    value: f64,
    text: *mut c_char,
    room: u32,
) -> bool {
    forward!(value_to_text(plugin, number, value, text, room))
}

unsafe extern "C" fn text_to_value(
    plugin: *const clap_plugin,
    number: u32,
    text: *const c_char,
    value: *mut f64,
) -> bool {
    forward!(text_to_value(plugin, number, text, value))
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: the host's call, with its lists.
    let (this, mut events) =
        unsafe { (Instance::of(plugin), Lists::new(&Instance::of(plugin).hosted, input, output)) };
    events.send_edits();
    events.apply(usize::MAX, &mut |_| {});
    this.tell(Host::restart_if_needed);
}

/// The state follows its length, in eight bytes.
unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: the host's call, with its stream.
    let (this, write) = unsafe { (Instance::of(plugin), stream.as_ref().and_then(|it| it.write)) };
    let (Some(write), Ok(json)) = (write, state::save(&this.hosted.params)) else { return false };
    let bytes = [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat();
    // SAFETY: `part` is as long as is said.
    state::write_stream(&bytes, |part| unsafe {
        write(stream, part.as_ptr().cast(), part.len() as u64)
    })
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: the host's call, with its stream.
    let (this, read) = unsafe { (Instance::of(plugin), stream.as_ref().and_then(|it| it.read)) };
    let Some(read) = read else { return false };
    // SAFETY: `part` has the room that is named.
    let bytes = state::read_stream(|part| unsafe {
        read(stream, part.as_mut_ptr().cast(), part.len() as u64)
    });
    let json = bytes.get(size_of::<u64>()..).unwrap_or_default();
    let is_loaded = state::load(&this.hosted.params, json);
    if is_loaded {
        this.tell(Host::values_changed);
        this.tell(Host::restart_if_needed);
    }
    is_loaded
}
