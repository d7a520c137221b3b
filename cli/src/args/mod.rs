//! The flags that several commands share.

mod files;
mod method;
mod numbers;
mod output;
mod reading;
mod settings;
mod shape;

pub use files::{Files, extension, format_of, require_json};
pub use method::{CircleArgs, MethodArgs, ScaleArgs};
pub use numbers::{hertz, milliseconds, number, whole};
pub use output::{AudioOutput, CurveOutput, Form};
pub use reading::{Reading, SpeakerArgs};
pub use settings::{HitSettingsArgs, SettingsArgs};
pub use shape::ShapeArgs;
