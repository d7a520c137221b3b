//! Controls. Each has a role and a name for assistive technology, and works from the keyboard.

mod buttons;
mod entry;
mod help;
mod knob;

pub use buttons::{Icon, button, field, icon, menu, pick, radio, switch, tab};
pub use entry::select_all;
pub use help::{Help, describe, take_help};
pub use knob::{arrow_steps, knob};
