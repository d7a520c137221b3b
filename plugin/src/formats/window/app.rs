//! What runs inside the window, on the window's thread.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crossbeam::atomic::AtomicCell;
use egui::{Context, Ui, ViewportCommand};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, KeyCapture};
use raw_window_handle::HasWindowHandle;
use trundle_dsp::Lookahead;

use super::native::Native;
use super::thread_end::ThreadEnd;
use super::watcher::Watcher;
use crate::editor::{self, Keys, Surface};
use crate::feed::Feed;
use crate::params::TrundleParams;
use crate::source::Player;

/// The window's own timer has nothing to look for, since the [`Watcher`] asks for frames.
pub const POLL_INTERVAL: Duration = Duration::from_secs(3600);

/// What an embedded window shares with the host's thread.
pub struct Link {
    /// The host's pixels to a point.
    pub scale: AtomicCell<f64>,
    /// A size in points that the host has yet to be asked for.
    pub wanted_size: AtomicCell<Option<[f32; 2]>>,
    pub thread_end: AtomicCell<Option<ThreadEnd>>,
    /// Says that there is an edit, a latency or a size to pass on. It is called on the window's thread.
    pub wake: Box<dyn Fn() + Send + Sync>,
}

impl Link {
    pub fn ask_for(&self, size: [f32; 2]) {
        self.wanted_size.store(Some(size));
        (self.wake)();
    }
}

pub struct App {
    params: Arc<TrundleParams>,
    surface: Arc<Mutex<Surface>>,
    /// `None` in the standalone.
    link: Option<Arc<Link>>,
    /// `None` until the window is there.
    watcher: Option<Watcher>,
    /// egui's zoom and the lookahead, as of the last frame.
    zoom: f32,
    lookahead: Lookahead,
}

impl App {
    pub fn new(
        params: Arc<TrundleParams>,
        feed: Arc<Feed>,
        link: Option<Arc<Link>>,
        player: Option<Arc<dyn Player>>,
    ) -> Self {
        let surface = Arc::new(Mutex::new(Surface::for_user(params.clone(), feed, player)));
        Self { lookahead: params.lookahead(), params, surface, link, watcher: None, zoom: 1.0 }
    }

    /// baseview prefers the system's scale to the host's, so egui's zoom makes up the difference, and
    /// adds the user's own.
    fn wanted_zoom(&self, frame: &Frame) -> f32 {
        let link = self.link.as_ref().filter(|_| !cfg!(target_os = "macos"));
        self.params.view().scale
            * link.map_or(1.0, |link| {
                (link.scale.load() / frame.baseview_window().scale_factor()) as f32
            })
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.surface.lock().unwrap_or_else(PoisonError::into_inner).let_go();
    }
}

impl nice_plug_egui::App for App {
    fn build(&mut self, context: Context, frame: &mut Frame) -> Result<(), HandlerError> {
        self.link.iter().for_each(|link| link.thread_end.store(ThreadEnd::of_window()));
        editor::install_theme(&context);
        context.set_zoom_factor(self.wanted_zoom(frame));
        let window = frame.baseview_window();
        let native = window
            .window_handle()
            .ok()
            .and_then(|handle| Native::new(handle.as_raw(), self.link.is_some()));
        self.watcher = Some(Watcher::start(self.surface.clone(), native, window.waker())?);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let native = self.watcher.as_ref().and_then(Watcher::native);
        // Before the frame, while the editor still needs what it needed when they were pressed.
        native.inspect(|native| native.forward_keys());
        let scale = self.params.view().scale;
        let is_rezoomed = std::mem::replace(&mut self.zoom, ui.ctx().zoom_factor()) != self.zoom;
        // In the first frame at a new zoom, egui has the wrong size for the window.
        let asked_size = if is_rezoomed {
            frame.baseview_window().waker().request_redraw();
            None
        } else {
            self.surface.lock().unwrap_or_else(PoisonError::into_inner).show(ui)
        };
        let keys = Keys::needed(ui.ctx());
        native.inspect(|native| native.keep(keys));
        frame.set_key_capture(match keys.names() {
            Some(names) => {
                KeyCapture::CaptureKeys(names.filter_map(|name| name.parse().ok()).collect())
            }
            None => KeyCapture::CaptureAll,
        });

        let resize = |size: [f32; 2]| {
            ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(egui::Vec2::from(size) / scale))
        };
        // A new zoom makes the window resize itself, unless it is told its size in the same frame.
        if is_rezoomed {
            resize(self.params.view().size);
        }
        ui.ctx().set_zoom_factor(self.wanted_zoom(frame));
        match (asked_size, &self.link) {
            // An X11 host may refuse to let a child resize itself, so the host goes first. Elsewhere
            // this is the host's own thread, and it must not resize the window during a frame.
            (Some(size), Some(link)) if cfg!(target_os = "linux") => link.ask_for(size),
            (Some(size), _) => resize(size),
            (None, _) => {}
        }
        // A new lookahead may also have come with the audio, from where the host cannot be told.
        let is_new_lookahead =
            std::mem::replace(&mut self.lookahead, self.params.lookahead()) != self.lookahead;
        if let Some(link) =
            self.link.as_ref().filter(|_| is_new_lookahead || self.params.outbox.has_news())
        {
            (link.wake)();
        }
    }

    fn resized(&mut self, size: WindowSize) {
        if self.link.is_none() {
            self.params.view().resize([size.logical.width as f32, size.logical.height as f32]);
        }
    }
}
