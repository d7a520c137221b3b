//! The recent past of a cell-rate signal.

/// The last `SPAN` values, newest first.
#[derive(Debug, Clone, Copy)]
pub(crate) struct History<const SPAN: usize> {
    /// Each value is written twice, `SPAN` apart, so that any window is one slice.
    ring: [[f32; SPAN]; 2],
    newest: usize,
}

impl<const SPAN: usize> History<SPAN> {
    pub fn filled_with(value: f32) -> Self {
        Self { ring: [[value; SPAN]; 2], newest: 0 }
    }

    #[inline(always)]
    pub fn push(&mut self, value: f32) {
        self.newest = self.newest.checked_sub(1).unwrap_or(SPAN - 1);
        self.ring.iter_mut().for_each(|half| half[self.newest] = value);
    }

    #[inline(always)]
    pub fn recent(&self) -> &[f32] {
        &self.ring.as_flattened()[self.newest..self.newest + SPAN]
    }
}
