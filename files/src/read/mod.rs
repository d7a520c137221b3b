//! Audio in. Formats are recognised by content: `pcm` reads uncompressed audio, from pipes too, and
//! `codec` hands the rest to Symphonia.

mod codec;
mod edit_list;
mod pcm;
mod reader;
mod resample;

use anyhow::{Result, ensure};
use trundle_dsp::SAMPLE_RATES;

use crate::{Block, MOST_CHANNELS};
pub use codec::is_decoding;
pub use reader::{Audio, AudioReader};

/// A header that claims more frames than this is broken: it is two months at 192 kHz.
const MOST_FRAMES: u64 = 1 << 40;

const CUT_OFF: &str = "the recording is cut off before the end that its header gives";

type Opened = (Format, Box<dyn Decoder>);

/// What a header says.
#[derive(Debug, Clone, Copy)]
struct Format {
    sample_rate: u32,
    channels: usize,
    frames: Option<u64>,
    /// Whether `frames` is what will be read, and not only what is claimed.
    is_exact: bool,
}

impl Format {
    fn check(self) -> Result<Self> {
        let Self { sample_rate, channels, frames, .. } = self;
        ensure!(
            (1..=MOST_CHANNELS).contains(&channels),
            "its header claims {channels} channels; 1 to {MOST_CHANNELS} can be read"
        );
        ensure!(
            SAMPLE_RATES.contains(&(sample_rate as f32)),
            trundle_dsp::Error::SampleRate(sample_rate as f32)
        );
        let frames = frames.unwrap_or(0);
        ensure!(frames <= MOST_FRAMES, "its header claims an absurd length of {frames} frames");
        Ok(self)
    }
}

/// A stream of audio.
trait Decoder: Send {
    /// Appends some frames to each channel of `block`. Returns false once there are no more.
    fn decode(&mut self, block: &mut Block) -> Result<bool>;

    /// What was wrong with the part decoded so far, if anything.
    fn damage(&self) -> Option<String>;
}
