//! Smoothing of changed settings.

use crate::batch::{BATCH, Batch, each};
use crate::level::greater;

/// How long a change takes. Shorter clicks on bass; longer blurs automation.
pub(crate) const GLIDE_MS: f32 = 20.0;

/// Numbers that move together, along straight lines, and arrive exactly.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Glide<const N: usize> {
    target: [f32; N],
    step: [f32; N],
    steps_left: u32,
}

impl<const N: usize> Glide<N> {
    pub const ZERO: Self = Self { target: [0.0; N], step: [0.0; N], steps_left: 0 };

    /// Sets out for `target`, to arrive after `steps`; with none, at once.
    pub fn aim(&mut self, target: [f32; N], steps: u32) {
        if steps == 0 {
            *self = Self { target, ..Self::ZERO };
        } else if target != self.target {
            let now = self.now();
            let step = std::array::from_fn(|i| (target[i] - now[i]) / steps as f32);
            *self = Self { target, step, steps_left: steps };
        }
    }

    #[inline(always)]
    pub fn now(&self) -> [f32; N] {
        std::array::from_fn(|i| self.target[i] - self.step[i] * self.steps_left as f32)
    }

    /// Takes a step.
    #[inline(always)]
    pub fn advance(&mut self) -> [f32; N] {
        if self.steps_left == 0 {
            return self.target;
        }
        self.steps_left -= 1;
        self.now()
    }

    /// Takes `steps` at once.
    pub fn skip(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps as u32);
    }

    /// Gives `visit` each of `items` with the value at one more step, but stays where it is, so that
    /// every channel can be given the same. Once it has arrived, the loop is a plain one.
    #[inline(always)]
    pub fn along<T>(mut self, items: impl Iterator<Item = T>, mut visit: impl FnMut([f32; N], T)) {
        match self.settled() {
            Some(settled) => items.for_each(|item| visit(settled, item)),
            None => items.for_each(|item| visit(self.advance(), item)),
        }
    }

    /// How many steps it has left, if any.
    pub fn arrives_in(&self) -> Option<usize> {
        (self.steps_left > 0).then_some(self.steps_left as usize)
    }

    /// Whether the number at `index` is `value` and stays so, whatever the others do.
    pub fn rests_at(&self, index: usize, value: f32) -> bool {
        self.target[index] == value && (self.steps_left == 0 || self.step[index] == 0.0)
    }

    /// Where it has arrived, if it has.
    pub fn settled(&self) -> Option<[f32; N]> {
        (self.steps_left == 0).then_some(self.target)
    }
}

impl Glide<1> {
    /// Takes `count` steps, and gives the value after each.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Batch {
        let Self { target: [target], step: [step], steps_left } = *self;
        if steps_left == 0 {
            return [target; BATCH];
        }
        self.skip(count);
        each(|cell| target - step * greater(steps_left as f32 - (1 + cell) as f32, 0.0))
    }
}
