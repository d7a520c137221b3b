//! The editor inside a host's window, for both formats. Sizes are the host's: pixels, or on macOS
//! points.
//!
//! **Guards** against the framework's editor, which knows no scale and takes no size until it is
//! open, holds borrows while it calls the host, and on X11 asks the host again for each size that
//! the host has just set. baseview also raises a panic of the window's thread in the host's, as
//! happens when the parent window is destroyed first. **Can go** when none of that is so.

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use baseview::dpi::{NativeSize, Size};
use baseview::host::{Host, HostCallbacks};
use baseview::{HandlerError, Window, WindowSettings, WindowSize};
use crossbeam::atomic::AtomicCell;
use nice_plug::editor::ParentWindowHandle;

use super::link::Link;
use super::thread_end::ThreadEnd;
use super::{handler, native};
use crate::editor::{Keys, Stroke, Surface};
use crate::formats::hosted::Hosted;
use crate::view::View;

/// No screen is denser or coarser.
const SCALES: std::ops::RangeInclusive<f64> = 0.25..=8.0;
/// OpenGL's usual limit on a side.
const MOST_PIXELS: u32 = 16_384;

struct Open {
    window: Window,
    /// As the host last set it, even if that is under the smallest.
    size: AtomicCell<[u32; 2]>,
}

// SAFETY: both formats confine every call about the editor to the host's main thread. Other threads
// hold an `Embedded` only to reach its `link`.
unsafe impl Send for Open {}
// SAFETY: as above.
unsafe impl Sync for Open {}

pub struct Embedded {
    hosted: Arc<Hosted>,
    link: Arc<Link>,
    /// The size that the host believes the editor to have.
    told_size: AtomicCell<Option<[u32; 2]>>,
    /// Never locked during a call to the window or the host, either of which may call back.
    open: Mutex<Option<Arc<Open>>>,
}

impl Embedded {
    /// Whether to offer an editor at all. A host that is offered none shows controls of its own.
    pub fn is_possible(hosted: &Hosted) -> bool {
        !hosted.has_no_window.load() && native::check_system().is_ok()
    }

    /// `wake` is called, on any thread but never inside a frame, when there is news for the host.
    pub fn new(hosted: Arc<Hosted>, wake: impl Fn() + Send + Sync + 'static) -> Self {
        let scale = native::system_scale().clamp(*SCALES.start(), *SCALES.end());
        let link = Arc::new(Link::new(scale, wake));
        Self { hosted, link, told_size: None.into(), open: Mutex::default() }
    }

    fn slot(&self) -> MutexGuard<'_, Option<Arc<Open>>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn opened(&self) -> Option<Arc<Open>> {
        self.slot().clone()
    }

    pub fn is_open(&self) -> bool {
        self.slot().is_some()
    }

    fn pixels(&self, points: [f32; 2]) -> [u32; 2] {
        points.map(|side| {
            ((f64::from(side) * self.link.scale.load()).round() as u32).min(MOST_PIXELS)
        })
    }

    /// The answer to a host that asks for the size.
    pub fn tell_size(&self) -> [u32; 2] {
        let size = self.size();
        self.told_size.store(Some(size));
        size
    }

    fn size(&self) -> [u32; 2] {
        self.opened()
            .map_or_else(|| self.pixels(self.hosted.params.view().size), |open| open.size.load())
    }

    /// The nearest size that the editor fits.
    pub fn constrain(&self, size: [u32; 2]) -> [u32; 2] {
        let [smallest, largest] = [self.hosted.params.view().smallest(), [View::LARGEST; 2]]
            .map(|size| self.pixels(size));
        [0, 1].map(|axis| size[axis].clamp(smallest[axis], largest[axis]))
    }

    pub fn set_size(&self, size: [u32; 2]) -> bool {
        if size.iter().any(|side| !(1..=MOST_PIXELS).contains(side)) {
            return false;
        }
        let points = size.map(|side| (f64::from(side) / self.link.scale.load()) as f32);
        self.hosted.params.view().resize(points);
        self.told_size.store(Some(size));
        self.opened().is_none_or(|open| {
            open.size.store(size);
            open.window.resize(in_native_units(size)).is_ok()
        })
    }

    pub fn set_scale(&self, scale: f64) -> bool {
        if cfg!(target_os = "macos") || !SCALES.contains(&scale) {
            return false;
        }
        if self.link.scale.swap(scale) != scale
            && let Some(open) = self.opened()
        {
            let points = self.hosted.params.view().size;
            self.set_size(self.pixels(points));
            open.window.waker().request_redraw();
            self.link.ask_for(points);
        }
        true
    }

    /// A key that the host has caught and offers first. Returns whether it is the editor's.
    pub fn offer_key(&self, stroke: Stroke) -> bool {
        let Some(open) = self.opened().filter(|_| self.wants_key(&stroke)) else { return false };
        self.link.offered.lock().unwrap_or_else(PoisonError::into_inner).push(stroke);
        open.window.request_poll().is_ok()
    }

    pub fn wants_key(&self, stroke: &Stroke) -> bool {
        self.is_open() && self.link.keys.load().include(stroke)
    }

    /// If the editor has failed since the last call, clears its window away and says so.
    pub fn take_failure(&self) -> bool {
        self.link.has_failed.take() && self.close()
    }

    /// If the editor wants another size, passes it to `ask`, which returns whether the host agreed.
    pub fn negotiate_size(&self, ask: impl FnOnce([u32; 2]) -> bool) {
        let Some(wanted) = self.link.wanted_size.take().filter(|_| self.is_open()) else { return };
        let (before, wanted) = (self.size(), self.constrain(self.pixels(wanted)));
        let is_agreed = ask(wanted);
        // A host that has set a size meanwhile has the last word.
        if self.size() == before {
            self.set_size(if is_agreed { wanted } else { before });
        }
    }

    /// The number of the parameter whose menu the editor wants the host to open, and where.
    pub fn take_menu(&self) -> Option<(u32, [i32; 2])> {
        let (id, place) = self.hosted.params.host_menu.wish().take().filter(|_| self.is_open())?;
        let scale = self.hosted.params.view().scale;
        let place = self.pixels(place.map(|points| points * scale));
        Some((self.hosted.number(id), place.map(u32::cast_signed)))
    }

    /// Makes the window inside `parent`, which is an X11 window, an `HWND` or an `NSView`.
    pub fn open(&self, parent: *mut c_void) -> bool {
        let parent = match NonNull::new(parent) {
            None => return false,
            Some(_) if self.is_open() => return false,
            Some(view) if cfg!(target_os = "macos") => ParentWindowHandle::AppKitNsView(view),
            Some(window) if cfg!(windows) => {
                ParentWindowHandle::Win32Hwnd(window.addr().cast_signed())
            }
            Some(window) => ParentWindowHandle::XlibWindow(window.addr().get() as _),
        };
        if let Err(cause) = native::check_system() {
            nice_plug::nice_error!("Cannot open Trundle's editor: {cause}");
            self.hosted.has_no_window.store(true);
            return false;
        }
        let (size, params) = (self.size(), &self.hosted.params);
        let create = || {
            let surface = Surface::for_user(params.clone(), self.hosted.feed.clone(), None);
            let settings = WindowSettings::new()
                .with_size(in_native_units(size))
                .with_resizable(true)
                .with_parent(&parent);
            // With no way to the main thread, baseview calls these on Windows and macOS only.
            let host = Host::new().with_callbacks(Resizes(self.link.clone()));
            handler::open(settings, Some(host), params.clone(), surface, Some(self.link.clone()))
        };
        match catch_unwind(AssertUnwindSafe(create)) {
            Ok(Ok(window)) => *self.slot() = Some(Arc::new(Open { window, size: size.into() })),
            Ok(Err(error)) => nice_plug::nice_error!("Cannot open Trundle's editor: {error}"),
            Err(_) => {}
        }
        self.hosted.has_no_window.store(!self.is_open());
        // A scale or a state may have come since the host sized its frame.
        if self.told_size.load().is_some_and(|told| told != size) {
            let points = params.view().size;
            self.link.ask_for(points);
        }
        self.is_open()
    }

    pub fn set_visible(&self, is_visible: bool) -> bool {
        self.opened().is_some_and(|open| {
            if is_visible { open.window.show() } else { open.window.hide() }.is_ok()
        })
    }

    /// Returns whether it was open.
    pub fn close(&self) -> bool {
        let Some(open) = self.slot().take() else { return false };
        // The panic has been logged on the window's thread.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(open)));
        self.link.thread_end.take().into_iter().for_each(ThreadEnd::wait);
        self.link.keys.store(Keys::Tab);
        self.link.has_failed.store(false);
        true
    }
}

impl Drop for Embedded {
    fn drop(&mut self) {
        self.close();
    }
}

fn in_native_units([width, height]: [u32; 2]) -> Size {
    NativeSize { width, height }.into()
}

/// Hears that the system has resized the window, as it does on a screen of another density.
struct Resizes(Arc<Link>);

impl HostCallbacks for Resizes {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        let NativeSize { width, height } = size.to_native_size::<f64>();
        let points = [width, height].map(|side| (side / self.0.scale.load()) as f32);
        self.0.ask_for(points);
        Ok(())
    }

    fn destroyed(&mut self) {}
}
