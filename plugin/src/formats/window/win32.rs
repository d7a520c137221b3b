//! What baseview leaves out on Windows.
//!
//! **Guards** against baseview's message hook, which takes every key while the window has the focus
//! (`platform/win/hook.rs`). A hook of ours runs first, and readdresses to the parent window what
//! the editor does not keep, so the host's own loop and shortcuts get it. **Can go** when baseview's
//! hook leaves ignored keys alone.

use std::ptr::null_mut;

use raw_window_handle::RawWindowHandle;
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::Graphics::Gdi::{GetDC, GetDeviceCaps, LOGPIXELSX, ReleaseDC};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::{PCWSTR, w};

use crate::editor::Keys;

/// A property of the window: one more than the index of the keys that it keeps.
const KEPT: PCWSTR = w!("Trundle's keys");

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

/// Handles are kept as numbers, since any thread may pass them to the calls that are made here.
pub struct Native {
    window: isize,
    hook: isize,
}

impl Native {
    /// Call on the window's thread.
    pub fn new(window: RawWindowHandle, has_host: bool) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window else { return None };
        // SAFETY: the hook is removed in `drop`, before the library can be unloaded.
        let hook = || unsafe {
            SetWindowsHookExW(WH_GETMESSAGE, Some(readdress), null_mut(), GetCurrentThreadId())
        };
        let native =
            Self { window: handle.hwnd.get(), hook: if has_host { hook() as isize } else { 0 } };
        native.keep(Keys::Tab);
        Some(native)
    }

    pub fn is_visible(&self) -> bool {
        let window = self.window as HWND;
        // SAFETY: these accept a window that has gone.
        unsafe { IsWindowVisible(window) != 0 && IsIconic(GetAncestor(window, GA_ROOT)) == 0 }
    }

    /// Only X11 has anything to do here.
    pub fn tend(&self) {}

    pub fn keep(&self, keys: Keys) {
        if self.hook != 0 {
            // SAFETY: the value is only ever read back as a number.
            unsafe { SetPropW(self.window as HWND, KEPT, (keys as usize + 1) as _) };
        }
    }

    /// The hook has done it already.
    pub fn forward_keys(&self) {}
}

impl Drop for Native {
    fn drop(&mut self) {
        if self.hook != 0 {
            // SAFETY: the hook is ours, and a window that has gone is accepted.
            unsafe {
                UnhookWindowsHookEx(self.hook as HHOOK);
                RemovePropW(self.window as HWND, KEPT);
            }
        }
    }
}

unsafe extern "system" fn readdress(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: with this code, Windows passes a message that the hook may change.
    unsafe {
        if code == HC_ACTION as i32
            && let Some(message) = (message as *mut MSG).as_mut()
            && matches!(message.message, WM_KEYDOWN | WM_KEYUP | WM_SYSKEYDOWN | WM_SYSKEYUP)
            && let Some(kept) =
                Keys::ALL.get((GetPropW(message.hwnd, KEPT) as usize).wrapping_sub(1))
        {
            let is_shortcut =
                [VK_CONTROL, VK_MENU].into_iter().any(|key| GetKeyState(key.into()) < 0);
            if !kept.includes(named(message.wParam as VIRTUAL_KEY), is_shortcut) {
                message.hwnd = GetParent(message.hwnd);
            }
        }
        CallNextHookEx(null_mut(), code, removal, message)
    }
}

fn named(key: VIRTUAL_KEY) -> Option<egui::Key> {
    Some(match key {
        VK_BACK => egui::Key::Backspace,
        VK_TAB => egui::Key::Tab,
        VK_RETURN => egui::Key::Enter,
        VK_ESCAPE => egui::Key::Escape,
        VK_HOME => egui::Key::Home,
        VK_LEFT => egui::Key::ArrowLeft,
        VK_UP => egui::Key::ArrowUp,
        VK_RIGHT => egui::Key::ArrowRight,
        VK_DOWN => egui::Key::ArrowDown,
        VK_END => egui::Key::End,
        VK_DELETE => egui::Key::Delete,
        _ => return None,
    })
}
