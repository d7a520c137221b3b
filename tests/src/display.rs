//! A private X server, and real windows on it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::present::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ClientMessageEvent, ConnectionExt, CreateWindowAux,
    EventMask, ImageFormat, MapState, PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::built::succeed;

/// A process that is ended when this is dropped.
pub struct Running(pub Child);

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}")))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Asked first, so that a server can remove its socket and its shared memory.
        if matches!(self.0.try_wait(), Ok(None)) {
            let _ = Command::new("kill").arg(self.0.id().to_string()).status();
        }
        let asked = Instant::now();
        while matches!(self.0.try_wait(), Ok(None)) && asked.elapsed() < Duration::from_secs(3) {
            std::thread::sleep(Duration::from_millis(20));
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Raises a flag when it is dropped, so that a test's other thread ends even if the test fails.
pub struct Stop<'a>(pub &'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Polls until `attempt` gives something. The limit is there only to end a hang.
#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A window's pixels.
pub struct Picture {
    pub size: [usize; 2],
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// From four bytes a pixel, blue first.
    pub fn from_screen(size: [usize; 2], bytes: &[u8]) -> Self {
        Self {
            size,
            pixels: bytes
                .as_chunks()
                .0
                .iter()
                .map(|&[blue, green, red, _]| [red, green, blue])
                .collect(),
        }
    }

    /// The row that has the most of this colour, if it has a line's worth.
    pub fn row_of(&self, colour: [u8; 3]) -> Option<usize> {
        // Smoothing blends a thin line with the dark behind it, so only the hue is compared.
        let is_alike = |pixel: &&[u8; 3]| {
            let scale = f32::from(pixel[0]) / f32::from(colour[0]);
            scale > 0.4
                && (1..3).all(|part| {
                    (f32::from(pixel[part]) - scale * f32::from(colour[part])).abs() < 14.0
                })
        };
        let counts =
            self.pixels.chunks(self.size[0]).map(|row| row.iter().filter(is_alike).count());
        counts
            .enumerate()
            .max_by_key(|row| row.1)
            .filter(|row| row.1 > self.size[0] / 10)
            .map(|row| row.0)
    }

    pub fn save(&self, path: &Path) {
        let mut encoder = png::Encoder::new(
            std::fs::File::create(path).unwrap(),
            self.size[0] as u32,
            self.size[1] as u32,
        );
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        encoder.write_header().unwrap().write_image_data(self.pixels.as_flattened()).unwrap();
    }
}

pub struct Display {
    /// The value for `DISPLAY`.
    pub name: String,
    connection: RustConnection,
    _server: Running,
    /// Held while this is the display of the whole process.
    _turn: Option<MutexGuard<'static, ()>>,
}

impl Display {
    /// The colour of the editor's threshold line.
    pub const THRESHOLD: [u8; 3] = [240, 228, 66];

    /// Starts Xvfb on a free number. 96 dots per inch is a scale of one.
    pub fn new(dots_per_inch: u32) -> Self {
        let options = "-displayfd 1 -screen 0 2400x1600x24 -nolisten tcp".split(' ');
        let mut server = Running::start(
            Command::new("Xvfb").args(options).stdout(Stdio::piped()).stderr(Stdio::null()),
        );
        let name = format!(
            ":{}",
            BufReader::new(server.0.stdout.take().unwrap())
                .lines()
                .next()
                .expect("Xvfb starts")
                .unwrap()
        );
        let display = Self {
            connection: x11rb::connect(Some(&name)).unwrap().0,
            name,
            _server: server,
            _turn: None,
        };
        let resources = format!("Xft.dpi:\t{dots_per_inch}\n");
        let set = display.connection.change_property8(
            PropMode::REPLACE,
            display.root(),
            AtomEnum::RESOURCE_MANAGER,
            AtomEnum::STRING,
            resources.as_bytes(),
        );
        set.unwrap().check().unwrap();
        // Every desktop has these names, and JUCE exits without them.
        for name in ["WM_PROTOCOLS", "WM_DELETE_WINDOW", "_NET_WM_WINDOW_TYPE", "_NET_WM_STATE"] {
            display.atom(name);
        }
        display
    }

    /// A plugin finds its display in the environment, so tests that embed one take turns.
    pub fn for_this_process(dots_per_inch: u32) -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = Some(TURN.lock().unwrap_or_else(PoisonError::into_inner));
        let display = Self { _turn: turn, ..Self::new(dots_per_inch) };
        // SAFETY: outside their turns, the tests read the environment only through `std`, which locks it.
        unsafe {
            std::env::set_var("DISPLAY", &display.name);
            std::env::set_var("TRUNDLE_PRESETS", crate::built::target().join("no-presets"));
        }
        display
    }

    /// Sets a variable for a plugin in this process, until the result is dropped and removes it.
    pub fn set_variable(&self, name: &'static str, value: &str) -> impl Sized {
        struct Set(&'static str);
        impl Drop for Set {
            fn drop(&mut self) {
                // SAFETY: as in `for_this_process`.
                unsafe { std::env::remove_var(self.0) };
            }
        }
        // SAFETY: as above.
        unsafe { std::env::set_var(name, value) };
        Set(name)
    }

    fn atom(&self, name: &str) -> u32 {
        self.connection.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
    }

    pub fn root(&self) -> u32 {
        self.connection.setup().roots[0].root
    }

    /// Shows an empty window, as a host does for a plugin's editor.
    pub fn frame(&self, left: i16) -> u32 {
        self.frame_of(left, [1200, 900])
    }

    pub fn frame_of(&self, left: i16, [width, height]: [u16; 2]) -> u32 {
        let (window, style) = (
            self.connection.generate_id().unwrap(),
            CreateWindowAux::new().background_pixel(0).event_mask(EventMask::KEY_PRESS),
        );
        self.connection
            .create_window(
                0,
                window,
                self.root(),
                left,
                0,
                width,
                height,
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &style,
            )
            .unwrap();
        self.connection.map_window(window).unwrap().check().unwrap();
        window
    }

    /// From now on, the children of `frame` can neither resize nor show themselves.
    pub fn overrule_children(&self, frame: u32) {
        let redirect =
            ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        self.connection.change_window_attributes(frame, &redirect).unwrap().check().unwrap();
    }

    pub fn show_children(&self, frame: u32) {
        self.connection.map_subwindows(frame).unwrap().check().unwrap();
    }

    /// Does what a window manager does for the close button.
    pub fn ask_to_close(&self, window: u32) {
        let [protocols, delete] = ["WM_PROTOCOLS", "WM_DELETE_WINDOW"].map(|name| self.atom(name));
        let message = ClientMessageEvent::new(32, window, protocols, [delete, 0, 0, 0, 0]);
        let sent = self.connection.send_event(false, window, EventMask::NO_EVENT, message);
        sent.unwrap().check().unwrap();
    }

    /// The visible window with this title.
    pub fn titled(&self, title: &str) -> Option<u32> {
        let mut search = Command::new("xdotool");
        search.args(["search", "--onlyvisible", "--name", &format!("^{title}$")]);
        let found = search.env("DISPLAY", &self.name).output().unwrap().stdout;
        String::from_utf8(found).unwrap().trim().parse().ok()
    }

    pub fn destroy(&self, frame: u32) {
        self.connection.destroy_window(frame).unwrap().check().unwrap();
    }

    fn events(&self) -> impl Iterator<Item = Event> {
        std::iter::from_fn(|| self.connection.poll_for_event().unwrap())
    }

    /// The keysyms of the keys that have reached a frame since the last call.
    pub fn take_keys(&self) -> Vec<u32> {
        let symbol = |code: u8| {
            self.connection.get_keyboard_mapping(code, 1).unwrap().reply().unwrap().keysyms[0]
        };
        self.events()
            .filter_map(|event| {
                if let Event::KeyPress(key) = event { Some(symbol(key.detail)) } else { None }
            })
            .collect()
    }

    /// The editor waits for the screen's refresh before each frame, and the server tells of that
    /// even while the window is hidden.
    pub fn watch_frames(&self, window: u32) {
        let id = self.connection.generate_id().unwrap();
        self.connection
            .present_select_input(id, window, present::EventMask::COMPLETE_NOTIFY)
            .unwrap()
            .check()
            .unwrap();
    }

    /// How many frames the watched window has drawn since the last call.
    pub fn take_frames(&self) -> usize {
        self.events().filter(|event| matches!(event, Event::PresentCompleteNotify(_))).count()
    }

    /// Listens to `window` as JUCE does. `take_property_changes` counts what it hears.
    pub fn watch_properties(&self, window: u32) {
        let changes = ChangeWindowAttributesAux::new().event_mask(EventMask::PROPERTY_CHANGE);
        self.connection.change_window_attributes(window, &changes).unwrap().check().unwrap();
    }

    pub fn take_property_changes(&self) -> usize {
        self.events().filter(|event| matches!(event, Event::PropertyNotify(_))).count()
    }

    /// Whether a child of a frame that overrules them has asked to be shown since the last call.
    pub fn take_map_request(&self) -> bool {
        self.events().any(|event| matches!(event, Event::MapRequest(_)))
    }

    /// The first visible child of `parent`.
    pub fn child(&self, parent: u32) -> Option<u32> {
        let is_visible = |window: &u32| {
            self.connection
                .get_window_attributes(*window)
                .unwrap()
                .reply()
                .is_ok_and(|reply| reply.map_state == MapState::VIEWABLE)
        };
        self.connection
            .query_tree(parent)
            .unwrap()
            .reply()
            .unwrap()
            .children
            .into_iter()
            .find(is_visible)
    }

    pub fn picture(&self, window: u32) -> Option<Picture> {
        let shape = self.connection.get_geometry(window).unwrap().reply().ok()?;
        let image = self
            .connection
            .get_image(ImageFormat::Z_PIXMAP, window, 0, 0, shape.width, shape.height, !0)
            .unwrap()
            .reply()
            .ok()?;
        Some(Picture::from_screen([shape.width.into(), shape.height.into()], &image.data))
    }

    /// The editor inside `parent` and the height of its threshold line, once that has been drawn.
    pub fn editor(&self, parent: u32) -> Option<(u32, usize)> {
        let window = self.child(parent)?;
        Some((window, self.picture(window)?.row_of(Self::THRESHOLD)?))
    }

    /// Runs xdotool, with `script` split at spaces.
    pub fn xdotool(&self, script: &str) {
        succeed(Command::new("xdotool").args(script.split(' ')).env("DISPLAY", &self.name));
    }

    /// The editor acts on each press and release as it comes, so these need no pause.
    pub fn click(&self, window: u32, [x, y]: [usize; 2]) {
        self.xdotool(&format!("mousemove --window {window} {x} {y} click --delay 0 1"));
    }

    pub fn drag(&self, window: u32, from: [usize; 2], to: [usize; 2]) {
        let visit = |[x, y]: [usize; 2]| format!("mousemove --window {window} {x} {y}");
        let half_way = [0, 1].map(|axis| from[axis].midpoint(to[axis]));
        self.xdotool(&format!(
            "{} mousedown 1 {} {} mouseup 1",
            visit(from),
            visit(half_way),
            visit(to)
        ));
    }
}
