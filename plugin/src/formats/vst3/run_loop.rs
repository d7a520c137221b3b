//! Two ways to have a Linux host call a function on its UI thread. Other systems have no run loop.

use std::rc::Rc;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

struct Handler(Rc<dyn Fn()>);

impl Class for Handler {
    type Interfaces = (ITimerHandler, IEventHandler);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        // The host may have the handler dropped during the call.
        self.0.clone()();
    }
}

impl IEventHandlerTrait for Handler {
    unsafe fn onFDIsSet(&self, _file: FileDescriptor) {
        self.0.clone()();
    }
}

/// Calls at intervals, until it is dropped. It needs nothing of the audio thread.
pub struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Timer {
    pub fn start(
        run_loop: ComPtr<IRunLoop>,
        interval_ms: u64,
        call: impl Fn() + 'static,
    ) -> Option<Self> {
        let handler = ComWrapper::new(Handler(Rc::new(call))).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: the handler lives until it is unregistered.
        (unsafe { run_loop.registerTimer(handler.as_ptr(), interval_ms) } == kResultOk)
            .then(|| Self { run_loop, handler })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: it was registered with this run loop.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}

/// Calls when it is rung, until it is dropped. The editor uses this, because in some hosts, such as
/// DawDreamer, timers never fire.
pub struct Bell {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<IEventHandler>,
    rope: Box<dyn Fn() + Send + Sync>,
}

impl Bell {
    #[cfg(unix)]
    pub fn hang(run_loop: ComPtr<IRunLoop>, call: impl Fn() + 'static) -> Option<Self> {
        use std::io::{Read, Write};
        use std::os::fd::AsRawFd;

        let (rope, clapper) = std::os::unix::net::UnixStream::pair().ok()?;
        rope.set_nonblocking(true).and(clapper.set_nonblocking(true)).ok()?;
        let file = clapper.as_raw_fd();
        let answer = move || {
            while (&clapper).read(&mut [0; 64]).is_ok_and(|count| count > 0) {}
            call();
        };
        let handler = ComWrapper::new(Handler(Rc::new(answer))).to_com_ptr::<IEventHandler>()?;
        // A full socket has rung already.
        let rope = Box::new(move || _ = (&rope).write(&[0]));
        // SAFETY: the handler, which owns the file, lives until it is unregistered.
        (unsafe { run_loop.registerEventHandler(handler.as_ptr(), file) } == kResultOk)
            .then(|| Self { run_loop, handler, rope })
    }

    #[cfg(not(unix))]
    pub fn hang(_run_loop: ComPtr<IRunLoop>, _call: impl Fn() + 'static) -> Option<Self> {
        None
    }

    /// Any thread but the audio's.
    pub fn ring(&self) {
        (self.rope)();
    }
}

impl Drop for Bell {
    fn drop(&mut self) {
        // SAFETY: it was registered with this run loop.
        unsafe { self.run_loop.unregisterEventHandler(self.handler.as_ptr()) };
    }
}
