//! A queue of fixed room.

use std::ops::{Index, IndexMut};

/// Values by a count that only goes up. It remembers at least the number that it was made for, and
/// leaves it to its owner to know which counts those are.
#[derive(Debug, Clone)]
pub(crate) struct Ring<T>(Box<[T]>);

impl<T: Copy> Ring<T> {
    pub fn new(room: usize, value: T) -> Self {
        Self(vec![value; room.next_power_of_two()].into())
    }

    pub fn fill(&mut self, value: T) {
        self.0.fill(value);
    }
}

impl<T> Index<usize> for Ring<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, count: usize) -> &T {
        // SAFETY: `new` makes at least one place, and a number is not raised by clearing bits.
        unsafe { self.0.get_unchecked(count & (self.0.len() - 1)) }
    }
}

impl<T> IndexMut<usize> for Ring<T> {
    #[inline(always)]
    fn index_mut(&mut self, count: usize) -> &mut T {
        let place = count & (self.0.len() - 1);
        // SAFETY: as above.
        unsafe { self.0.get_unchecked_mut(place) }
    }
}
