//! Where things are in the editor at its default size, for tests that use a real pointer.

pub const RANGE_KNOB: [usize; 2] = [310, 537];
pub const RANGE_VALUE: [usize; 2] = [310, 569];
pub const LOOKAHEAD_MENU: [usize; 2] = [865, 722];
/// The first item of that menu, while it is open.
pub const NO_LOOKAHEAD: [usize; 2] = [850, 601];
pub const GRIP: [usize; 2] = [1114, 734];
