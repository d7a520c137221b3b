//! A moving maximum that need not end on an exact step.

use crate::level::greater;

/// The hold is cut into this many stretches, and may last for one more.
const STRETCHES: usize = 16;

/// The greatest of the last few values, for `N` signals at once, in fixed time and room.
#[derive(Debug, Clone)]
pub(crate) struct CoarseHold<const N: usize> {
    /// The greatest in each whole stretch, newest first, and in all of them that count.
    stretches: [[f32; N]; STRETCHES],
    earlier: [f32; N],
    current: [f32; N],
    steps: u32,
}

impl<const N: usize> CoarseHold<N> {
    pub const EMPTY: Self = Self {
        stretches: [[f32::MIN; _]; _],
        earlier: [f32::MIN; _],
        current: [f32::MIN; _],
        steps: 0,
    };

    /// The greatest of `values` and at least the `hold_steps` before them.
    #[inline(always)]
    pub fn step(&mut self, values: [f32; N], hold_steps: u32) -> [f32; N] {
        let both =
            |a: [f32; N], b: &[f32; N]| std::array::from_fn(|place| greater(a[place], b[place]));
        self.current = both(self.current, &values);
        let held = both(self.current, &self.earlier);
        self.steps += 1;
        if self.steps * STRETCHES as u32 >= hold_steps {
            self.stretches.copy_within(..STRETCHES - 1, 1);
            self.stretches[0] = std::mem::replace(&mut self.current, [f32::MIN; _]);
            let count = hold_steps.div_ceil(std::mem::take(&mut self.steps)) as usize;
            self.earlier = self.stretches.iter().take(count).fold([f32::MIN; _], both);
        }
        held
    }
}
