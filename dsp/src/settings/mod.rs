//! What the engine can be told. Every range and default stands once, in `table`.

mod choices;
mod parameter;
mod table;

pub use choices::{Channels, KeyInput, KeySource, Listen, Lookahead, Mode, Side};
pub use parameter::{Choice, Kind, Parameter, Unit};
pub(crate) use table::{HIGHEST_HZ, LOWEST_HZ};
pub use table::{Id, Settings};
