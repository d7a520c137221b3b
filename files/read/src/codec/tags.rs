//! Tags that programs put before and after audio of any format.

use std::fs::File;

use crate::{bytes_at, field};

const ID3V1_BYTES: u64 = 128;
const APE_FOOTER_BYTES: u64 = 32;

/// The length of the tag that `bytes` start with, if they do.
pub(crate) fn length(bytes: &[u8]) -> Option<u64> {
    match bytes {
        [b'I', b'D', b'3', 2..=4, _, flags, size @ ..]
            if size.len() >= 4 && size[..4].is_ascii() =>
        {
            let has_footer = flags & 0x10 != 0;
            Some(
                size[..4].iter().fold(0, |sum, &byte| sum << 7 | u64::from(byte))
                    + if has_footer { 20 } else { 10 },
            )
        }
        [b'T', b'A', b'G', ..] => Some(ID3V1_BYTES),
        _ => bytes.starts_with(b"APETAGEX").then(|| APE_FOOTER_BYTES + field(bytes, 12, 4, false)),
    }
}

/// Where the ID3v2 tags at the start end.
pub(crate) fn start(file: &File) -> u64 {
    let skip = |&position: &u64| {
        let bytes = bytes_at(file, position, 10);
        Some(position + length(&bytes).filter(|_| bytes.starts_with(b"ID3"))?)
    };
    std::iter::successors(Some(0), skip).take(16).last().unwrap_or(0)
}

/// Where the ID3v1 and APE tags at the end start.
pub(super) fn end(file: &File) -> u64 {
    let mut end = file.metadata().map_or(0, |metadata| metadata.len());
    if end >= ID3V1_BYTES && bytes_at(file, end - ID3V1_BYTES, 3) == b"TAG" {
        end -= ID3V1_BYTES;
    }
    let footer = bytes_at(file, end.saturating_sub(APE_FOOTER_BYTES), APE_FOOTER_BYTES);
    if footer.starts_with(b"APETAGEX") {
        let header_bytes = (field(&footer, 20, 4, false) >> 31) * APE_FOOTER_BYTES;
        end = end.checked_sub(field(&footer, 12, 4, false) + header_bytes).unwrap_or(end);
    }
    end
}
