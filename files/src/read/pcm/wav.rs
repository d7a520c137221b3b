//! The header of WAV: RIFF, RIFX, RF64 and BW64.

use std::io::Read;

use anyhow::{Context, Result};

use super::header::{Header, field};
use super::{Coding, Described, Layout};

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
            (name, size) if &name == b"fmt " => {
                match read_layout(&header.take(size)?, is_big_endian) {
                    None => return Ok(None),
                    described => layout = described,
                }
            }
            (_, size) => header.skip(size)?,
        }
    };
    // A writer that cannot go back, or never finished, leaves zero or all ones for a length.
    let whole = field(signature, 4, 4, is_big_endian) + 8;
    let is_finished = whole > header.position && whole < u64::from(u32::MAX);
    let claimed = match size {
        0xffff_ffff => long_size.filter(|&size| size != 0 && size < i64::MAX as u64),
        0 if !is_finished => None,
        _ => header.unless_placeholder(size),
    };
    Ok(Some((layout.context("its audio comes with no description of its format")?, claimed)))
}

fn read_layout(chunk: &[u8], is_big_endian: bool) -> Option<Layout> {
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
        1 => Coding::Signed,
        3 => Coding::Float,
        6 => Coding::ALaw,
        7 => Coding::MuLaw,
        _ => return None,
    };
    Some(Layout {
        coding,
        sample_bytes,
        is_big_endian,
        channels,
        sample_rate: field(chunk, 4, 4, is_big_endian) as u32,
    })
}
