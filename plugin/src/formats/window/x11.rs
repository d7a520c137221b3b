//! What baseview leaves out on X11, done through a connection of our own.
//!
//! **Guards** against baseview's taking every key while the window is hovered or focused, and
//! dropping those that the editor ignores (`platform/x11/event_loop.rs:298`). **Can go** when it
//! passes them to the parent window.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use keyboard_types::{KeyState, KeyboardEvent};
use raw_window_handle::RawWindowHandle;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::Event;
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT, KeyPressEvent,
    MapState, PropMode,
};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::xcb_ffi::XCBConnection;

use super::focus::ClickToFocus;
use super::layout::Layout;

/// How often the host is woken after a resize. It may still be busy with that at the first.
const WAKINGS: u8 = 3;
/// The bit of an event's type that says that a program sent it.
const IS_SENT: u8 = 0x80;

pub fn check_system() -> Result<(), &'static str> {
    let (connection, _) = x11rb::connect(None).map_err(|_| "there is no X11 display")?;
    // SAFETY: these are the libraries that the window would load.
    let loads = |name: &str| unsafe { libloading::Library::new(name) }.is_ok();
    let has_glx = || connection.extension_information("GLX").is_ok_and(|found| found.is_some());
    let has_opengl = (has_glx() && loads("libGL.so.1")) || loads("libEGL.so.1");
    has_opengl.then_some(()).ok_or("there is no OpenGL")
}

/// Pixels to a point, by the rule that baseview will use once the window is there.
pub fn system_scale() -> f64 {
    let dots_per_inch = || {
        let resources =
            x11rb::resource_manager::new_from_default(&x11rb::connect(None).ok()?.0).ok()?;
        resources.get_value::<u32>("Xft.dpi", "").ok()?
    };
    dots_per_inch().map_or(1.0, |dots| f64::from(dots) / 96.0)
}

fn is_press(key: &KeyPressEvent) -> bool {
    key.response_type & !IS_SENT == KEY_PRESS_EVENT
}

pub struct Native {
    /// It hears the same keys as baseview's, in the same order.
    connection: XCBConnection,
    window: u32,
    has_host: bool,
    _focus: Option<ClickToFocus>,
    layout: Option<Layout>,
    /// Those that baseview has yet to report.
    heard: RefCell<VecDeque<KeyPressEvent>>,
    /// The key that is being decided on, unless the host has seen it already.
    key: Cell<Option<KeyPressEvent>>,
    has_drawn: Cell<bool>,
    wakings_left: Cell<u8>,
}

impl Native {
    pub fn new(window: RawWindowHandle, has_host: bool) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window else { return None };
        let (connection, window) = (XCBConnection::connect(None).ok()?.0, handle.window as u32);
        let keys = ChangeWindowAttributesAux::new()
            .event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys).ok()?.check().ok()?;
        Some(Self {
            _focus: has_host.then(|| ClickToFocus::start(window)).flatten(),
            layout: Layout::new(&connection),
            connection,
            window,
            has_host,
            heard: RefCell::default(),
            key: None.into(),
            has_drawn: false.into(),
            wakings_left: 0.into(),
        })
    }

    /// Whether the window can be seen: not if it or any around it is unmapped, as a minimised one is.
    /// Call a few times a second.
    pub fn look(&self) -> bool {
        let request = self.connection.get_window_attributes(self.window).ok();
        let attributes = request.and_then(|cookie| cookie.reply().ok());
        if attributes.is_none_or(|attributes| attributes.map_state != MapState::VIEWABLE) {
            return false;
        }
        if !self.has_drawn.get() {
            self.prompt_first_frame();
        }
        if let Some(left) = self.wakings_left.get().checked_sub(1) {
            self.wakings_left.set(left);
            self.wake_host();
        }
        let _ = self.connection.flush();
        true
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

    pub fn note_frame(&self) {
        self.has_drawn.set(true);
    }

    pub fn note_resize(&self) {
        self.wakings_left.set(if self.has_host { WAKINGS } else { 0 });
    }

    /// Corrects baseview's reading of a key. Call once for each of its events, which keeps the keys in
    /// order with the clicks. Gives `None` for one that was sent to baseview alone, as GTK does with
    /// keys that the host has had already.
    pub fn read_key(&self, mut event: KeyboardEvent) -> Option<KeyboardEvent> {
        self.hear();
        let is_down = event.state == KeyState::Down;
        let mut heard = self.heard.borrow_mut();
        let place = heard.iter().position(|key| is_press(key) == is_down)?;
        let key = heard.remove(place)?;
        // The host has seen what it sent itself, and might send it back for ever.
        self.key.set((self.has_host && key.response_type & IS_SENT == 0).then_some(key));
        let layout = self.layout.as_ref().filter(|_| is_down);
        if let Some(meaning) = layout.and_then(|layout| layout.read(&self.connection, &key)) {
            event.key = meaning;
        }
        Some(event)
    }

    /// Takes in all the keys that the server has sent.
    fn hear(&self) {
        let (_, mut heard) = (self.connection.sync(), self.heard.borrow_mut());
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            let (Event::KeyPress(key) | Event::KeyRelease(key)) = event else { continue };
            // A repeat comes after a release at the same time. X.Org also gives that release to the
            // second listener at every press.
            let is_false = |last: &mut KeyPressEvent| {
                is_press(&key)
                    && !is_press(last)
                    && (last.detail, last.time) == (key.detail, key.time)
            };
            heard.pop_back_if(is_false);
            heard.push_back(key);
        }
    }

    /// Gives the host the key that was last read.
    pub fn pass_key_on(&self) {
        self.key.take().and_then(|key| self.send(key));
    }

    /// The event climbs from the parent to the first window that listens for keys.
    fn send(&self, key: KeyPressEvent) -> Option<()> {
        let parent = self.connection.query_tree(self.window).ok()?.reply().ok()?.parent;
        let mask = if is_press(&key) { EventMask::KEY_PRESS } else { EventMask::KEY_RELEASE };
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
