//! Everything that Trundle reads and writes, shared by the command line, Python and the plugin. Every error
//! names its file, and prints as one line with `{:#}`.

#[cfg(feature = "charts")]
pub mod chart;
mod model;
mod preset;
mod read;
mod render;
mod song;
mod text;
mod usage;
mod write;

use std::path::Path;
use std::sync::Arc;

pub use model::ModelFile;
pub use preset::Preset;
pub use read::{Audio, AudioReader, FILE_RATES, ReadOptions, Replay, TABLE_RATES, is_decoding};
pub use render::{Job, Pass, Process, Request, Score, find_hits, require_room, unlike_a_fader};
pub use song::Song;
pub use usage::Usage;
pub use write::{
    AudioWriter, Controller, Curve, CurveFormat, CurveWriter, Encoding, Output, hits_as_midi,
    over_full_scale, remove_unfinished,
};

/// Samples by channel, all of one length.
pub type Block = Vec<Vec<f32>>;

/// What a result needs to drop back into the session that its input came from: the speakers, the
/// broadcast timestamp, iXML, markers and loops.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Provenance {
    /// WAV's channel mask.
    speakers: Option<u32>,
    /// As WAV has them.
    chunks: Vec<([u8; 4], Vec<u8>)>,
    /// A table's, if they were asked for.
    labels: Option<Arc<Labels>>,
}

/// A table's headings and times, as it has them.
#[derive(Debug, PartialEq, Default)]
struct Labels {
    /// The time's, and then each channel's. Any may be empty.
    headings: Vec<String>,
    /// All rows' times in one text, and where each ends. There are none if it has no column for them.
    times: String,
    ends: Vec<usize>,
}

impl Labels {
    fn time(&self, row: usize) -> Option<&str> {
        let end = *self.ends.get(row)?;
        Some(&self.times[row.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }
}

impl Provenance {
    /// A bit for each channel's speaker, as in WAV; zero if they are not known.
    pub fn speakers(&self) -> u64 {
        self.speakers.unwrap_or(0).into()
    }

    /// Keeps the times, and drops what describes the channels, for a result that has others.
    pub fn forget_channels(&mut self) {
        self.speakers = None;
        self.chunks.retain(|chunk| !matches!(&chunk.0, b"chna" | b"axml"));
    }
}

/// The most channels that a file may have.
pub const MOST_CHANNELS: usize = 1024;

/// What audio and video files are called. A file that is named outright is recognised by its content.
pub const MEDIA_EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "mp3", "m4a",
    "mp4", "aac", "w64", "opus", "mp2", "m4b", "m4v", "mov", "mkv", "mka", "webm", "wv", "ac3",
    "eac3", "dts", "wma", "wmv", "ape", "avi", "mxf", "mts", "m2ts", "mpg", "3gp", "amr",
];

/// Whether `path` has one of the [`MEDIA_EXTENSIONS`].
pub fn has_media_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        MEDIA_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
    })
}

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// A name for messages and pictures: one line, with no control characters.
pub fn printable(name: impl AsRef<std::ffi::OsStr>) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().collect() } else { String::from(c) };
    name.as_ref().to_string_lossy().chars().map(escape).collect()
}

/// What messages call the input at `path`.
pub fn input_name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".to_owned() } else { printable(path) }
}

/// Leaves at most two channels: the loudest of the odd ones and the loudest of the even ones, sample
/// by sample. Unlike a mix, that keeps the level of a key which is on one channel only.
pub fn fold_to_stereo(block: &mut Block) {
    for (index, extra) in block.split_off(block.len().min(2)).into_iter().enumerate() {
        for (kept, sample) in block[index % 2].iter_mut().zip(extra) {
            *kept = if sample.abs() > kept.abs() { sample } else { *kept };
        }
    }
}
