//! From bytes to samples.

use std::io::Read;

use anyhow::Result;
use trundle_save::Block;

use super::{Coding, Layout};
use crate::{CUT_OFF, Decoder, integer};

const BYTES_PER_READ: usize = 1 << 16;

pub(super) struct Samples<R> {
    source: R,
    layout: Layout,
    /// `None` when the length is unknown, and the audio runs to the end of the stream.
    bytes_left: Option<u64>,
    is_cut_off: bool,
    bytes: Vec<u8>,
}

impl<R> Samples<R> {
    pub fn new(source: R, layout: Layout, bytes_left: Option<u64>) -> Self {
        Self { source, layout, bytes_left, is_cut_off: false, bytes: Vec::new() }
    }

    /// Appends the whole frames in `bytes` to their channels.
    #[inline(always)]
    fn spread(&self, block: &mut Block, width: usize, convert: impl Fn(u64) -> f32) {
        for (channel, samples) in block.iter_mut().enumerate() {
            let frames = self.bytes.chunks_exact(width * self.layout.channels);
            samples.extend(frames.map(|frame| {
                convert(integer(&frame[channel * width..][..width], self.layout.is_big_endian))
            }));
        }
    }
}

impl<R: Read + Send> Decoder for Samples<R> {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        let Layout { sample_bytes, channels, .. } = self.layout;
        let whole_frames = BYTES_PER_READ.next_multiple_of(sample_bytes * channels) as u64;
        let wanted = self.bytes_left.map_or(whole_frames, |left| left.min(whole_frames));
        self.bytes.clear();
        let got = (&mut self.source).take(wanted).read_to_end(&mut self.bytes)? as u64;
        if let Some(left) = &mut self.bytes_left {
            *left -= got;
            self.is_cut_off = got < wanted;
        }
        if self.layout.coding == Coding::Padded && self.bytes.iter().any(|&byte| byte != 0) {
            // WAV leaves the low byte empty. ALSA's recorder leaves the high one, or repeats the sign in it.
            let samples = self.bytes.as_chunks::<4>().0;
            let is_low = samples.iter().any(|sample| sample[0] != 0)
                && samples.iter().all(|sample| matches!(sample[3], 0 | 0xff));
            self.layout.coding = if is_low { Coding::PaddedAbove } else { Coding::Signed };
        }
        let signed =
            |bits: u64| (bits << (64 - 8 * sample_bytes)) as i64 as f32 / (1u64 << 63) as f32;
        match (self.layout.coding, sample_bytes) {
            (Coding::Padded | Coding::PaddedAbove, _) => {
                self.spread(block, 4, |bits| signed(bits << 8))
            }
            (Coding::ALaw, _) => self.spread(block, 1, |bits| a_law(bits as u8)),
            (Coding::MuLaw, _) => self.spread(block, 1, |bits| mu_law(bits as u8)),
            (Coding::Unsigned, _) => self.spread(block, 1, |bits| signed(bits ^ 0x80)),
            (Coding::Float, 4) => self.spread(block, 4, |bits| f32::from_bits(bits as u32)),
            (Coding::Float, _) => self.spread(block, 8, |bits| f64::from_bits(bits) as f32),
            // The common widths are spelled out so that each gets a loop of its own.
            (Coding::Signed, 2) => self.spread(block, 2, signed),
            (Coding::Signed, 3) => self.spread(block, 3, signed),
            (Coding::Signed, width) => self.spread(block, width, signed),
        }
        Ok(got == wanted && got > 0)
    }

    fn damage(&self) -> Option<String> {
        self.is_cut_off.then(|| CUT_OFF.to_owned())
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
