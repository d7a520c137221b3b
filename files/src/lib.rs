//! Everything that Trundle reads and writes, shared by the command line and Python. Every error names its
//! file, and prints as one line with `{:#}`. [`spelt`] gives that line with a program's own names for the options.
//!
//! This crate gathers four, each of which has one job: `trundle-read`, `trundle-save`, `trundle-chart` and
//! `trundle-render`.

#[cfg(feature = "charts")]
pub use trundle_chart as chart;
pub use trundle_read::{
    AudioReader, ReadOptions, Replay, Song, Speakers, TABLE_RATES, is_decoding,
};
pub use trundle_render::{
    Job, Loudness, Medium, Misuse, Offset, Pass, Prepared, Process, Publication, Publisher,
    Request, Score, Usage, fader_warning, find_hits, idle_settings, measure, require, require_room,
    spelt, unlike_a_fader,
};
#[doc(hidden)]
pub use trundle_save::Temporary;
pub use trundle_save::{
    Audio, AudioWriter, Block, Controller, Curve, CurveFormat, CurveWriter, Encoding, FILE_RATES,
    MEDIA_EXTENSIONS, MOST_CHANNELS, ModelFile, Output, Preset, Provenance, fold_to_stereo,
    has_media_extension, hits_as_midi, input_name, is_standard_stream, over_full_scale, printable,
    remove_unfinished,
};
