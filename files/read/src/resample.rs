//! Changes a stream's rate, with the filter's delay taken out.

use anyhow::{Result, ensure};
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters};
use trundle_dsp::SAMPLE_RATES;
use trundle_save::Block;

use super::{Decoder, Format};

/// The most frames that go in or come out at a time, roughly.
const CHUNK_FRAMES: f64 = 1024.0;

pub(super) struct Resampled {
    source: Box<dyn Decoder>,
    resampler: Async<f32>,
    ratio: f64,
    chunk_frames: usize,
    input: Block,
    output: Block,
    source_has_ended: bool,
    frames_in: u64,
    /// Output so far, counting the filter's delay.
    frames_out: u64,
}

impl Resampled {
    pub fn new(source: Box<dyn Decoder>, format: Format, sample_rate: u32) -> Result<Self> {
        for rate in [format.sample_rate as f32, sample_rate as f32] {
            ensure!(SAMPLE_RATES.contains(&rate), trundle_dsp::Error::SampleRate(rate));
        }
        let ratio = f64::from(sample_rate) / format.sample_rate;
        let chunk_frames = (CHUNK_FRAMES / ratio.max(1.0)).max(8.0) as usize;
        let filter = SincInterpolationParameters::default();
        let resampler =
            Async::new_sinc(ratio, 1.0, &filter, chunk_frames, format.channels, FixedAsync::Input)?;
        let output = vec![vec![0.0; resampler.output_frames_max()]; format.channels];
        let input = vec![Vec::new(); format.channels];
        Ok(Self {
            source,
            resampler,
            ratio,
            chunk_frames,
            input,
            output,
            source_has_ended: false,
            frames_in: 0,
            frames_out: 0,
        })
    }
}

impl Decoder for Resampled {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        while self.input[0].len() < self.chunk_frames && !self.source_has_ended {
            let before = self.input[0].len();
            self.source_has_ended = !self.source.decode(&mut self.input)?;
            self.frames_in += (self.input[0].len() - before) as u64;
        }
        for channel in &mut self.input {
            channel.resize(channel.len().max(self.chunk_frames), 0.0);
            // The filter would smear one bad sample over its whole length.
            channel[..self.chunk_frames]
                .iter_mut()
                .filter(|sample| !sample.is_finite())
                .for_each(|sample| *sample = 0.0);
        }
        let (channels, room) = (self.input.len(), self.output[0].len());
        let input = SequentialSliceOfVecs::new(&self.input, channels, self.chunk_frames)?;
        let mut output = SequentialSliceOfVecs::new_mut(&mut self.output, channels, room)?;
        let (used, made) = self.resampler.process_into_buffer(&input, &mut output, None)?;
        self.input.iter_mut().for_each(|channel| drop(channel.drain(..used)));

        let delay = self.resampler.output_delay() as u64;
        let end = if self.source_has_ended {
            delay + (self.frames_in as f64 * self.ratio).round() as u64
        } else {
            u64::MAX
        };
        let within = |frame: u64| frame.saturating_sub(self.frames_out).min(made as u64) as usize;
        for (channel, samples) in block.iter_mut().zip(&self.output) {
            channel.extend_from_slice(&samples[within(delay)..within(end)]);
        }
        self.frames_out += made as u64;
        Ok(self.frames_out < end)
    }

    fn damage(&self) -> Option<String> {
        self.source.damage()
    }
}
