//! Answers baseview's calls, on the window's thread.
//!
//! The editor runs only inside [`Handler::with_app`], which catches its panics. The host and the window
//! system may call back, so they are called only outside it, and the host never while drawing.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use baseview::dpi::LogicalSize;
use baseview::gl::GlConfig;
use baseview::host::Host;
use baseview::{
    Event, EventStatus, HandlerError, MouseEvent, TimerHandle, Window, WindowContext, WindowEvent,
    WindowHandler, WindowSettings, WindowSize,
};
use egui::CursorIcon;
use keyboard_types::{Code, KeyState, KeyboardEvent};
use raw_window_handle::HasWindowHandle;
use trundle_dsp::Lookahead;

use super::app::{App, Screen};
use super::canvas::Canvas;
use super::input;
use super::link::Link;
use super::native::Native;
use super::thread_end::ThreadEnd;
use crate::editor::Surface;
use crate::params::TrundleParams;

/// How often the editor takes in the audio. Longer makes the scope stutter; shorter costs more at rest.
const TICK: Duration = Duration::from_millis(20);
/// Asking whether the window can be seen is a round trip to the X server, so it is done less often.
const TICKS_PER_LOOK: u64 = 5;

/// Makes the editor's window. The standalone has no `link`.
pub fn open(
    settings: WindowSettings,
    host: Option<Host>,
    params: Arc<TrundleParams>,
    surface: Surface,
    link: Option<Arc<Link>>,
) -> Result<Window, baseview::Error> {
    let build = move |window: WindowContext| {
        catch_unwind(AssertUnwindSafe(|| Handler::new(window, params, surface, link)))
            .unwrap_or_else(|_| Err(std::io::Error::other("the editor failed to start").into()))
    };
    let settings = settings.with_title("Trundle").with_gl_config(GlConfig::default());
    Window::create_with_host(settings, build, host)
}

struct Handler {
    /// `None` once it has failed. It goes before the window does.
    app: RefCell<Option<App>>,
    native: Option<Native>,
    window: WindowContext,
    params: Arc<TrundleParams>,
    link: Option<Arc<Link>>,
    /// The keys that went down for the editor. Every other release is the host's.
    held: RefCell<HashSet<Code>>,
    cursor: Cell<CursorIcon>,
    /// On X11 the timer stops when this is dropped, whatever its documentation says.
    _timer: TimerHandle,
    ticks: Cell<u64>,
    last_tick: Cell<Instant>,
    is_visible: Cell<bool>,
    /// As they were when the host was last told.
    lookahead: Cell<Lookahead>,
    loads: Cell<u32>,
}

impl Handler {
    fn new(
        window: WindowContext,
        params: Arc<TrundleParams>,
        surface: Surface,
        link: Option<Arc<Link>>,
    ) -> Result<Self, HandlerError> {
        link.iter().for_each(|link| link.thread_end.store(ThreadEnd::of_window()));
        let canvas = Canvas::new(&window)?;
        let app = App::new(params.clone(), surface, canvas, screen(&window, link.as_deref()));
        let (handle, timer) = (window.window_handle().ok(), window.create_timer(TICK)?);
        #[cfg(target_os = "macos")]
        super::native::keep_ticking(&timer);
        Ok(Self {
            app: Some(app).into(),
            native: handle.and_then(|handle| Native::new(handle.as_raw(), link.is_some())),
            held: RefCell::default(),
            cursor: CursorIcon::Default.into(),
            _timer: timer,
            ticks: 0.into(),
            last_tick: Instant::now().into(),
            is_visible: true.into(),
            lookahead: params.store.lookahead().into(),
            loads: params.loads().into(),
            window,
            params,
            link,
        })
    }

    /// Gives `None` if the editor has failed, or is at work further up the stack.
    fn with_app<T>(&self, work: impl FnOnce(&mut App) -> T) -> Option<T> {
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let mut app = self.app.try_borrow_mut().ok()?;
            let app = app.as_mut()?;
            app.screen = screen(&self.window, self.link.as_deref());
            let result = work(app);
            self.link.iter().for_each(|link| link.keys.store(app.keys()));
            #[cfg(target_os = "macos")]
            self.native.iter().for_each(|native| native.note_keys(app.keys()));
            Some(result)
        }));
        outcome.unwrap_or_else(|_| {
            self.end();
            None
        })
    }

    /// Drops the editor. The next tick closes its window.
    fn end(&self) {
        let _ = catch_unwind(AssertUnwindSafe(|| drop(self.app.take())));
    }

    fn point(&self, event: &MouseEvent) {
        // A child window is not given the keyboard, and a window manager takes it back at each click.
        if matches!(event, MouseEvent::ButtonPressed { .. } | MouseEvent::ButtonReleased { .. }) {
            let _ = self.window.focus();
        }
        self.with_app(|app| app.point(event));
    }

    /// Gives a key to the editor or to the host. Returns whether the editor has it.
    fn route(&self, event: KeyboardEvent) -> bool {
        let event = match &self.native {
            Some(native) => native.read_key(event),
            None => Some(event),
        };
        let Some(event) = event else { return false };
        let is_down = event.state == KeyState::Down;
        let was_held = self.held.borrow_mut().remove(&event.code);
        let is_ours = match is_down {
            true => self.with_app(|app| app.strike(input::stroke(&event))) == Some(true),
            false => was_held,
        };
        if !is_ours {
            self.native.iter().for_each(Native::pass_key_on);
        } else if is_down {
            self.held.borrow_mut().insert(event.code);
        }
        is_ours
    }

    /// Has a frame drawn if the window can be seen and something in it moves.
    fn listen(&self) {
        let was_visible = self.is_visible.get();
        let is_time_to_look =
            self.ticks.replace(self.ticks.get() + 1).is_multiple_of(TICKS_PER_LOOK);
        if let Some(native) = self.native.as_ref().filter(|_| is_time_to_look) {
            self.is_visible.set(native.look());
        }
        let now = Instant::now();
        let seconds = (now - self.last_tick.replace(now)).as_secs_f32();
        // Unread, the feed fills, and the engine stops working for the display.
        if !self.is_visible.get() {
            return;
        }
        let has_moved = self.with_app(|app| {
            if !was_visible {
                app.surface.skip_backlog();
            }
            app.surface.listen(seconds) || app.frame_due.is_some_and(|due| due <= now)
        });
        if has_moved == Some(true) || !was_visible {
            self.window.request_redraw();
        }
    }

    /// Passes on what the editor wants of the host. The host may close the window in answer, so this
    /// comes last.
    fn report(&self) {
        let is_loaded = self.loads.replace(self.params.loads()) != self.loads.get();
        let loaded_size = is_loaded.then(|| self.params.view().size);
        let size = self.with_app(|app| app.asked_size.take()).flatten().or(loaded_size);
        let Some(link) = self.link.clone() else {
            size.map(|size| self.window.resize(LogicalSize::<f32>::from(size)));
            return;
        };
        // The host goes first, since it may not let a child resize itself.
        size.iter().for_each(|&size| link.wanted_size.store(Some(size)));
        // A new lookahead may also have come with the audio, from where the host cannot be told.
        let is_new_lookahead =
            self.lookahead.replace(self.params.store.lookahead()) != self.lookahead.get();
        let wants_menu = self.params.host_menu.wish().is_some();
        if size.is_some() || is_new_lookahead || wants_menu || self.params.outbox.has_news() {
            (link.wake)();
        }
    }
}

/// Except on macOS, a host's scale counts and not the system's.
fn screen(window: &WindowContext, link: Option<&Link>) -> Screen {
    let size = window.size();
    let link = link.filter(|_| !cfg!(target_os = "macos"));
    Screen {
        pixels: size.physical.into(),
        scale: link.map_or(size.scale_factor, |link| link.scale.load()) as f32,
    }
}

impl WindowHandler for Handler {
    fn draw(&self) -> Result<(), HandlerError> {
        self.native.iter().for_each(Native::note_frame);
        let drawn = self.with_app(|app| app.draw().map(|()| (app.cursor, app.frame_due)));
        match drawn {
            Some(Ok((cursor, frame_due))) => {
                if self.cursor.replace(cursor) != cursor {
                    let _ = self.window.set_mouse_cursor(input::cursor(cursor));
                }
                // Asked through a waker during a frame, macOS would lose it (`macos/view.rs:295`).
                if frame_due.is_some_and(|due| due <= Instant::now()) {
                    self.window.request_redraw();
                }
            }
            Some(Err(error)) => {
                nice_plug::nice_error!("Cannot draw Trundle's editor: {error}");
                self.end();
            }
            None => {}
        }
        Ok(())
    }

    fn poll(&self) {
        let Some(link) = &self.link else { return };
        let offered =
            std::mem::take(&mut *link.offered.lock().unwrap_or_else(PoisonError::into_inner));
        for stroke in offered {
            self.with_app(|app| app.strike(stroke));
            self.window.request_redraw();
        }
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        self.native.iter().for_each(Native::note_resize);
        if self.link.is_none() {
            self.params.view().resize(size.logical.cast::<f32>().into());
        }
        self.window.request_redraw();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        let is_taken = match event {
            Event::Mouse(event) => {
                self.point(&event);
                true
            }
            Event::Keyboard(event) => self.route(event),
            // Their releases will go elsewhere.
            Event::Window(WindowEvent::Unfocused) => {
                self.held.borrow_mut().clear();
                false
            }
            _ => return EventStatus::Ignored,
        };
        self.window.request_redraw();
        // There this only rings a bell. The host so has an edit before a key that follows it, which
        // may be the one that saves.
        if cfg!(target_os = "linux") {
            self.report();
        }
        if is_taken { EventStatus::Captured } else { EventStatus::Ignored }
    }

    fn on_timer(&self, _timer: &TimerHandle) {
        // A driver or a dialogue may pump messages while the editor is at work.
        let Ok(has_failed) = self.app.try_borrow().map(|app| app.is_none()) else { return };
        if !has_failed {
            self.listen();
            return self.report();
        }
        let link = self.link.clone();
        self.window.request_close();
        if let Some(link) = link {
            link.has_failed.store(true);
            (link.wake)();
        }
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        self.with_app(App::leave);
        self.end();
    }
}
