//! The header of AIFF and AIFF-C.

use std::io::Read;

use anyhow::Result;

use super::header::Header;
use super::{Coding, Described, Layout};
use crate::field;

pub(super) fn describe(header: &mut Header<impl Read>) -> Result<Described> {
    let names_coding = match &header.take(4)?[..] {
        b"AIFF" => false,
        b"AIFC" => true,
        _ => return Ok(None),
    };
    let mut layout = None;
    loop {
        match header.chunk(4, true)? {
            (name, size) if &name == b"COMM" => {
                layout = read_layout(&header.take(size)?, names_coding)
            }
            (name, size) if &name == b"SSND" => {
                let offset = field(&header.take(8)?, 0, 4, true);
                header.skip(offset)?;
                let claimed = size.checked_sub(8 + offset).filter(|_| size != 0xffff_ffff);
                return Ok(layout.map(|layout| {
                    (layout, claimed.and_then(|size| header.unless_placeholder(size)))
                }));
            }
            (name, size) => header.note(name, size)?,
        }
    }
}

fn read_layout(chunk: &[u8], names_coding: bool) -> Option<Layout> {
    let number = |start: usize, length: usize| field(chunk, start, length, true);
    let width = number(6, 2).div_ceil(8) as usize;
    let name =
        if names_coding { chunk.get(18..22)?.to_ascii_lowercase() } else { b"none".to_vec() };
    let (coding, sample_bytes) = match &name[..] {
        b"none" | b"twos" | b"sowt" | b"in24" | b"in32" => (Coding::Signed, width),
        b"raw " => (Coding::Unsigned, width),
        b"fl32" => (Coding::Float, 4),
        b"fl64" => (Coding::Float, 8),
        b"alaw" => (Coding::ALaw, 1),
        b"ulaw" => (Coding::MuLaw, 1),
        _ => return None,
    };
    // An 80-bit float: a biased exponent, then a mantissa with its leading bit written out.
    let sample_rate =
        (number(10, 8) as f64 * (number(8, 2) as f64 - 16_383.0 - 63.0).exp2()).round();
    Some(Layout {
        coding,
        sample_bytes,
        is_big_endian: name != b"sowt",
        channels: number(0, 2) as usize,
        sample_rate,
    })
}
