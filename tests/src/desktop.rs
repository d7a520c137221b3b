//! A host's window on Windows.

// Each `unsafe` here is a plain call to Windows, with a live window or memory of the size it names.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::w;

use crate::display::Picture;

pub struct Frame {
    window: HWND,
    /// The keys that the host's loop has seen go down.
    pub keys: Vec<VIRTUAL_KEY>,
}

impl Frame {
    pub fn new([width, height]: [u32; 2]) -> Self {
        let class = WNDCLASSW {
            hbrBackground: unsafe { GetStockObject(BLACK_BRUSH) },
            lpfnWndProc: Some(DefWindowProcW),
            lpszClassName: w!("Frame"),
            ..WNDCLASSW::default()
        };
        let style = WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN;
        unsafe {
            RegisterClassW(&class);
            let window = CreateWindowExW(
                0,
                class.lpszClassName,
                null(),
                style,
                0,
                0,
                width as i32,
                height as i32,
                null_mut(),
                null_mut(),
                null_mut(),
                null(),
            );
            assert!(!window.is_null());
            SetForegroundWindow(window);
            Self { window, keys: Vec::new() }
        }
    }

    pub fn handle(&self) -> *mut c_void {
        self.window
    }

    /// The editor's window.
    pub fn child(&self) -> Option<HWND> {
        Some(unsafe { GetWindow(self.window, GW_CHILD) }).filter(|child| !child.is_null())
    }

    /// Handles some of the messages that are waiting. An editor that is drawing never runs out.
    pub fn pump(&mut self) {
        let mut message = MSG::default();
        for _ in 0..20 {
            if unsafe { PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) } == 0 {
                return;
            }
            if (message.hwnd, message.message) == (self.window, WM_KEYDOWN) {
                self.keys.push(message.wParam as VIRTUAL_KEY);
            }
            unsafe {
                TranslateMessage(&message);
                DispatchMessageW(&message);
            }
        }
    }

    /// Moves the pointer to a place in the editor, and sends `button`, such as `MOUSEEVENTF_LEFTUP`.
    pub fn point(&self, [x, y]: [usize; 2], button: MOUSE_EVENT_FLAGS) {
        unsafe {
            SetCursorPos(x as i32, y as i32);
            mouse_event(button, 0, 0, 0, 0);
        }
    }

    pub fn press(&self, key: VIRTUAL_KEY) {
        let code = unsafe { MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) } as u8;
        [0, KEYEVENTF_KEYUP]
            .into_iter()
            .for_each(|flags| unsafe { keybd_event(key as u8, code, flags, 0) });
    }

    /// What the editor has put on show. It is read through OpenGL, because Wine 8 fails to copy any
    /// child window's OpenGL picture to the screen.
    pub fn picture(&self) -> Option<Picture> {
        let (child, mut area) = (self.child()?, RECT::default());
        unsafe {
            GetClientRect(child, &mut area);
            let (size, surface) = ([area.right as usize, area.bottom as usize], GetDC(child));
            let (context, mut bytes) =
                (wglCreateContext(surface), vec![0u8; 4 * size[0] * size[1]]);
            assert_ne!(wglMakeCurrent(surface, context), 0);
            // Software OpenGL keeps the picture only in the back buffer.
            for buffer in [GL_FRONT, GL_BACK] {
                if bytes[0] == 0 {
                    glReadBuffer(buffer);
                    glReadPixels(
                        0,
                        0,
                        area.right,
                        area.bottom,
                        GL_BGRA_EXT,
                        GL_UNSIGNED_BYTE,
                        bytes.as_mut_ptr().cast(),
                    );
                }
            }
            wglMakeCurrent(null_mut(), null_mut());
            wglDeleteContext(context);
            ReleaseDC(child, surface);
            let from_the_top: Vec<&[u8]> = bytes.chunks(4 * size[0]).rev().collect();
            Some(Picture::from_screen(size, &from_the_top.concat()))
        }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        unsafe { DestroyWindow(self.window) };
    }
}
