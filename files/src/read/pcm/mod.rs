//! Uncompressed WAV, AIFF and CAF. The crates that read these each refuse some files that people
//! have: RF64, big-endian WAV, a dozen channels, a pipe of unknown length, a cut-off recording.

mod aiff;
mod caf;
mod header;
mod samples;
mod wav;

use std::io::Read;

use anyhow::{Result, ensure};

use super::{Format, Opened};
use header::Header;
use samples::Samples;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Coding {
    Signed,
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

/// How samples lie in the file.
#[derive(Debug, Clone, Copy)]
struct Layout {
    coding: Coding,
    sample_bytes: usize,
    is_big_endian: bool,
    channels: usize,
    sample_rate: u32,
}

/// A header's layout and the bytes of audio that it claims, if it knows. `None` stands for a
/// compressed or unusual file, which Symphonia may know.
type Described = Option<(Layout, Option<u64>)>;

/// An unsigned integer of up to 8 bytes.
#[inline(always)]
fn integer(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| (value << 8) | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

/// Reads the header. Returns `None` for anything that is not uncompressed WAV, AIFF or CAF.
pub(super) fn open(
    source: impl Read + Send + 'static,
    file_bytes: Option<u64>,
) -> Result<Option<Opened>> {
    let mut header = Header::new(source, file_bytes);
    let Ok(signature) = header.take(8) else { return Ok(None) };
    let described = match &signature[..4] {
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" => wav::describe(&mut header, &signature)?,
        b"FORM" => aiff::describe(&mut header)?,
        b"caff" => caf::describe(&mut header)?,
        _ => None,
    };
    let Some((layout, claimed)) = described else { return Ok(None) };
    let Layout { coding, sample_bytes, channels, sample_rate, .. } = layout;
    let mut format = Format { sample_rate, channels, frames: None, is_exact: false }.check()?;
    let is_known = matches!(
        (coding, sample_bytes),
        (Coding::Signed, 1..=8)
            | (Coding::Float, 4 | 8)
            | (Coding::Unsigned | Coding::ALaw | Coding::MuLaw, 1)
    );
    ensure!(
        is_known,
        "its header claims {coding:?} samples of {sample_bytes} bytes, and there are none such"
    );

    let frames = |bytes: u64| bytes / (sample_bytes * channels) as u64;
    format = Format { frames: claimed.map(frames), ..format }.check()?;
    if let Some(present) = header.bytes_left() {
        (format.frames, format.is_exact) =
            (Some(frames(claimed.unwrap_or(present).min(present))), true);
    }
    Ok(Some((format, Box::new(Samples::new(header.into_rest(), layout, claimed)))))
}
