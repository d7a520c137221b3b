//! Uncompressed WAV, AIFF and CAF. The crates that read these each refuse some files that people
//! have: RF64, big-endian WAV, a dozen channels, a pipe of unknown length, a cut-off recording.

mod aiff;
mod caf;
mod header;
mod notes;
mod samples;
mod wav;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::{Result, ensure};

use super::codec::tags;
use super::{Format, Opened, bytes_at, field};
use header::Header;
use notes::Notes;
use samples::Samples;

/// After the audio that a header claims, this much that is no chunk may be a writer's rubbish. More is audio.
const MOST_RUBBISH_BYTES: u64 = 4096;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Coding {
    Signed,
    /// 24 bits in four bytes, until the first sound shows which of them is empty.
    Padded,
    PaddedAbove,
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
    sample_rate: f64,
}

/// A header's layout and the bytes of audio that it claims, if it knows. `None` stands for a
/// compressed or unusual file, which Symphonia may know.
type Described = Option<(Layout, Option<u64>)>;

/// Returns `None` for anything that is not uncompressed WAV, AIFF or CAF.
fn describe(header: &mut Header<impl Read>) -> Result<Described> {
    let Ok(signature) = header.take(8) else { return Ok(None) };
    header.notes.signature.copy_from_slice(&signature[..4]);
    let described = match &signature[..4] {
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" => wav::describe(header, &signature)?,
        b"riff" => wav::describe_wide(header)?,
        b"FORM" => aiff::describe(header)?,
        b"caff" => caf::describe(header)?,
        _ => None,
    };
    let Some((layout @ Layout { coding, sample_bytes, channels, .. }, claimed)) = described else {
        return Ok(None);
    };
    layout.format(None).check()?;
    let is_known = matches!(
        (coding, sample_bytes),
        (Coding::Signed, 1..=8)
            | (Coding::Padded, 4)
            | (Coding::Float, 4 | 8)
            | (Coding::Unsigned | Coding::ALaw | Coding::MuLaw, 1)
    );
    ensure!(
        is_known,
        "its header claims {coding:?} samples of {sample_bytes} bytes, and there are none such"
    );
    layout.format(claimed).check()?;
    header.notes.channels = channels;
    Ok(described)
}

impl Layout {
    fn format(self, bytes: Option<u64>) -> Format {
        let frames = bytes.map(|bytes| bytes / (self.sample_bytes * self.channels) as u64);
        Format { sample_rate: self.sample_rate, channels: self.channels, frames, is_exact: false }
    }
}

pub(super) fn open_stream(source: impl Read + Send + 'static) -> Result<Option<Opened>> {
    let mut header = Header::new(source, None);
    let Some((layout, claimed)) = describe(&mut header)? else { return Ok(None) };
    let provenance = std::mem::take(&mut header.notes).into_provenance();
    Ok(Some(Opened {
        provenance,
        ..Opened::new(layout.format(claimed), Samples::new(header.into_rest(), layout, claimed))
    }))
}

/// The same for a file, which also has a length, and chunks after its audio.
pub(super) fn open_file(mut file: &File, start: u64) -> Result<Option<Opened>> {
    let length = file.metadata()?.len();
    file.seek(SeekFrom::Start(start))?;
    let mut header = Header::new(file, Some(length.saturating_sub(start)));
    let Some((layout, mut claimed)) = describe(&mut header)? else { return Ok(None) };
    let (audio_start, mut notes, mut remarks) = (start + header.position, header.notes, Vec::new());
    let present = length.saturating_sub(audio_start);
    if let Some(size) = claimed.filter(|&size| size < present)
        && !read_tail(file, audio_start + size..length, &mut notes)
        && (size == 0 || present - size > MOST_RUBBISH_BYTES)
    {
        claimed = None;
        remarks.push(
            "the recording was not finished, so all that follows its header is taken as audio"
                .to_owned(),
        );
    }
    let format =
        Format { is_exact: true, ..layout.format(Some(claimed.unwrap_or(present).min(present))) };
    file.seek(SeekFrom::Start(audio_start))?;
    let samples = Samples::new(file.try_clone()?, layout, claimed);
    Ok(Some(Opened {
        provenance: notes.into_provenance(),
        remarks: remarks.into_iter().map(Into::into).collect(),
        ..Opened::new(format, samples)
    }))
}

/// Notes the chunks that follow the audio. Returns whether what follows it is chunks or a tag at all.
fn read_tail(file: &File, mut tail: std::ops::Range<u64>, notes: &mut Notes) -> bool {
    // Where the size is in a chunk's header, how long it is, and its order of bytes.
    let (size_at, size_bytes, is_big_endian) = match &notes.signature {
        b"riff" => (16, 8, false),
        b"caff" => (4, 8, true),
        signature => (4, 4, matches!(signature, b"FORM" | b"RIFX")),
    };
    let mut has_chunks = false;
    for _ in 0..1024 {
        tail.start +=
            bytes_at(file, tail.start, 7).iter().take_while(|&&byte| byte == 0).count() as u64;
        let start = bytes_at(file, tail.start, 24);
        let Some(&name) = start.first_chunk::<4>() else { break };
        let body = tail.start + (size_at + size_bytes) as u64;
        let size = field(&start, size_at, size_bytes, is_big_endian)
            .saturating_sub(if size_at == 16 { 24 } else { 0 });
        let is_name = name[0].is_ascii_alphabetic() || name[0] == b'_';
        let is_whole = is_name
            && name.iter().all(|byte| (b' '..=b'~').contains(byte))
            && size <= tail.end.saturating_sub(body);
        has_chunks |= is_whole || Notes::knows(name) || tags::length(&start).is_some();
        if !is_whole {
            break;
        }
        if notes.wants(name, size) {
            notes.keep(name, bytes_at(file, body, size));
        }
        tail.start = body + size;
    }
    has_chunks
}
