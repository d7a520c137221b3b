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

use crossbeam::atomic::AtomicCell;
use nice_plug::editor::ParentWindowHandle;
use nice_plug_egui::baseview::dpi::{NativeSize, Size};
use nice_plug_egui::baseview::host::{Host, HostCallbacks};
use nice_plug_egui::baseview::{HandlerError, Window, WindowSize};
use nice_plug_egui::{EguiWindow, EguiWindowSettings};

use super::app::{App, Link, POLL_INTERVAL};
use super::native::system_scale;
use super::thread_end::ThreadEnd;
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
    /// Never locked during a call to the window or the host, either of which may call back.
    open: Mutex<Option<Arc<Open>>>,
}

impl Embedded {
    /// `wake` is called, on any thread, when there is an edit or a size for the host.
    pub fn new(hosted: Arc<Hosted>, wake: impl Fn() + Send + Sync + 'static) -> Self {
        let scale = system_scale().clamp(*SCALES.start(), *SCALES.end());
        let link = Link {
            scale: scale.into(),
            wanted_size: None.into(),
            thread_end: None.into(),
            wake: Box::new(wake),
        };
        Self { hosted, link: Arc::new(link), open: Mutex::default() }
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

    pub fn size(&self) -> [u32; 2] {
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
        self.opened().is_none_or(|open| {
            open.size.store(size);
            open.window.resize(native(size)).is_ok()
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
        let size = self.size();
        let create = || {
            let app = App::new(
                self.hosted.params.clone(),
                self.hosted.feed.clone(),
                Some(self.link.clone()),
                None,
            );
            let settings = EguiWindowSettings::new()
                .with_title("Trundle")
                .with_size(native(size))
                .with_parent(&parent)
                .with_repaint_poll_interval(POLL_INTERVAL);
            // With no way to the main thread, baseview calls these on Windows and macOS only.
            let host = Host::new().with_callbacks(Resizes(self.link.clone()));
            EguiWindow::create_with_host(settings, app, Some(host))
        };
        match catch_unwind(AssertUnwindSafe(create)) {
            Ok(Ok(window)) => *self.slot() = Some(Arc::new(Open { window, size: size.into() })),
            Ok(Err(error)) => nice_plug::nice_error!("Cannot open Trundle's editor: {error}"),
            Err(_) => {}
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
        true
    }
}

impl Drop for Embedded {
    fn drop(&mut self) {
        self.close();
    }
}

fn native([width, height]: [u32; 2]) -> Size {
    NativeSize { width, height }.into()
}

/// Hears that the window has resized itself.
struct Resizes(Arc<Link>);

impl HostCallbacks for Resizes {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        let NativeSize { width, height } = size.to_native_size::<f64>();
        self.0.ask_for([width, height].map(|side| (side / self.0.scale.load()) as f32));
        Ok(())
    }

    fn destroyed(&mut self) {}
}
