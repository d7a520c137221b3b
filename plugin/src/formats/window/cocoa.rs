//! macOS. baseview passes ignored keys up the responder chain, AppKit draws no hidden view, and hosts
//! give sizes in points, so a window needs little more.

use std::cell::Cell;
use std::ptr::NonNull;

use baseview::TimerHandle;
use keyboard_types::KeyboardEvent;
use objc2::runtime::{AnyClass, AnyObject, Bool, Imp, Sel};
use objc2::{class, msg_send, sel};
use raw_window_handle::RawWindowHandle;

use crate::editor::Keys;

/// Of `NSEventModifierFlags`.
const COMMAND: usize = 1 << 20;

unsafe extern "C" {
    static NSRunLoopCommonModes: &'static AnyObject;
}

thread_local! {
    /// The view in which a text field is being typed in.
    static TYPING: Cell<Option<NonNull<AnyObject>>> = const { Cell::new(None) };
}

/// **Guards** against baseview, which crashes before macOS 14 by asking a view for a display link
/// (`wrappers/appkit/view.rs:126`). **Can go** when it has another way to time its frames.
pub fn check_system() -> Result<(), &'static str> {
    objc2::available!(macos = 14.0).then_some(()).ok_or("it needs macOS 14 or later")
}

pub fn system_scale() -> f64 {
    1.0
}

/// **Guards** against baseview, whose timer stops during a modal dialog or a menu (`macos/timer.rs:69`).
/// **Can go** when it adds the timer to the common modes.
pub fn keep_ticking(timer: &TimerHandle) {
    // SAFETY: in the pinned version a handle is only a pointer to its `NSTimer`, and `transmute` checks the size.
    // The view keeps the timer alive, and ends it in every mode.
    unsafe {
        let timer: NonNull<AnyObject> = std::mem::transmute(timer.clone());
        let run_loop: *mut AnyObject = msg_send![class!(NSRunLoop), currentRunLoop];
        let () = msg_send![run_loop, addTimer: timer.as_ref(), forMode: NSRunLoopCommonModes];
    }
}

/// **Guards** against baseview, which leaves Command with A, C, V, X, Y or Z to the host's Edit menu even in a
/// text field. **Can go** when its view has this method.
extern "C-unwind" fn perform_key_equivalent(view: &AnyObject, _: Sel, event: &AnyObject) -> Bool {
    // SAFETY: AppKit passes a view and a key's event, which have these methods.
    unsafe {
        let flags: usize = msg_send![event, modifierFlags];
        let window: *mut AnyObject = msg_send![view, window];
        let characters: *mut AnyObject = msg_send![event, charactersIgnoringModifiers];
        if flags & COMMAND == 0
            || TYPING.get() != Some(view.into())
            || window.is_null()
            || characters.is_null()
        {
            return Bool::NO;
        }
        let responder: *const AnyObject = msg_send![window, firstResponder];
        let text: *const std::ffi::c_char = msg_send![characters, UTF8String];
        let is_ours = std::ptr::eq(responder, view)
            && !text.is_null()
            && matches!(std::ffi::CStr::from_ptr(text).to_bytes(), [key] if b"acvxyz".contains(&key.to_ascii_lowercase()));
        if is_ours {
            let () = msg_send![view, keyDown: event];
        }
        is_ours.into()
    }
}

pub struct Native {
    view: NonNull<AnyObject>,
}

impl Native {
    pub fn new(window: RawWindowHandle, _has_host: bool) -> Option<Self> {
        let RawWindowHandle::AppKit(handle) = window else { return None };
        let view: NonNull<AnyObject> = handle.ns_view.cast();
        let method = perform_key_equivalent as extern "C-unwind" fn(_, _, _) -> _;
        let types = if cfg!(target_arch = "aarch64") { c"B@:@" } else { c"c@:@" };
        // SAFETY: the view is alive, baseview has made its class for it alone, and `types` are the method's.
        unsafe {
            let class: *const AnyClass = view.as_ref().class();
            let method = std::mem::transmute::<extern "C-unwind" fn(_, _, _) -> _, Imp>(method);
            objc2::ffi::class_addMethod(
                class.cast_mut(),
                sel!(performKeyEquivalent:),
                method,
                types.as_ptr(),
            );
        }
        Some(Self { view })
    }

    pub fn look(&self) -> bool {
        true
    }

    pub fn note_frame(&self) {}

    pub fn note_resize(&self) {}

    pub fn note_keys(&self, keys: Keys) {
        if keys == Keys::Typing || TYPING.get() == Some(self.view) {
            TYPING.set((keys == Keys::Typing).then_some(self.view));
        }
    }

    pub fn read_key(&self, event: KeyboardEvent) -> Option<KeyboardEvent> {
        Some(event)
    }

    pub fn pass_key_on(&self) {}
}

impl Drop for Native {
    fn drop(&mut self) {
        self.note_keys(Keys::Tab);
    }
}
