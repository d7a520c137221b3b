//! The editor in a real window: inside a host's, or on its own. baseview makes the window and calls
//! `handler`, which runs `app` and paints with `canvas`.
//!
//! **Guards** against egui-baseview, which is not used. It queues keys for the next frame and so cannot
//! say whose they are, reads shortcuts by their place on the keyboard, closes the window on Ctrl+Q,
//! resizes it inside a frame, lets a panic through to the host, and on macOS loses a repaint that a
//! frame asks for. **Can go** when it does none of these.

mod app;
mod canvas;
mod embedded;
#[cfg(target_os = "linux")]
mod focus;
mod handler;
mod input;
#[cfg(target_os = "linux")]
mod layout;
mod link;
#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(target_os = "macos", path = "cocoa.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod native;
mod standalone;
mod thread_end;

pub use embedded::Embedded;
pub use standalone::Standalone;
