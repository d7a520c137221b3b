//! FLAC's headers, as RFC 9639 has them: the stream's, and each frame's.

use symphonia::core::checksum::Crc8Ccitt;
use symphonia::core::io::Monitor;

use crate::{after, field};

/// No frame's header is longer.
pub const LONGEST_HEADER: usize = 16;

/// What a decoder is made for.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Shape {
    pub sample_rate: u32,
    pub channels: u32,
    pub bits: u32,
}

impl Shape {
    /// A STREAMINFO block that allows frames of any length.
    pub fn describe(self) -> Box<[u8]> {
        let packed = u64::from(self.sample_rate) << 44
            | u64::from(self.channels - 1) << 41
            | u64::from(self.bits - 1) << 36;
        [&[0, 16, 0xff, 0xff][..], &[0; 6], &packed.to_be_bytes(), &[0; 16]].concat().into()
    }

    /// WAV's mask for FLAC's usual order. Mono and stereo need none.
    pub fn speakers(self) -> Option<u32> {
        [0x7, 0x33, 0x607, 0x60f, 0x70f, 0x63f].get(self.channels.checked_sub(3)? as usize).copied()
    }
}

/// A STREAMINFO block.
#[derive(Debug, Clone, Copy, Default)]
pub struct Info {
    pub shape: Shape,
    pub frames: Option<u64>,
    /// Old encoders then number a frame by its first sample without saying so.
    has_uneven_frames: bool,
}

impl Info {
    pub fn read(block: &[u8]) -> Self {
        let packed = field(block, 10, 8, true);
        Self {
            shape: Shape {
                sample_rate: (packed >> 44) as u32,
                channels: (packed >> 41 & 7) as u32 + 1,
                bits: (packed >> 36 & 31) as u32 + 1,
            },
            frames: Some(packed & ((1 << 36) - 1)).filter(|&frames| frames > 0),
            has_uneven_frames: field(block, 0, 2, true) != field(block, 2, 2, true),
        }
    }
}

/// The speakers that a block of comments names, where they are not the usual ones.
pub fn named_speakers(comments: &[u8]) -> Option<u32> {
    const NAME: &[u8] = b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x";
    let digits = after(comments, NAME)?;
    let name = digits - NAME.len();
    let end = name + field(comments, name.checked_sub(4)?, 4, false) as usize;
    u32::from_str_radix(str::from_utf8(comments.get(digits..end)?).ok()?, 16).ok()
}

#[derive(Debug, Clone, Copy)]
pub struct Header {
    pub shape: Shape,
    pub frames: u64,
    number: u64,
    counts_samples: bool,
}

impl Header {
    /// The header that `bytes` start with, if they do. What it leaves out is as in `info`.
    pub fn read(bytes: &[u8], info: &Info) -> Option<Self> {
        const RATES: [u32; 11] = [
            88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000,
        ];
        let &[0xff, strategy @ (0xf8 | 0xf9), sizes, layout, lead, ..] = bytes else { return None };
        // The number is coded as UTF-8 is.
        let (ones, mut end) = (lead.leading_ones() as usize, 5);
        (ones != 1 && ones < 8 && layout & 1 == 0).then_some(())?;
        let mut take = |count: usize| {
            end += count;
            bytes.get(end - count..end)
        };
        let append = |number: u64, &byte: &u8| number << 6 | u64::from(byte & 0x3f);
        let number =
            take(ones.saturating_sub(1))?.iter().fold((lead & 0x7f >> ones).into(), append);
        let mut wide = |count: usize| Some(field(take(count)?, 0, count, true));
        let frames = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            code @ (6 | 7) => wide(usize::from(code) - 5)? + 1,
            code => 1 << code,
        };
        let sample_rate = match sizes & 15 {
            0 => info.shape.sample_rate,
            12 => 1000 * wide(1)? as u32,
            13 => wide(2)? as u32,
            14 => 10 * wide(2)? as u32,
            code => *RATES.get(usize::from(code) - 1)?,
        };
        let channels = match layout >> 4 {
            code @ 0..=7 => u32::from(code) + 1,
            8..=10 => 2,
            _ => return None,
        };
        let bits = [info.shape.bits, 8, 12, 0, 16, 20, 24, 32][usize::from(layout >> 1 & 7)];
        let mut check = Crc8Ccitt::new(0);
        check.process_buf_bytes(bytes.get(..=end)?);
        (check.crc() == 0 && bits > 0 && sample_rate > 0).then_some(Self {
            shape: Shape { sample_rate, channels, bits },
            frames,
            number,
            counts_samples: strategy == 0xf9 || info.has_uneven_frames,
        })
    }

    /// The samples that are missing between `last` and this one, or with no `last` before it.
    pub fn missing_since(&self, last: Option<&Self>) -> u64 {
        match last {
            None if self.counts_samples => self.number,
            None => self.number * self.frames,
            Some(last) if self.counts_samples => {
                self.number.saturating_sub(last.number + last.frames)
            }
            Some(last) => self.number.saturating_sub(last.number + 1) * last.frames,
        }
    }

    /// Twice what it would take uncompressed, since an encoder may do worse than that.
    pub fn longest_bytes(&self) -> usize {
        (1 << 16)
            + self.frames as usize * (self.shape.channels * (self.shape.bits + 1)) as usize / 4
    }
}
