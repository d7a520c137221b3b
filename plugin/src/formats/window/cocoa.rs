//! macOS needs no guard here. baseview passes ignored keys up the responder chain, AppKit draws no
//! hidden view, and hosts give sizes in points.

use raw_window_handle::RawWindowHandle;

use crate::editor::Keys;

pub fn system_scale() -> f64 {
    1.0
}

/// There is never one.
pub enum Native {}

impl Native {
    pub fn new(_window: RawWindowHandle, _has_host: bool) -> Option<Self> {
        None
    }

    pub fn is_visible(&self) -> bool {
        match *self {}
    }

    pub fn tend(&self) {
        match *self {}
    }

    pub fn keep(&self, _keys: Keys) {
        match *self {}
    }

    pub fn forward_keys(&self) {
        match *self {}
    }
}
