//! The editor in a real window: inside a host's, or on its own.

mod app;
mod embedded;
#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(target_os = "macos", path = "cocoa.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod native;
mod standalone;
mod thread_end;
mod watcher;

pub use embedded::Embedded;
pub use standalone::Standalone;
