//! The WAV header.

use crate::Provenance;

/// What a header says of its samples.
#[derive(Debug, Clone)]
pub(super) struct Description {
    pub sample_rate: u32,
    pub channels: usize,
    /// 2 and 3 are integers, 4 is float.
    pub sample_bytes: usize,
    pub provenance: Provenance,
}

/// The header for `frames` frames, or for an unknown number. Its length never depends on them: a
/// JUNK chunk keeps the room that RF64 needs once the file passes 4 GB.
pub(super) fn header(description: &Description, frames: Option<u64>) -> Vec<u8> {
    const SUBFORMAT_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
    let &Description { sample_rate, channels, sample_bytes, ref provenance } = description;
    let (tag, bits, frame_bytes) = (
        if sample_bytes == 4 { 3u16 } else { 1 },
        8 * sample_bytes as u16,
        channels * sample_bytes,
    );
    // Mono and stereo have their usual speakers without a word.
    let speakers = provenance.speakers.unwrap_or(0);
    let is_extensible =
        channels > 2 || !matches!((channels, speakers), (_, 0) | (1, 0x4) | (2, 0x3));

    let mut format =
        [if is_extensible { 0xfffe } else { tag }, channels as u16].map(u16::to_le_bytes).concat();
    format.extend(
        [sample_rate, sample_rate.saturating_mul(frame_bytes as u32)]
            .map(u32::to_le_bytes)
            .concat(),
    );
    format.extend([frame_bytes as u16, bits].map(u16::to_le_bytes).concat());
    if is_extensible {
        // The extension's size, the valid bits, the speakers, the subformat.
        format.extend(
            [22, bits, speakers as u16, (speakers >> 16) as u16, tag]
                .map(u16::to_le_bytes)
                .concat(),
        );
        format.extend(SUBFORMAT_TAIL);
    } else if tag == 3 {
        format.extend([0, 0]);
    }

    let mut notes = Vec::new();
    for (name, bytes) in &provenance.chunks {
        notes.extend(
            [name, &(bytes.len() as u32).to_le_bytes(), &bytes[..], &[0][..bytes.len() % 2]]
                .concat(),
        );
    }

    let data_bytes = frames.map(|frames| frames * frame_bytes as u64);
    // After the RIFF size come "WAVE" and the chunks: JUNK or ds64, fmt, the notes, and data with its padding.
    let riff_bytes = data_bytes.map(|data| {
        4 + (8 + 28) + (8 + (format.len() + notes.len()) as u64) + 8 + data.next_multiple_of(2)
    });
    let is_long = riff_bytes.is_some_and(|bytes| bytes >= u64::from(u32::MAX));
    let short = |bytes: Option<u64>| {
        bytes.filter(|_| !is_long).map_or(u32::MAX, |bytes| bytes as u32).to_le_bytes()
    };
    let long_sizes = [riff_bytes, data_bytes, frames]
        .map(|size| size.filter(|_| is_long).unwrap_or(0).to_le_bytes());
    let (riff, reserved) = if is_long { (b"RF64", b"ds64") } else { (b"RIFF", b"JUNK") };
    let parts: [&[u8]; 13] = [
        riff,
        &short(riff_bytes),
        b"WAVE",
        reserved,
        &28u32.to_le_bytes(),
        long_sizes.as_flattened(),
        &[0; 4],
        b"fmt ",
        &(format.len() as u32).to_le_bytes(),
        &format,
        &notes,
        b"data",
        &short(data_bytes),
    ];
    parts.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_four_gigabytes_the_header_is_rf64_of_the_same_length() {
        let description = &Description {
            sample_rate: 48_000,
            channels: 2,
            sample_bytes: 4,
            provenance: Provenance::default(),
        };
        let (short, long) =
            (header(description, Some(536_870_000)), header(description, Some(536_871_000)));
        assert!(short.starts_with(b"RIFF") && long.starts_with(b"RF64"));
        assert_eq!(short.len(), long.len());
        // EBU Tech 3306: `ds64` comes first, with the sizes of the file and of the data, and the frames.
        let size =
            |place: usize| u64::from_le_bytes(long[20 + 8 * place..][..8].try_into().unwrap());
        let data = 8 * 536_871_000;
        assert_eq!(&long[12..16], b"ds64");
        assert_eq!([0, 1, 2].map(size), [long.len() as u64 - 8 + data, data, 536_871_000]);
    }
}
