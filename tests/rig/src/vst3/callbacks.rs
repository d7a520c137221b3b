//! What the plugin may ask of the host. All of it is for the UI thread alone.

use std::ffi::c_void;
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use crate::host::{Change, Witness};

/// Where real hosts differ.
#[derive(Debug, Clone, Copy)]
pub struct Habits {
    /// Each edit goes back to the plugin with the next block.
    pub echoes: bool,
    /// The run loop can be had with no editor open.
    pub shares_run_loop: bool,
    /// The streams of state cannot seek.
    pub pipes_state: bool,
    /// It has Ardour's name and its rule for a window's smallest size.
    pub is_ardour: bool,
}

impl Default for Habits {
    fn default() -> Self {
        Self { echoes: true, shares_run_loop: true, pipes_state: false, is_ardour: false }
    }
}

/// The component handler, the frame and the run loop in one, as in Ardour.
pub struct Callbacks {
    pub witness: Arc<Witness>,
    pub habits: Habits,
    pub echoes: Arc<Mutex<Vec<Change>>>,
    pub timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
    pub watched: Mutex<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
    /// The editor's window cannot be made smaller than this.
    pub smallest: Mutex<[u32; 2]>,
}

impl Class for Callbacks {
    type Interfaces =
        (IHostApplication, IComponentHandler, IComponentHandler3, IPlugFrame, IRunLoop);
}

/// A context with no run loop.
pub struct Application(pub Habits);

impl Class for Application {
    type Interfaces = (IHostApplication,);
}

impl IHostApplicationTrait for Application {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        let mut units = if self.0.is_ardour { "Ardour" } else { "Trundle's tests" }.encode_utf16();
        // SAFETY: the plugin gives a place for the answer.
        unsafe { *name = std::array::from_fn(|_| units.next().unwrap_or(0)) };
        kResultOk
    }

    unsafe fn createInstance(
        &self,
        _class: *mut TUID,
        _interface: *mut TUID,
        _object: *mut *mut c_void,
    ) -> tresult {
        kNotImplemented
    }
}

impl IHostApplicationTrait for Callbacks {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        // SAFETY: the plugin's own argument.
        unsafe { Application(self.habits).getName(name) }
    }

    unsafe fn createInstance(
        &self,
        _class: *mut TUID,
        _interface: *mut TUID,
        _object: *mut *mut c_void,
    ) -> tresult {
        kNotImplemented
    }
}

impl IComponentHandlerTrait for Callbacks {
    unsafe fn beginEdit(&self, number: ParamID) -> tresult {
        self.witness.require_main_thread("beginEdit");
        self.witness.begin_edit(number);
        kResultOk
    }

    unsafe fn performEdit(&self, number: ParamID, value: ParamValue) -> tresult {
        self.witness.require_main_thread("performEdit");
        self.witness.edit(number, value);
        repaint();
        if self.habits.echoes {
            self.echoes.lock().unwrap().push(Change {
                frame: 0,
                number,
                value,
                is_modulation: false,
            });
        }
        kResultOk
    }

    unsafe fn endEdit(&self, number: ParamID) -> tresult {
        self.witness.require_main_thread("endEdit");
        self.witness.end_edit(number);
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        self.witness.require_main_thread("restartComponent");
        self.witness.heard().restarts += u32::from(flags & RestartFlags_::kLatencyChanged != 0);
        kResultOk
    }
}

/// A Windows host may draw its windows, the editor among them, while it answers a call.
#[cfg(windows)]
fn repaint() {
    use std::ptr::{null, null_mut};

    use windows_sys::Win32::Foundation::HWND;
    use windows_sys::Win32::Graphics::Gdi::*;
    use windows_sys::Win32::System::Threading::GetCurrentThreadId;
    use windows_sys::Win32::UI::WindowsAndMessaging::EnumThreadWindows;

    unsafe extern "system" fn redraw(window: HWND, _: isize) -> i32 {
        let now = RDW_INVALIDATE | RDW_UPDATENOW | RDW_ALLCHILDREN;
        // SAFETY: Windows has just given the window.
        unsafe { RedrawWindow(window, null(), null_mut(), now) };
        1
    }
    // SAFETY: the callback reads no argument of ours.
    unsafe { EnumThreadWindows(GetCurrentThreadId(), Some(redraw), 0) };
}

#[cfg(not(windows))]
fn repaint() {}

pub fn rectangle([width, height]: [u32; 2]) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 }
}

pub fn size(rectangle: &ViewRect) -> [u32; 2] {
    [(rectangle.right - rectangle.left) as u32, (rectangle.bottom - rectangle.top) as u32]
}

impl Callbacks {
    /// Gives `view` the size nearest to `wanted` that the window can have, and returns it.
    pub fn resize(&self, view: ComRef<IPlugView>, wanted: [u32; 2]) -> [u32; 2] {
        let smallest = *self.smallest.lock().unwrap();
        let size = [0, 1].map(|axis| wanted[axis].max(smallest[axis]));
        // SAFETY: the view is alive.
        self.witness.require(
            unsafe { view.onSize(&mut rectangle(size)) } == kResultOk,
            "onSize was refused",
        );
        size
    }
}

impl IPlugFrameTrait for Callbacks {
    unsafe fn resizeView(&self, view: *mut IPlugView, wanted: *mut ViewRect) -> tresult {
        self.witness.require_main_thread("resizeView");
        repaint();
        // SAFETY: the plugin passes its view and a rectangle.
        let (view, wanted) = unsafe { (ComRef::from_raw(view).unwrap(), size(&*wanted)) };
        // SAFETY: the view is alive.
        if self.habits.is_ardour && unsafe { view.canResize() } != kResultOk {
            *self.smallest.lock().unwrap() = wanted;
        } else {
            self.witness.heard().asked_size = Some(wanted);
            self.resize(view, wanted);
        }
        kResultOk
    }
}

impl IRunLoopTrait for Callbacks {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        file: FileDescriptor,
    ) -> tresult {
        self.witness.require_main_thread("registerEventHandler");
        // SAFETY: the plugin passes its handler.
        self.watched
            .lock()
            .unwrap()
            .push((unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr(), file));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.witness.require_main_thread("unregisterEventHandler");
        self.watched.lock().unwrap().retain(|watched| watched.0.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(
        &self,
        handler: *mut ITimerHandler,
        _interval_ms: TimerInterval,
    ) -> tresult {
        self.witness.require_main_thread("registerTimer");
        // SAFETY: the plugin passes its handler.
        self.timers
            .lock()
            .unwrap()
            .push(unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        self.witness.require_main_thread("unregisterTimer");
        self.timers.lock().unwrap().retain(|timer| timer.as_ptr() != handler);
        kResultOk
    }
}
