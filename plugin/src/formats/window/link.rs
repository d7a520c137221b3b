//! What an embedded window shares with the host's thread.

use std::sync::Mutex;

use crossbeam::atomic::AtomicCell;

use super::thread_end::ThreadEnd;
use crate::editor::{Keys, Stroke};

pub struct Link {
    /// The host's pixels to a point.
    pub scale: AtomicCell<f64>,
    /// A size in points that the host has yet to be asked for.
    pub wanted_size: AtomicCell<Option<[f32; 2]>>,
    /// What the editor needed after its last input.
    pub keys: AtomicCell<Keys>,
    /// Keys that the host has handed over, and the editor has yet to get.
    pub offered: Mutex<Vec<Stroke>>,
    /// The editor has closed itself, and the host has yet to hear of it.
    pub has_failed: AtomicCell<bool>,
    pub thread_end: AtomicCell<Option<ThreadEnd>>,
    /// Says that there is something to pass on. On Windows and macOS it calls the host there and then.
    pub wake: Box<dyn Fn() + Send + Sync>,
}

impl Link {
    pub fn new(scale: f64, wake: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            scale: scale.into(),
            wanted_size: None.into(),
            keys: Keys::Tab.into(),
            offered: Mutex::default(),
            has_failed: false.into(),
            thread_end: None.into(),
            wake: Box::new(wake),
        }
    }

    /// Passes on a wish for a size in points, which the host is then asked for.
    pub fn ask_for(&self, points: [f32; 2]) {
        self.wanted_size.store(Some(points));
        (self.wake)();
    }
}
