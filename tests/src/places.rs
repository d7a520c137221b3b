//! Where things are in the editor at its default size, for tests that use a real pointer.

pub const RANGE_KNOB: [usize; 2] = [186, 632];
pub const RANGE_VALUE: [usize; 2] = [186, 683];
/// The last entry of that knob's right-click menu, while it is open.
pub const HOSTS_MENU: [usize; 2] = [220, 705];
pub const LOOKAHEAD_MENU: [usize; 2] = [872, 721];
/// The first item of that menu, while it is open.
pub const NO_LOOKAHEAD: [usize; 2] = [860, 600];
pub const GRIP: [usize; 2] = [1114, 734];
pub const SCALE_MENU: [usize; 2] = [162, 24];
/// 150 %, while that menu is open.
pub const LARGER_SCALE: [usize; 2] = [162, 147];
pub const FILES_TAB: [usize; 2] = [860, 581];
pub const KEY_FILE: [usize; 2] = [700, 664];
/// The browser's first entry, while it is open for the key.
pub const FIRST_FILE: [usize; 2] = [575, 366];
pub const SHAPE_MODE: [usize; 2] = [508, 24];
/// In Shape.
pub const NOTE_TRIGGER: [usize; 2] = [97, 66];
