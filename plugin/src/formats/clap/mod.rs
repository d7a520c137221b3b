//! The CLAP plugin. An `instance` stands in front of the framework's wrapper. `life` makes it, and
//! takes the extensions that need a guard.

mod audio;
mod entry;
mod gui;
mod host;
mod instance;
mod life;
mod params;
