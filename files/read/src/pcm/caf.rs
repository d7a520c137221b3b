//! The header of Core Audio Format.

use std::io::Read;

use anyhow::Result;

use super::header::Header;
use super::{Coding, Described, Layout};
use crate::field;

pub(super) fn describe(header: &mut Header<impl Read>) -> Result<Described> {
    let mut layout = None;
    loop {
        match header.chunk(8, true)? {
            (name, size) if &name == b"desc" => layout = read_layout(&header.take(size)?),
            (name, size) if &name == b"data" => {
                // An edit count comes before the audio. A size of -1 means "to the end".
                header.skip(4)?;
                return Ok(
                    layout.map(|layout| (layout, size.checked_sub(4).filter(|_| size != u64::MAX)))
                );
            }
            (name, size) => header.note(name, size)?,
        }
    }
}

fn read_layout(chunk: &[u8]) -> Option<Layout> {
    const IS_FLOAT: usize = 1;
    const IS_LITTLE_ENDIAN: usize = 2;
    let word = |start: usize| field(chunk, start, 4, true) as usize;
    let (flags, frame_bytes, channels) = (word(12), word(16), word(24));
    let coding = match chunk.get(8..12)? {
        b"lpcm" if flags & IS_FLOAT != 0 => Coding::Float,
        b"lpcm" => Coding::Signed,
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        _ => return None,
    };
    let sample_rate = f64::from_bits(field(chunk, 0, 8, true)).round();
    let sample_bytes = frame_bytes / channels.max(1);
    Some(Layout {
        coding,
        sample_bytes,
        is_big_endian: flags & IS_LITTLE_ENDIAN == 0,
        channels,
        sample_rate,
    })
}
