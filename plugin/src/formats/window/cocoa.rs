//! macOS. baseview passes ignored keys up the responder chain, AppKit draws no hidden view, and hosts
//! give sizes in points, so a window needs nothing more.

use keyboard_types::KeyboardEvent;
use raw_window_handle::RawWindowHandle;

/// **Guards** against baseview, which crashes before macOS 14 by asking a view for a display link
/// (`wrappers/appkit/view.rs:126`). **Can go** when it has another way to time its frames.
pub fn check_system() -> Result<(), &'static str> {
    objc2::available!(macos = 14.0).then_some(()).ok_or("it needs macOS 14 or later")
}

pub fn system_scale() -> f64 {
    1.0
}

/// There is never one.
pub enum Native {}

impl Native {
    pub fn new(_window: RawWindowHandle, _has_host: bool) -> Option<Self> {
        None
    }

    pub fn look(&self) -> bool {
        match *self {}
    }

    pub fn note_frame(&self) {}

    pub fn note_resize(&self) {}

    pub fn read_key(&self, event: KeyboardEvent) -> Option<KeyboardEvent> {
        Some(event)
    }

    pub fn pass_key_on(&self) {}
}
