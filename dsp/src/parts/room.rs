//! A list that keeps its room when it is cloned, so that the clone does not allocate later either.

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

#[derive(Debug)]
pub(crate) struct Roomy<List>(pub List);

macro_rules! clone_with_room {
    ($($list:ident),+) => {$(
        impl<T: Clone> Clone for Roomy<$list<T>> {
            fn clone(&self) -> Self {
                let mut list = $list::with_capacity(self.0.capacity());
                list.extend(self.0.iter().cloned());
                Self(list)
            }
        }
    )+};
}
clone_with_room!(Vec, VecDeque);

impl<List> Deref for Roomy<List> {
    type Target = List;

    fn deref(&self) -> &List {
        &self.0
    }
}

impl<List> DerefMut for Roomy<List> {
    fn deref_mut(&mut self) -> &mut List {
        &mut self.0
    }
}
