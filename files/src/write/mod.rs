//! Results out: `output` is where the bytes go, and `audio` encodes samples as WAV or CSV.

mod audio;
mod output;
mod wav;

pub use audio::{AudioWriter, Encoding};
pub use output::Output;
