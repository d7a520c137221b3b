//! What baseview leaves out on X11, done through a connection of our own.
//!
//! **Guards** against baseview's taking every key while the window is hovered or focused, and
//! dropping those that the editor ignores (`platform/x11/event_loop.rs:298`). **Can go** when it
//! passes them to the parent window.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use crossbeam::atomic::AtomicCell;
use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT, KeyButMask,
    KeyPressEvent, MapState, PropMode,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::editor::Keys;

/// How often the host is woken after a resize. It may still be busy with that at the first.
const WAKINGS: u8 = 3;

/// Pixels to a point, by the rule that baseview will use once the window is there.
pub fn system_scale() -> f64 {
    let dots_per_inch = || {
        let resources =
            x11rb::resource_manager::new_from_default(&x11rb::connect(None).ok()?.0).ok()?;
        resources.get_value::<u32>("Xft.dpi", "").ok()?
    };
    dots_per_inch().map_or(1.0, |dots| f64::from(dots) / 96.0)
}

pub struct Native {
    connection: RustConnection,
    window: u32,
    kept: AtomicCell<Keys>,
    /// The keys that the host has seen go down, and so must see come up.
    down: Mutex<HashSet<u8>>,
    has_drawn: AtomicCell<bool>,
    wakings_left: AtomicCell<u8>,
}

impl Native {
    pub fn new(window: RawWindowHandle, has_host: bool) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window else { return None };
        let (connection, window) = (x11rb::connect(None).ok()?.0, handle.window as u32);
        if has_host {
            let events = ChangeWindowAttributesAux::new().event_mask(
                EventMask::KEY_PRESS | EventMask::KEY_RELEASE | EventMask::STRUCTURE_NOTIFY,
            );
            connection.change_window_attributes(window, &events).ok()?.check().ok()?;
        }
        Some(Self {
            connection,
            window,
            kept: Keys::Tab.into(),
            down: Mutex::default(),
            has_drawn: false.into(),
            wakings_left: 0.into(),
        })
    }

    /// False if it or any window around it is unmapped, as a minimised one is.
    pub fn is_visible(&self) -> bool {
        let attributes = self
            .connection
            .get_window_attributes(self.window)
            .ok()
            .and_then(|cookie| cookie.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state == MapState::VIEWABLE)
    }

    /// Call a few times a second while the window can be seen.
    pub fn tend(&self) {
        if !self.has_drawn.load() {
            self.prompt_first_frame();
        }
        if self.wakings_left.fetch_update(|left| left.checked_sub(1)).is_ok() {
            self.wake_host();
        }
        let _ = self.connection.flush();
    }

    /// Sends whoever watches the window an event that changes nothing.
    ///
    /// **Guards** against JUCE, which reads X events only when more arrive. The notice of a resize can
    /// so wait until the user closes the editor, and JUCE then answers it through a deleted object
    /// (`XEmbedComponent`, on `ConfigureNotify`). **Can go** when it no longer does.
    fn wake_host(&self) {
        let (name, text) = (AtomEnum::WM_ICON_NAME, AtomEnum::STRING);
        let _ = self.connection.change_property8(
            PropMode::REPLACE,
            self.window,
            name,
            text,
            b"Trundle",
        );
    }

    /// Has the server repeat its answer to baseview's first request for a frame.
    ///
    /// **Guards** against baseview, which listens for that answer only once the window is shown, and
    /// asks for no other frame until it has come (`platform/x11/present.rs`). A request made sooner,
    /// as any zoom makes, can leave the window black for good. An answer that it is not waiting for
    /// is ignored. **Can go** when it listens from the start.
    fn prompt_first_frame(&self) {
        const FIRST_SERIAL: u32 = 0;
        let _ = self.connection.present_notify_msc(self.window, FIRST_SERIAL, 0, 1, 0);
    }

    /// Call in each frame.
    pub fn keep(&self, keys: Keys) {
        self.has_drawn.store(true);
        self.kept.store(keys);
    }

    /// Sends the parent window each key since the last call that the editor does not keep. A resize
    /// among those events is noted for `tend`.
    pub fn forward_keys(&self) {
        let mut down = self.down.lock().unwrap_or_else(PoisonError::into_inner);
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            match event {
                // The host has seen what it sent itself, and might send it back for ever.
                _ if event.sent_event() => {}
                Event::KeyPress(key) if !self.is_kept(&key) => {
                    down.insert(key.detail);
                    self.send(key);
                }
                Event::KeyRelease(key) if down.remove(&key.detail) => _ = self.send(key),
                Event::ConfigureNotify(_) => self.wakings_left.store(WAKINGS),
                _ => {}
            }
        }
    }

    fn is_kept(&self, key: &KeyPressEvent) -> bool {
        let mapping = self
            .connection
            .get_keyboard_mapping(key.detail, 1)
            .ok()
            .and_then(|cookie| cookie.reply().ok());
        let name = match mapping.and_then(|mapping| mapping.keysyms.first().copied()) {
            Some(0xff08) => "Backspace",
            Some(0xff09) => "Tab",
            Some(0xff0d | 0xff8d) => "Enter",
            Some(0xff1b) => "Escape",
            Some(0xff50) => "Home",
            Some(0xff51) => "ArrowLeft",
            Some(0xff52) => "ArrowUp",
            Some(0xff53) => "ArrowRight",
            Some(0xff54) => "ArrowDown",
            Some(0xff57) => "End",
            Some(0xffff) => "Delete",
            _ => "",
        };
        let is_shortcut =
            key.state.intersects(KeyButMask::CONTROL | KeyButMask::MOD1 | KeyButMask::MOD4);
        self.kept.load().includes(egui::Key::from_name(name), is_shortcut)
    }

    /// The event climbs from the parent to the first window that listens for keys.
    fn send(&self, key: KeyPressEvent) -> Option<()> {
        let parent = self.connection.query_tree(self.window).ok()?.reply().ok()?.parent;
        let mask = if key.response_type == KEY_PRESS_EVENT {
            EventMask::KEY_PRESS
        } else {
            EventMask::KEY_RELEASE
        };
        let listens = |window: u32| {
            let attributes = self.connection.get_window_attributes(window).ok()?.reply().ok()?;
            Some(attributes.all_event_masks.contains(mask))
        };
        let mut window = parent;
        while !listens(window)? {
            window = self.connection.query_tree(window).ok()?.reply().ok()?.parent;
        }
        self.connection
            .send_event(false, window, mask, KeyPressEvent { event: window, child: 0, ..key })
            .ok()?;
        self.connection.flush().ok()
    }
}
