//! The editor, as a CLAP host holds it.
//!
//! **Guards** against the framework's extension, which panics in a host that has no `gui` extension
//! of its own. [`Embedded`] lists more. **Can go** when all of that is mended.

use std::ffi::{CStr, c_char};
use std::sync::{Arc, PoisonError};

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use super::instance::Instance;
use crate::formats::window::Embedded;

const API: &CStr = if cfg!(windows) {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};

pub static TABLE: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_api_supported),
    get_preferred_api: Some(get_preferred_api),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(get_size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(get_resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

/// # Safety
/// `plugin` is the host's argument.
unsafe fn with_editor(plugin: *const clap_plugin, work: impl FnOnce(&Embedded) -> bool) -> bool {
    // SAFETY: the caller's.
    unsafe { Instance::of(plugin) }.editor().is_some_and(|editor| work(&editor))
}

/// # Safety
/// Each place is null or can be written.
unsafe fn answer<A, B>(places: (*mut A, *mut B), values: (A, B)) -> bool {
    let can_write = !places.0.is_null() && !places.1.is_null();
    if can_write {
        // SAFETY: the caller's.
        unsafe {
            places.0.write(values.0);
            places.1.write(values.1);
        }
    }
    can_write
}

/// # Safety
/// `api` is null or a C string.
unsafe fn is_ours(api: *const c_char) -> bool {
    // SAFETY: the caller's.
    !api.is_null() && unsafe { CStr::from_ptr(api) } == API
}

unsafe extern "C" fn is_api_supported(
    plugin: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: the host's call, with a C string.
    !is_floating && unsafe { is_ours(api) && Embedded::is_possible(&Instance::of(plugin).hosted) }
}

unsafe extern "C" fn get_preferred_api(
    _plugin: *const clap_plugin,
    api: *mut *const c_char,
    is_floating: *mut bool,
) -> bool {
    // SAFETY: the host gives places for the answer.
    unsafe { answer((api, is_floating), (API.as_ptr(), false)) }
}

unsafe extern "C" fn create(
    plugin: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: the host's call, with its own arguments.
    let (this, is_supported) =
        unsafe { (Instance::of(plugin), is_api_supported(plugin, api, is_floating)) };
    let Some(host) = this.host.get().filter(|_| is_supported && this.editor().is_none()).cloned()
    else {
        return false;
    };
    let editor = Embedded::new(this.hosted.clone(), move || host.wake());
    *this.editor.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(editor));
    true
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the host's call.
    let this = unsafe { Instance::of(plugin) };
    let editor = this.editor.lock().unwrap_or_else(PoisonError::into_inner).take();
    drop(editor);
    // The end of a drag that was cut short.
    if this.hosted.params.outbox.has_news() {
        this.tell(|host| host.wake());
    }
}

unsafe extern "C" fn set_scale(plugin: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: the host's call.
    unsafe { with_editor(plugin, |editor| editor.set_scale(scale)) }
}

unsafe extern "C" fn get_size(
    plugin: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: the host's call, with places for the answer.
    unsafe { with_editor(plugin, |editor| answer((width, height), editor.tell_size().into())) }
}

unsafe extern "C" fn can_resize(_plugin: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn get_resize_hints(
    _plugin: *const clap_plugin,
    hints: *mut clap_gui_resize_hints,
) -> bool {
    // SAFETY: the host gives a place for the answer.
    let Some(hints) = (unsafe { hints.as_mut() }) else { return false };
    *hints = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    true
}

unsafe extern "C" fn adjust_size(
    plugin: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: the host's call, with a size to read and write.
    unsafe {
        let (Some(&given_width), Some(&given_height)) = (width.as_ref(), height.as_ref()) else {
            return false;
        };
        with_editor(plugin, |editor| {
            answer((width, height), editor.constrain([given_width, given_height]).into())
        })
    }
}

unsafe extern "C" fn set_size(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: the host's call.
    unsafe { with_editor(plugin, |editor| editor.set_size([width, height])) }
}

unsafe extern "C" fn set_parent(plugin: *const clap_plugin, window: *const clap_window) -> bool {
    // SAFETY: the host's call. Where X11 is used, its handle is as wide as the pointer that is read.
    unsafe {
        let Some(window) = window.as_ref().filter(|window| is_ours(window.api)) else {
            return false;
        };
        let this = Instance::of(plugin);
        with_editor(plugin, |editor| {
            this.tell(|host| this.hosted.params.host_menu.is_offered.store(host.has_menu()));
            // A host may move the editor to another parent. Some never call `show` the first time.
            editor.close();
            editor.open(window.specific.ptr) && editor.set_visible(true)
        })
    }
}

/// This and the title are for floating windows.
unsafe extern "C" fn set_transient(
    _plugin: *const clap_plugin,
    _window: *const clap_window,
) -> bool {
    false
}

unsafe extern "C" fn suggest_title(_plugin: *const clap_plugin, _title: *const c_char) {}

unsafe extern "C" fn show(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host's call.
    unsafe { with_editor(plugin, |editor| editor.set_visible(true)) }
}

unsafe extern "C" fn hide(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host's call.
    unsafe { with_editor(plugin, |editor| editor.set_visible(false)) }
}
