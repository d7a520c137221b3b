//! One file for each family of commands, with its own flags.

mod channels;
pub mod compare;
pub mod dynamics;
pub mod envelope;
pub mod hits;
pub mod loudness;
pub mod model;
pub mod plot;
pub mod points;
pub mod presets;

/// Frames per block when `--block` is not given, and the most that it may ask for.
const BLOCK_FRAMES: usize = 4096;
const LARGEST_BLOCK: usize = 1 << 20;
