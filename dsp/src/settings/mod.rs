//! What the engine can be told. Every range and default stands once, in the table behind [`Id`].

mod band;
mod choices;
mod curve;
mod effect;
mod length;
mod parameter;
mod remedy;
mod table;
mod versions;

pub(crate) use band::band_edges;
pub use choices::{Channels, KeyInput, KeySource, Listen, Lookahead, Mode, Side, Trigger};
pub use curve::{CurvePoint, ShapeCurve};
pub use effect::Effect;
pub(crate) use length::Beats;
pub use length::Length;
pub use parameter::{Choice, Kind, Parameter, Unit};
pub use table::{Group, Id, Settings};
