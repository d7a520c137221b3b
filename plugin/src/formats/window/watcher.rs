//! Decides when the window is drawn: only while it can be seen and something in it moves.
//!
//! **Guards** against baseview, which tells no one that a window is hidden, and runs no code of the
//! editor's without drawing a frame. **Can go** when an egui app gets a timer and such an event.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use nice_plug_egui::baseview::WindowWaker;

use super::native::Native;
use crate::editor::Surface;

/// Longer makes the scope stutter and the host's keys late; shorter costs more while at rest.
const TICK: Duration = Duration::from_millis(20);
/// Asking whether the window can be seen is a round trip to the X server, so it is done less often.
const TICKS_PER_LOOK: u64 = 5;

pub struct Watcher {
    native: Option<Arc<Native>>,
    /// Dropping the sender ends the thread.
    thread: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Watcher {
    pub fn start(
        surface: Arc<Mutex<Surface>>,
        native: Option<Native>,
        window: WindowWaker,
    ) -> std::io::Result<Self> {
        let native = native.map(Arc::new);
        let (seen, (stop, stopped)) = (native.clone(), channel());
        let watch = move || {
            let (mut is_visible, mut last) = (true, Instant::now());
            for tick in
                (0..).take_while(|_| stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout))
            {
                let was_visible = is_visible;
                if let Some(native) = &seen {
                    native.forward_keys();
                    if tick % TICKS_PER_LOOK == 0 {
                        is_visible = native.is_visible();
                        if is_visible {
                            native.tend();
                        }
                    }
                }
                let seconds = std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f32();
                // Unread, the feed fills, and the engine stops working for the display.
                if is_visible {
                    let mut surface = surface.lock().unwrap_or_else(PoisonError::into_inner);
                    if !was_visible {
                        surface.skip_backlog();
                    }
                    if surface.listen(seconds) || !was_visible {
                        window.request_redraw();
                    }
                }
            }
        };
        let thread = std::thread::Builder::new().name("trundle-watcher".to_owned()).spawn(watch)?;
        Ok(Self { native, thread: Some((stop, thread)) })
    }

    pub fn native(&self) -> Option<&Native> {
        self.native.as_deref()
    }
}

impl Drop for Watcher {
    /// Waits, since the host may unload the library next.
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.thread.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
