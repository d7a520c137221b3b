//! The real editor window: in the test hosts and standalone, on a private X server or on Windows.

#[cfg(target_os = "linux")]
mod embedded;
#[cfg(target_os = "linux")]
mod keyboard;
#[cfg(target_os = "linux")]
mod standalone;
#[cfg(windows)]
mod windows;
