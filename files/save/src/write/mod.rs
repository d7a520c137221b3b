//! Results out: `output` is where the bytes go, `audio` encodes samples as WAV or CSV, and `curve`
//! writes an envelope or a gain as automation.

mod audio;
mod curve;
mod midi;
mod output;
mod rows;
mod sheet;
mod temporary;
mod wav;

pub use audio::{AudioWriter, Encoding, over_full_scale};
pub use curve::{Curve, CurveFormat, CurveWriter};
pub use midi::{Controller, hits_as_midi};
pub use output::Output;
pub use temporary::{Temporary, remove_unfinished};
