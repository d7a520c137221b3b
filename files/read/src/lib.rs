//! Audio in. `route` recognises a format by its content and picks who reads it: `pcm` for uncompressed
//! audio, `codec` for what Symphonia and the Opus decoder are known to read right, `table` for columns
//! of numbers, `arrays` for NumPy's, MATLAB's and EDF files, and `ffmpeg` for the rest. What is compressed goes through `timeline`.
//! `song` reads MIDI files. Programs use all this through `trundle-files`.

mod arrays;
mod codec;
mod ffmpeg;
mod foreign;
mod guard;
mod measured;
mod pcm;
mod reader;
mod replay;
mod resample;
mod route;
mod song;
mod speakers;
mod table;
mod timeline;

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use trundle_dsp::{Mention, Message};
use trundle_save::{Block, FILE_RATES, MOST_CHANNELS, Provenance};

#[doc(hidden)]
pub use ffmpeg::{ffmpeg_input, ffmpeg_name};
pub use guard::is_decoding;
pub use reader::AudioReader;
pub use replay::Replay;
pub use song::Song;
pub use speakers::Speakers;

/// The rates that a table may have: from less than a row a day to 100 GHz.
pub const TABLE_RATES: RangeInclusive<f64> = 1e-6..=1e11;
/// A header that claims more frames than this is broken: it is two months at 192 kHz.
const MOST_FRAMES: u64 = 1 << 40;

const CUT_OFF: &str = "the recording is cut off before the end that its header gives";

/// What to read of a file that leaves a choice.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which audio track, from 1. Without it, the file's default.
    pub track: Option<usize>,
    /// A table's rows a second, in place of what its time column says.
    pub sample_rate: Option<f64>,
    /// A table's column, or a file's variable or signal, by its name or its number from 1. Without it, all.
    pub column: Option<String>,
    /// Whether a CSV result is to have a table's own times and headings.
    pub keeps_times: bool,
    /// Whether a measurement that sits far from zero comes without that [level](AudioReader::level), so that 32
    /// bits are enough for the rest.
    pub takes_off_levels: bool,
}

struct Opened {
    format: Format,
    decoder: Box<dyn Decoder>,
    provenance: Provenance,
    /// What the user should know, and is known at once.
    remarks: Vec<Message>,
    /// How it was read, where that was not plain to see.
    notes: Vec<String>,
    is_table: bool,
    /// How far into its movie the audio starts.
    delay_seconds: f64,
    /// What has been taken off each channel, if anything.
    levels: Vec<f64>,
}

impl Opened {
    fn new(format: Format, decoder: impl Decoder + 'static) -> Self {
        Self {
            format,
            decoder: Box::new(decoder),
            provenance: Provenance::default(),
            remarks: Vec::new(),
            notes: Vec::new(),
            is_table: false,
            delay_seconds: 0.0,
            levels: Vec::new(),
        }
    }
}

/// What a header says.
#[derive(Debug, Clone, Copy)]
struct Format {
    sample_rate: f64,
    channels: usize,
    frames: Option<u64>,
    /// Whether `frames` is what will be read, and not only what is claimed.
    is_exact: bool,
}

impl Format {
    fn check(self) -> Result<Self> {
        let Self { sample_rate, channels, frames, .. } = self;
        ensure!(
            (1..=MOST_CHANNELS).contains(&channels),
            "its header claims {channels} channels; 1 to {MOST_CHANNELS} can be read"
        );
        ensure!(
            FILE_RATES.contains(&sample_rate),
            "a sample rate of {sample_rate} Hz is outside 1 Hz to 100 MHz"
        );
        let frames = frames.unwrap_or(0);
        ensure!(frames <= MOST_FRAMES, "its header claims an absurd length of {frames} frames");
        Ok(self)
    }
}

/// A stream of audio.
trait Decoder: Send {
    /// Appends some frames to each channel of `block`. Returns false once there are no more.
    fn decode(&mut self, block: &mut Block) -> Result<bool>;

    /// What was wrong with the part decoded so far, if anything.
    fn damage(&self) -> Option<String>;
}

/// Fails unless `track`, which counts from 1, is one of `count`. Returns its index.
fn track_index(track: usize, count: usize) -> Result<usize> {
    ensure!((1..=count).contains(&track), "it has no audio track {track}, only {count}");
    Ok(track - 1)
}

/// An unsigned integer of up to 8 bytes.
#[inline(always)]
fn integer(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| (value << 8) | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

/// The number at `start` of a chunk, or zero if the chunk is too short to have it.
fn field(chunk: &[u8], start: usize, length: usize, is_big_endian: bool) -> u64 {
    chunk.get(start..start + length).map_or(0, |bytes| integer(bytes, is_big_endian))
}

/// Up to `count` bytes from `position` on; fewer at the end, and none if they cannot be read.
fn bytes_at(mut file: &std::fs::File, position: u64, count: u64) -> Vec<u8> {
    use std::io::{Read, Seek, SeekFrom};
    let mut bytes = Vec::new();
    let _ =
        file.seek(SeekFrom::Start(position)).and_then(|_| file.take(count).read_to_end(&mut bytes));
    bytes
}

/// Where `wanted` ends in `bytes`.
fn after(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes
        .windows(wanted.len())
        .position(|window| window.eq_ignore_ascii_case(wanted))
        .map(|start| start + wanted.len())
}

/// The options that messages name.
const SAMPLE_RATE: Mention = Mention::Option("sample_rate");
const COLUMN: Mention = Mention::Option("column");
