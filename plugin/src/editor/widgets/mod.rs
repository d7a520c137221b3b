//! Controls. Each has a role and a name for assistive technology, and works from the keyboard.

mod buttons;
mod context;
mod entry;
mod help;
mod knob;
mod legend;

pub use buttons::{Icon, button, field, icon, menu, pick, radio, spectrum_button, switch, tab};
pub use context::context_menu;
pub use entry::select_all;
pub use help::{Help, describe, take_help};
pub use knob::{Limit, arrow_steps, knob};
pub use legend::legend;
