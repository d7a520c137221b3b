//! The CLAP plugin. `instance` stands in front of the framework's wrapper, and takes the extensions
//! that need a guard.

mod audio;
mod entry;
mod gui;
mod host;
mod instance;
mod params;
