//! A moving maximum.

use std::collections::VecDeque;

use super::Roomy;

/// The greatest of the last few values, in constant time on average.
#[derive(Debug, Clone)]
pub(crate) struct PeakHold {
    /// Each value that may yet be the greatest, with its step, greatest and oldest first.
    held: Roomy<VecDeque<(u32, f32)>>,
    /// Wraps; only differences are used.
    step: u32,
}

impl PeakHold {
    pub fn new(longest_steps: usize) -> Self {
        Self { held: Roomy(VecDeque::with_capacity(longest_steps + 3)), step: 0 }
    }

    pub fn reset(&mut self) {
        self.held.clear();
    }

    /// The greatest of `value` and the `hold_steps` before it.
    #[inline(always)]
    pub fn step(&mut self, value: f32, hold_steps: u32) -> f32 {
        if hold_steps == 0 {
            self.held.clear();
            return value;
        }
        self.step = self.step.wrapping_add(1);
        while self
            .held
            .pop_front_if(|(step, _)| self.step.wrapping_sub(*step) > hold_steps)
            .is_some()
        {}
        while self.held.pop_back_if(|(_, held)| *held <= value).is_some() {}
        self.held.push_back((self.step, value));
        self.held[0].1
    }
}
