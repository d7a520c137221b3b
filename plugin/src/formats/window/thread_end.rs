//! Waits for the window's thread, which on X11 is not the host's.
//!
//! **Guards** against baseview's `Drop`, which mostly fails a last request to that thread and then
//! returns without joining it (`platform/x11/window_thread.rs:186`). The thread goes on using its
//! window and its OpenGL context while the host destroys the parent, unloads the library or exits.
//! **Can go** when it always joins.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// Closing takes milliseconds. After this the X server is taken to have hung.
const PATIENCE: Duration = Duration::from_secs(5);

thread_local! {
    /// Dropped after all else that the thread owns.
    static ALIVE: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

pub struct ThreadEnd(Receiver<()>);

impl ThreadEnd {
    /// Call on the window's thread.
    pub fn of_window() -> Option<Self> {
        cfg!(target_os = "linux").then(|| {
            let (alive, end) = channel();
            ALIVE.set(Some(alive));
            Self(end)
        })
    }

    pub fn wait(self) {
        let _ = self.0.recv_timeout(PATIENCE);
    }
}
