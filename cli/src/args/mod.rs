//! The flags that several commands share.

mod files;
mod method;
mod settings;

pub use files::{AudioOutput, Files, extension, format_of};
pub use method::{CircleArgs, MethodArgs};
pub use settings::SettingsArgs;
