//! What the engine can be told. Every range and default stands once, in `table`.

mod band;
mod choices;
mod effect;
mod parameter;
mod table;
mod versions;

pub(crate) use band::band_edges;
pub use choices::{Channels, KeyInput, KeySource, Listen, Lookahead, Mode, Side};
pub use effect::Effect;
pub use parameter::{Choice, Kind, Parameter, Unit};
pub use table::{Group, Id, Settings};
