//! Uncompressed WAV: RIFF, RIFX, RF64 and BW64. The crates that read WAV each refuse some of these,
//! or a pipe of unknown length, or a dozen channels.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};

use super::{Decoder, Format};
use crate::Block;

pub(super) const SIGNATURE_BYTES: u64 = 12;
/// A description of the format is 16 to 50 bytes; this leaves room for any extension.
const LONGEST_DESCRIPTION: u64 = 1 << 16;
const BYTES_PER_READ: usize = 1 << 16;

pub(super) fn is_wav(signature: &[u8]) -> bool {
    matches!(signature.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && signature.get(8..12) == Some(b"WAVE")
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Coding {
    Integer,
    Float,
    ALaw,
    MuLaw,
}

/// The `fmt ` chunk.
#[derive(Debug, Clone, Copy)]
struct Layout {
    coding: Coding,
    sample_bytes: usize,
    channels: usize,
    sample_rate: u32,
}

struct Wav<R> {
    source: BufReader<R>,
    is_big_endian: bool,
    layout: Layout,
    /// `None` when the length is unknown, and the audio runs to the end of the stream.
    bytes_left: Option<u64>,
    is_cut_off: bool,
    bytes: Vec<u8>,
}

/// An unsigned integer of up to 8 bytes.
#[inline(always)]
fn integer(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| (value << 8) | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

/// Reads the header. Returns `None` for a compressed format, which Symphonia may know.
pub(super) fn open(
    source: impl Read + Send + 'static,
    file_bytes: Option<u64>,
) -> Result<Option<(Format, Box<dyn Decoder>)>> {
    let mut source = BufReader::new(source);
    let take = |source: &mut BufReader<_>, count: u64| -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        source.take(count).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 == count, "it ends inside its WAV header, before any audio");
        Ok(bytes)
    };
    let signature = take(&mut source, SIGNATURE_BYTES)?;
    let is_big_endian = signature.starts_with(b"RIFX");
    let (mut position, mut layout, mut long_size) = (SIGNATURE_BYTES, None, None);
    let size = loop {
        let header = take(&mut source, 8)?;
        let (id, size) = (&header[..4], integer(&header[4..], is_big_endian));
        position += 8;
        match id {
            b"data" => break size,
            b"fmt " | b"ds64" => {
                ensure!(
                    (16..=LONGEST_DESCRIPTION).contains(&size),
                    "its header claims an absurd {size} bytes for its format"
                );
                let chunk = take(&mut source, size)?;
                if id == b"ds64" {
                    long_size = Some(integer(&chunk[8..16], is_big_endian));
                } else if let Some(described) = describe(&chunk, is_big_endian)? {
                    layout = Some(described);
                } else {
                    return Ok(None);
                }
            }
            _ => {
                let fits = file_bytes.is_none_or(|length| position + size <= length);
                ensure!(
                    fits && id.iter().all(|byte| (b' '..=b'~').contains(byte)),
                    "its WAV header is damaged at byte {}",
                    position - 8
                );
                io::copy(&mut (&mut source).take(size), &mut io::sink())?;
            }
        }
        position += size;
        // An odd chunk is followed by a zero, except where the writer forgot it.
        if size % 2 == 1
            && source.fill_buf()?.first().is_some_and(|byte| !byte.is_ascii_alphabetic())
        {
            source.consume(1);
            position += 1;
        }
    };
    let layout = layout.context("its audio comes with no description of its format")?;

    let present = file_bytes.map(|length| length.saturating_sub(position));
    let is_unfinished =
        !(position..u64::from(u32::MAX)).contains(&(integer(&signature[4..8], is_big_endian) + 7));
    // A writer that cannot go back leaves zero, all ones, or about 2 GB in place of the length.
    let claimed = match (size, long_size) {
        (0xffff_ffff, Some(size)) => Some(size).filter(|&size| size != 0 && size < i64::MAX as u64),
        (0xffff_ffff, None) => None,
        (0, _) if is_unfinished => None,
        (0x7fff_0000..=0x8000_0000, _)
            if present.is_none_or(|present| present.abs_diff(size) > 1 << 20) =>
        {
            None
        }
        _ => Some(size),
    };
    let frames = |bytes: u64| bytes / (layout.sample_bytes * layout.channels) as u64;
    let Layout { sample_rate, channels, .. } = layout;
    let mut format =
        Format { sample_rate, channels, frames: claimed.map(frames), is_exact: false }.check()?;
    if let Some(present) = present {
        (format.frames, format.is_exact) =
            (Some(frames(claimed.unwrap_or(present).min(present))), true);
    }
    Ok(Some((
        format,
        Box::new(Wav {
            source,
            is_big_endian,
            layout,
            bytes_left: claimed,
            is_cut_off: false,
            bytes: Vec::new(),
        }),
    )))
}

fn describe(chunk: &[u8], is_big_endian: bool) -> Result<Option<Layout>> {
    const EXTENSIBLE: u64 = 0xfffe;
    let field = |start: usize, length: usize| {
        chunk.get(start..start + length).map_or(0, |bytes| integer(bytes, is_big_endian))
    };
    // Big-endian writers disagree on whether the subformat starts with 16 bits or with 32.
    let tag = if field(0, 2) == EXTENSIBLE { field(24, 2).max(field(26, 2)) } else { field(0, 2) };
    let coding = match tag {
        1 => Coding::Integer,
        3 => Coding::Float,
        6 => Coding::ALaw,
        7 => Coding::MuLaw,
        _ => return Ok(None),
    };
    let (channels, sample_rate) = (field(2, 2) as usize, field(4, 4) as u32);
    Format { sample_rate, channels, frames: None, is_exact: false }.check()?;
    // Samples may be padded to a wider container, which only the frame size shows.
    let (frame_bytes, bits) = (field(12, 2) as usize, field(14, 2) as usize);
    let container = if frame_bytes % channels == 0 { frame_bytes / channels } else { 0 };
    let sample_bytes = container.max(bits.div_ceil(8));
    match (coding, sample_bytes) {
        (Coding::Integer, 1..=8) | (Coding::Float, 4 | 8) | (Coding::ALaw | Coding::MuLaw, 1)
            if bits > 0 =>
        {
            Ok(Some(Layout { coding, sample_bytes, channels, sample_rate }))
        }
        _ => bail!(
            "its header claims {bits}-bit samples in {frame_bytes}-byte frames, which is no WAV format"
        ),
    }
}

impl<R: Read + Send> Decoder for Wav<R> {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        let Layout { coding, sample_bytes, channels, .. } = self.layout;
        let frame_bytes = sample_bytes * channels;
        let wanted = self
            .bytes_left
            .unwrap_or(u64::MAX)
            .min(BYTES_PER_READ.next_multiple_of(frame_bytes) as u64);
        self.bytes.clear();
        let got = (&mut self.source).take(wanted).read_to_end(&mut self.bytes)? as u64;
        if let Some(left) = &mut self.bytes_left {
            *left -= got;
            self.is_cut_off = got < wanted;
        }
        let signed = |bits: u64| (bits << (64 - 8 * sample_bytes)) as i64 as f32 / 2f32.powi(63);
        match (coding, sample_bytes) {
            (Coding::ALaw, _) => self.spread(block, 1, |bits| a_law(bits as u8)),
            (Coding::MuLaw, _) => self.spread(block, 1, |bits| mu_law(bits as u8)),
            (Coding::Float, 4) => self.spread(block, 4, |bits| f32::from_bits(bits as u32)),
            (Coding::Float, _) => self.spread(block, 8, |bits| f64::from_bits(bits) as f32),
            (Coding::Integer, 1) => self.spread(block, 1, |bits| signed(bits ^ 0x80)),
            // The common widths are spelled out so that each gets a loop of its own.
            (Coding::Integer, 2) => self.spread(block, 2, signed),
            (Coding::Integer, 3) => self.spread(block, 3, signed),
            (Coding::Integer, width) => self.spread(block, width, signed),
        }
        Ok(got == wanted && got > 0)
    }

    fn damage(&self) -> Option<String> {
        self.is_cut_off
            .then(|| "the recording is cut off before the end that its header gives".to_owned())
    }
}

impl<R> Wav<R> {
    /// Appends the whole frames in `bytes` to their channels.
    #[inline(always)]
    fn spread(&self, block: &mut Block, width: usize, convert: impl Fn(u64) -> f32) {
        for (channel, samples) in block.iter_mut().enumerate() {
            let frames = self.bytes.chunks_exact(width * self.layout.channels);
            samples.extend(frames.map(|frame| {
                convert(integer(&frame[channel * width..][..width], self.is_big_endian))
            }));
        }
    }
}

/// G.711 codes are a sign, three bits of exponent and four of mantissa.
fn a_law(code: u8) -> f32 {
    let code = code ^ 0x55;
    let (exponent, mantissa) = ((code >> 4) & 7, u16::from(code & 15) * 16 + 8);
    let size = if exponent == 0 { mantissa } else { (mantissa + 256) << (exponent - 1) };
    f32::from(size) / if code & 0x80 == 0 { -32768.0 } else { 32768.0 }
}

fn mu_law(code: u8) -> f32 {
    const BIAS: u16 = 132;
    let size = ((u16::from(!code & 15) * 8 + BIAS) << ((!code >> 4) & 7)) - BIAS;
    f32::from(size) / if code & 0x80 == 0 { -32768.0 } else { 32768.0 }
}
