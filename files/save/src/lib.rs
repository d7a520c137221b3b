//! The files that Trundle saves, and opens again: results, presets and models. It has no decoder, so the
//! plugin needs none. Programs use it through `trundle-files`.

mod audio;
mod model;
mod names;
mod preset;
mod provenance;
pub mod text;
mod write;

pub use audio::{Audio, Block, FILE_RATES, MOST_CHANNELS, fold_to_stereo, whole_rate};
pub use model::ModelFile;
pub use names::{MEDIA_EXTENSIONS, has_media_extension, input_name, is_standard_stream, printable};
pub use preset::Preset;
pub use provenance::{Labels, Provenance};
pub use write::{
    AudioWriter, Controller, Curve, CurveFormat, CurveWriter, Encoding, Output, Temporary,
    hits_as_midi, over_full_scale, remove_unfinished,
};
