//! Controls. Each has a role and a name for assistive technology, and works from the keyboard.

mod buttons;
mod knob;

pub use buttons::{arrow, button, field, menu, segments, switch};
pub use knob::{arrow_steps, knob};
