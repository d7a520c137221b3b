//! Symphonia refuses a FLAC for a fault in any block of metadata, and loses its last frame to a tag at
//! the end. So it is shown neither.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Context, Result};

use super::tags;
use crate::read::{after, bytes_at, field};

const IS_LAST: u8 = 0x80;
const STREAM_INFO: u8 = 0;
const COMMENTS: u8 = 4;

/// Each block's kind and contents.
fn blocks(file: &File, start: u64) -> impl Iterator<Item = (u8, Range<u64>)> {
    let mut next = Some(start + 4);
    let block = move || {
        let position = next?;
        let header = bytes_at(file, position, 4);
        let (&kind, end) = (header.first()?, position + 4 + field(&header, 1, 3, true));
        next = (kind & IS_LAST == 0).then_some(end);
        Some((kind & !IS_LAST, position + 4..end))
    };
    std::iter::from_fn(block).take(4096)
}

/// The file with nothing but its description and its frames.
pub(super) fn bare(mut file: &File, start: u64) -> Result<impl Read + Send + Sync + 'static> {
    const INFO_BYTES: u8 = 34;
    let blocks: Vec<(u8, Range<u64>)> = blocks(file, start).collect();
    let info = blocks
        .iter()
        .find(|block| block.0 == STREAM_INFO)
        .context("its header does not describe its audio")?;
    let header = [
        b"fLaC",
        &[IS_LAST | STREAM_INFO, 0, 0, INFO_BYTES][..],
        &bytes_at(file, info.1.start, INFO_BYTES.into()),
    ]
    .concat();
    let frames = blocks[blocks.len() - 1].1.end..tags::end(file);
    file.seek(SeekFrom::Start(frames.start))?;
    Ok(Cursor::new(header).chain(file.try_clone()?.take(frames.end.saturating_sub(frames.start))))
}

/// Corrects Symphonia's `places`. The surrounds of FLAC's five and six channels are at the sides.
pub(super) fn usual_speakers(places: u64) -> u32 {
    match places {
        0x37 => 0x607,
        0x3f => 0x60f,
        other => other as u32,
    }
}

/// The speakers that a comment names, where they are not FLAC's usual ones.
pub(super) fn speakers(file: &File, start: u64) -> Option<u32> {
    let (_, place) = blocks(file, start).find(|block| block.0 == COMMENTS)?;
    let comments = bytes_at(file, place.start, (place.end - place.start).min(1 << 16));
    const NAME: &[u8] = b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x";
    let digits = after(&comments, NAME)?;
    let name = digits - NAME.len();
    let end = name + field(&comments, name.checked_sub(4)?, 4, false) as usize;
    u32::from_str_radix(str::from_utf8(comments.get(digits..end)?).ok()?, 16).ok()
}
