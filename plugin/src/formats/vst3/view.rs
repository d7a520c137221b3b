//! The editor, as a VST3 host holds it.
//!
//! **Guards** against `NP/vst3/view.rs`. It borrows the window while other threads reach for it,
//! panics if the host's run loop refuses it, and never unregisters from that loop, so the host may
//! call it after it has gone. [`Embedded`] lists more. **Can go** when all of that is mended.

use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crossbeam::atomic::AtomicCell;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::instance::Instance;
use super::keys::stroke;
use super::relay::Relay;
use super::result;
use super::run_loop::Bell;
use crate::formats::window::Embedded;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

pub struct View {
    shared: Arc<Shared>,
    /// The instance's, for a frame that has none.
    run_loop: Option<ComPtr<IRunLoop>>,
}

/// What the run loop and the window reach too.
struct Shared {
    embedded: Embedded,
    /// Shared with the window's thread, which must never be the last to hold the rest.
    bell: Arc<Mutex<Option<Bell>>>,
    relay: Arc<Relay>,
    frame: Mutex<Option<ComPtr<IPlugFrame>>>,
    /// The `View` that owns this, as the host knows it; null once that is being dropped.
    interface: AtomicPtr<IPlugView>,
    /// Whether the host has to be told the smallest size, and what it was last told.
    needs_minimum: bool,
    told_minimum: AtomicCell<Option<[u32; 2]>>,
    is_posing_as_fixed: AtomicBool,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    pub fn create(instance: &Instance) -> *mut IPlugView {
        let shared = Arc::new_cyclic(|shared: &Weak<Shared>| {
            let shared = shared.clone();
            let bell = Arc::<Mutex<Option<Bell>>>::default();
            let rung = bell.clone();
            let wake = move || {
                // On Linux the window has a thread of its own.
                if cfg!(target_os = "linux") {
                    rung.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(Bell::ring);
                } else if let Some(shared) = shared.upgrade() {
                    shared.run();
                }
            };
            Shared {
                embedded: Embedded::new(instance.hosted.clone(), wake),
                bell,
                relay: instance.relay.clone(),
                frame: Mutex::default(),
                interface: AtomicPtr::default(),
                needs_minimum: cfg!(target_os = "linux")
                    && instance.is_ardour.load(Ordering::Relaxed),
                told_minimum: None.into(),
                is_posing_as_fixed: false.into(),
            }
        });
        let run_loop = instance.run_loop.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let view = ComWrapper::new(Self { shared: shared.clone(), run_loop });
        let interface = view.to_com_ptr().map_or(null_mut(), ComPtr::into_raw);
        shared.interface.store(interface, Ordering::Relaxed);
        interface
    }

    /// Keeps a bell on the frame's run loop while there is a window.
    fn hang_bell(&self) {
        let bell = || self.shared.bell.lock().unwrap_or_else(PoisonError::into_inner);
        drop(bell().take());
        let shared = Arc::downgrade(&self.shared);
        let call = move || _ = shared.upgrade().inspect(|shared| shared.run());
        let run_loop =
            self.shared.frame().and_then(|frame| frame.cast()).or_else(|| self.run_loop.clone());
        let hung = run_loop
            .filter(|_| self.shared.embedded.is_open())
            .and_then(|run_loop| Bell::hang(run_loop, call));
        // For whatever the window said before it was there.
        *bell() = hung.inspect(Bell::ring);
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.shared.interface.store(null_mut(), Ordering::Relaxed);
        self.shared.embedded.close();
        self.hang_bell();
    }
}

impl Shared {
    fn frame(&self) -> Option<ComPtr<IPlugFrame>> {
        self.frame.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Passes on what the window has for the host. Call on the UI thread.
    fn run(&self) {
        self.relay.run();
        // The format has no way to say so. The frame stays empty until the editor is opened again.
        self.embedded.take_failure();
        if self.needs_minimum && self.embedded.is_open() {
            self.tell_minimum();
        }
        self.embedded.negotiate_size(|size| self.ask_for(size));
        if let Some(((number, place), view)) = self.embedded.take_menu().zip(self.view()) {
            self.relay.open_menu(&view, number, place);
        }
    }

    /// Held for as long as the result is.
    fn view(&self) -> Option<ComPtr<IPlugView>> {
        // SAFETY: the view is alive while `interface` is set.
        unsafe { ComRef::from_raw(self.interface.load(Ordering::Relaxed)) }
            .map(|view| view.to_com_ptr())
    }

    /// **Guards** against Ardour on X11, which takes the opening size for the smallest. It sets a new
    /// smallest only when a view that cannot be resized asks for a size, and leaves its window as it
    /// is. **Can go** when Ardour asks `checkSizeConstraint`.
    fn tell_minimum(&self) {
        let minimum = self.embedded.constrain([0, 0]);
        if self.told_minimum.swap(Some(minimum)) != Some(minimum) {
            self.is_posing_as_fixed.store(true, Ordering::Relaxed);
            self.ask_for(minimum);
            self.is_posing_as_fixed.store(false, Ordering::Relaxed);
        }
    }

    fn ask_for(&self, size: [u32; 2]) -> bool {
        self.view().zip(self.frame()).is_some_and(|(view, frame)| {
            // SAFETY: both are alive.
            unsafe { frame.resizeView(view.as_ptr(), &mut rectangle(0, 0, size)) == kResultOk }
        })
    }
}

fn rectangle(left: i32, top: i32, [width, height]: [u32; 2]) -> ViewRect {
    ViewRect {
        left,
        top,
        right: left.saturating_add_unsigned(width),
        bottom: top.saturating_add_unsigned(height),
    }
}

fn size(rectangle: &ViewRect) -> [u32; 2] {
    [rectangle.right.saturating_sub(rectangle.left), rectangle.bottom.saturating_sub(rectangle.top)]
        .map(|side| side.max(0) as u32)
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: both are C strings.
        result(
            !platform.is_null() && unsafe { CStr::from_ptr(platform) == CStr::from_ptr(PLATFORM) },
        )
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        self.shared.relay.run();
        let embedded = &self.shared.embedded;
        // SAFETY: this is the host's own argument.
        let is_open =
            unsafe { self.isPlatformTypeSupported(platform) } == kResultOk && embedded.open(parent);
        if is_open {
            embedded.set_visible(true);
            self.hang_bell();
        }
        result(is_open)
    }

    unsafe fn removed(&self) -> tresult {
        self.shared.embedded.close();
        self.shared.told_minimum.store(None);
        self.hang_bell();
        // The last edits, and the end of a drag that was cut short.
        self.shared.relay.run_if_allowed();
        kResultOk
    }

    unsafe fn onWheel(&self, _distance: f32) -> tresult {
        kResultFalse
    }

    /// The window gets its keys from the system, but some hosts catch them first and ask here. REAPER
    /// does so on macOS, and keeps what is declined.
    unsafe fn onKeyDown(&self, character: char16, code: i16, modifiers: i16) -> tresult {
        result(self.shared.embedded.offer_key(stroke(character, code, modifiers)))
    }

    unsafe fn onKeyUp(&self, character: char16, code: i16, modifiers: i16) -> tresult {
        result(self.shared.embedded.wants_key(&stroke(character, code, modifiers)))
    }

    unsafe fn getSize(&self, answer: *mut ViewRect) -> tresult {
        // SAFETY: the host gives a place for the answer.
        let Some(answer) = (unsafe { answer.as_mut() }) else { return kInvalidArgument };
        *answer = rectangle(0, 0, self.shared.embedded.tell_size());
        kResultOk
    }

    unsafe fn onSize(&self, given: *mut ViewRect) -> tresult {
        // SAFETY: the host's rectangle is null or alive.
        result(
            unsafe { given.as_ref() }
                .is_some_and(|given| self.shared.embedded.set_size(size(given))),
        )
    }

    unsafe fn onFocus(&self, _state: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host's frame is null or alive.
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        *self.shared.frame.lock().unwrap_or_else(PoisonError::into_inner) = frame;
        self.hang_bell();
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        result(!self.shared.is_posing_as_fixed.load(Ordering::Relaxed))
    }

    unsafe fn checkSizeConstraint(&self, given: *mut ViewRect) -> tresult {
        // SAFETY: the host's rectangle is null or alive.
        let Some(given) = (unsafe { given.as_mut() }) else { return kInvalidArgument };
        *given = rectangle(given.left, given.top, self.shared.embedded.constrain(size(given)));
        kResultOk
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        result(self.shared.embedded.set_scale(scale.into()))
    }
}
