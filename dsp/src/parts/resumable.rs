//! What runs only while it is needed.

/// Holds something that starts afresh once it has missed a cell.
#[derive(Debug, Clone)]
pub(crate) struct Resumable<T> {
    pub inner: T,
    is_running: bool,
}

impl<T> Resumable<T> {
    pub fn new(inner: T) -> Self {
        Self { inner, is_running: false }
    }

    pub fn is_running(&self) -> bool {
        self.is_running
    }

    /// The next cell does not follow from the last.
    pub fn stop(&mut self) {
        self.is_running = false;
    }

    /// Gives it out if it `is_needed` for the coming cells, after `restart` if it missed the last.
    pub fn turn(&mut self, is_needed: bool, restart: impl FnOnce(&mut T)) -> Option<&mut T> {
        if !std::mem::replace(&mut self.is_running, is_needed) && is_needed {
            restart(&mut self.inner);
        }
        is_needed.then_some(&mut self.inner)
    }
}
