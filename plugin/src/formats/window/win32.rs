//! What baseview leaves out on Windows.
//!
//! **Guards** against baseview's message hook, which takes every key while the window has the focus
//! (`platform/win/hook.rs`). A hook of ours runs around it, and readdresses to the parent window what
//! the editor has declined, so the host's own loop and shortcuts get it. **Can go** when baseview's
//! hook leaves ignored keys alone.

use std::cell::Cell;
use std::ptr::null_mut;

use keyboard_types::KeyboardEvent;
use raw_window_handle::RawWindowHandle;
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::Graphics::Gdi::{GetDC, GetDeviceCaps, LOGPIXELSX, ReleaseDC};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::{PCWSTR, w};

/// A property that marks the editor's windows.
const MARK: PCWSTR = w!("Trundle's editor");

thread_local! {
    /// Whether the key that the hook is passing is the host's.
    static IS_DECLINED: Cell<bool> = const { Cell::new(false) };
}

/// Whether there is OpenGL is known only once a window has been tried.
pub fn check_system() -> Result<(), &'static str> {
    Ok(())
}

/// Pixels to a point. Windows answers 1 for a host that leaves scaling to it.
pub fn system_scale() -> f64 {
    // SAFETY: the screen's context is released after its one use.
    unsafe {
        let screen = GetDC(null_mut());
        let dots_per_inch = GetDeviceCaps(screen, LOGPIXELSX as i32);
        ReleaseDC(null_mut(), screen);
        f64::from(dots_per_inch.max(96)) / 96.0
    }
}

pub struct Native {
    window: HWND,
    /// Null in the standalone.
    hook: HHOOK,
}

impl Native {
    pub fn new(window: RawWindowHandle, has_host: bool) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window else { return None };
        let window = handle.hwnd.get() as HWND;
        // SAFETY: the mark is never followed, and both are removed in `drop`, before the library can
        // be unloaded.
        let hook = || unsafe {
            SetPropW(window, MARK, window);
            SetWindowsHookExW(WH_GETMESSAGE, Some(readdress), null_mut(), GetCurrentThreadId())
        };
        Some(Self { window, hook: if has_host { hook() } else { null_mut() } })
    }

    /// Whether the window can be seen.
    pub fn look(&self) -> bool {
        // SAFETY: these accept a window that has gone.
        unsafe {
            IsWindowVisible(self.window) != 0 && IsIconic(GetAncestor(self.window, GA_ROOT)) == 0
        }
    }

    /// Only X11 has a use for this and the next two.
    pub fn note_frame(&self) {}

    pub fn note_resize(&self) {}

    pub fn read_key(&self, event: KeyboardEvent) -> Option<KeyboardEvent> {
        Some(event)
    }

    pub fn pass_key_on(&self) {
        IS_DECLINED.set(true);
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        if !self.hook.is_null() {
            // SAFETY: the hook is ours, and a window that has gone is accepted.
            unsafe {
                UnhookWindowsHookEx(self.hook);
                RemovePropW(self.window, MARK);
            }
        }
    }
}

unsafe extern "system" fn readdress(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: with this code, Windows passes a message that the hook may change.
    unsafe {
        let pass = || CallNextHookEx(null_mut(), code, removal, message);
        let message = message as *mut MSG;
        let is_key = code == HC_ACTION as i32
            && removal == PM_REMOVE as WPARAM
            && matches!((*message).message, WM_KEYDOWN | WM_KEYUP | WM_SYSKEYDOWN | WM_SYSKEYUP);
        if !is_key || GetPropW((*message).hwnd, MARK).is_null() {
            return pass();
        }
        let original = *message;
        // baseview gives a key with Alt to the system as well, which would act on it before the host.
        if original.message == WM_SYSKEYDOWN {
            (*message).message = WM_KEYDOWN;
        }
        IS_DECLINED.set(false);
        let result = pass();
        // The flag stays up, so that the hook of another editor, around this one, restores it too.
        if IS_DECLINED.get() {
            *message = MSG { hwnd: GetParent(original.hwnd), ..original };
        }
        result
    }
}
