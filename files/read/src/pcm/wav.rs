//! The header of WAV: RIFF, RIFX, RF64, BW64 and Wave64.

use std::io::Read;

use anyhow::{Context, Result};

use super::header::Header;
use super::{Coding, Described, Layout};
use crate::field;

const UNDESCRIBED: &str = "its audio comes with no description of its format";
/// The chunks after an empty recording's audio are no longer than this.
const LONGEST_TAIL: u64 = 4096;

pub(super) fn describe(header: &mut Header<impl Read>, signature: &[u8]) -> Result<Described> {
    if header.take(4)? != b"WAVE" {
        return Ok(None);
    }
    let is_big_endian = signature.starts_with(b"RIFX");
    let (mut layout, mut long_size) = (None, None);
    let size = loop {
        match header.chunk(4, is_big_endian)? {
            (name, size) if &name == b"data" => break size,
            (name, size) if &name == b"ds64" => {
                long_size = Some(field(&header.take(size)?, 8, 8, is_big_endian))
            }
            (name, size) if &name == b"fmt " => match read_layout(header, size, is_big_endian)? {
                None => return Ok(None),
                described => layout = described,
            },
            (name, size) => header.note(name, size)?,
        }
    };
    // A writer that cannot go back, or never finished, leaves zero or all ones for a length.
    let whole = field(signature, 4, 4, is_big_endian) + 8;
    let is_finished = whole > header.position && whole < u64::from(u32::MAX);
    let claimed = match size {
        0xffff_ffff => long_size.filter(|&size| size != 0 && size < i64::MAX as u64),
        // A file is looked at for itself, but a pipe cannot be.
        0 if header.bytes_left().is_none()
            && (!is_finished || whole > header.position + LONGEST_TAIL) =>
        {
            None
        }
        _ => header.unless_placeholder(size),
    };
    Ok(Some((layout.context(UNDESCRIBED)?, claimed)))
}

/// Wave64 names its chunks by GUIDs that start with WAV's names, and counts their headers in their sizes.
pub(super) fn describe_wide(header: &mut Header<impl Read>) -> Result<Described> {
    const CHUNK_HEADER: u64 = 24;
    if header.take(32)?[16..20] != *b"wave" {
        return Ok(None);
    }
    let mut layout = None;
    loop {
        header.skip(header.position.next_multiple_of(8) - header.position)?;
        let start = header.take(CHUNK_HEADER)?;
        let size = field(&start, 16, 8, false).saturating_sub(CHUNK_HEADER);
        match [start[0], start[1], start[2], start[3]] {
            name if &name == b"data" => {
                let claimed = Some(size).filter(|&size| size != 0 && size < 1 << 62);
                return Ok(Some((layout.context(UNDESCRIBED)?, claimed)));
            }
            name if &name == b"fmt " => match read_layout(header, size, false)? {
                None => return Ok(None),
                described => layout = described,
            },
            name => header.note(name, size)?,
        }
    }
}

fn read_layout(
    header: &mut Header<impl Read>,
    size: u64,
    is_big_endian: bool,
) -> Result<Option<Layout>> {
    let chunk = &header.take(size)?;
    const EXTENSIBLE: usize = 0xfffe;
    let short = |start: usize| field(chunk, start, 2, is_big_endian) as usize;
    // Samples may be padded to a wider container, which only the frame size shows.
    let (channels, frame_bytes, bits) = (short(2), short(12), short(14));
    let container =
        frame_bytes.checked_div(channels).filter(|bytes| bytes * channels == frame_bytes);
    let sample_bytes = container.unwrap_or(0).max(bits.div_ceil(8));
    // Big-endian writers disagree on whether the subformat starts with 16 bits or with 32.
    let coding = match if short(0) == EXTENSIBLE { short(24).max(short(26)) } else { short(0) } {
        1 if sample_bytes == 1 => Coding::Unsigned,
        1 if (bits, sample_bytes) == (24, 4) && short(0) != EXTENSIBLE && !is_big_endian => {
            Coding::Padded
        }
        1 => Coding::Signed,
        3 => Coding::Float,
        6 => Coding::ALaw,
        7 => Coding::MuLaw,
        _ => return Ok(None),
    };
    if short(0) == EXTENSIBLE {
        header.notes.speakers = Some(field(chunk, 20, 4, is_big_endian) as u32);
    }
    Ok(Some(Layout {
        coding,
        sample_bytes,
        is_big_endian,
        channels,
        sample_rate: field(chunk, 4, 4, is_big_endian) as f64,
    }))
}
