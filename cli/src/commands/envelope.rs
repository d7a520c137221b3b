//! `envelope` and `carrier`.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::{Context, Result};
use trundle_dsp::analysis::{Method, carrier};
use trundle_dsp::{Detector, Lookahead};
use trundle_files::{AudioReader, AudioWriter, Encoding, input_name};

use super::{BLOCK_FRAMES, LARGEST_BLOCK};
use crate::args::{AudioOutput, Files, MethodArgs};
use crate::batch::Batch;
use crate::report::Report;
use crate::stream::Stream;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    encoding: AudioOutput,
    /// Frames processed at a time; the result is the same for any
    #[arg(long, value_name = "N", default_value_t = BLOCK_FRAMES, value_parser = clap::value_parser!(u32).range(1..=LARGEST_BLOCK))]
    block: u32,
    #[command(flatten)]
    method: MethodArgs,
}

pub fn run(args: &Args, wants_carrier: bool, report: &Report) -> Result<()> {
    args.method.check()?;
    let (encoding, output_extension) = args.encoding.resolve(&args.files)?;
    let batch = Batch::new(&args.files, output_extension);
    batch.run(report, |input, output| {
        let reader = AudioReader::open(input)?;
        let job = Job { output, encoding, wants_carrier, report };
        match args.method.method(reader.sample_rate()) {
            Method::Adaptive { lookahead } => job.stream(reader, lookahead, args.block as usize),
            method => {
                let (mut audio, _spinner) = report.load(reader)?;
                for wave in &mut audio.channels {
                    let envelope = method
                        .envelope(wave, audio.sample_rate as f32)
                        .with_context(|| input_name(input))?;
                    *wave = if wants_carrier { carrier(wave, &envelope) } else { envelope };
                }
                report.warn(AudioWriter::write_whole(output, encoding, &audio)?);
                Ok(())
            }
        }
    })
}

struct Job<'a> {
    output: &'a Path,
    encoding: Encoding,
    wants_carrier: bool,
    report: &'a Report,
}

impl Job<'_> {
    fn stream(&self, reader: AudioReader, lookahead: Lookahead, block_frames: usize) -> Result<()> {
        let detectors =
            (0..reader.channels()).map(|_| Detector::new(reader.sample_rate() as f32, lookahead));
        let mut detectors: Vec<Detector> = detectors.collect::<Result<_, _>>()?;
        let latency_frames = detectors[0].latency_samples();
        // By channel, the wave that the envelope has yet to catch up with.
        let mut delayed = vec![VecDeque::from(vec![0.0; latency_frames]); reader.channels()];
        let mut envelope = Vec::new();
        Stream { output: self.output, encoding: self.encoding, block_frames, latency_frames }.run(
            reader,
            self.report,
            |block| {
                for (wave, (detector, waiting)) in
                    block.iter_mut().zip(detectors.iter_mut().zip(&mut delayed))
                {
                    envelope.resize(wave.len(), 0.0);
                    detector.process(wave, &mut envelope);
                    if self.wants_carrier {
                        waiting.extend(&*wave);
                        *wave =
                            carrier(&waiting.drain(..wave.len()).collect::<Vec<f32>>(), &envelope);
                    } else {
                        std::mem::swap(wave, &mut envelope);
                    }
                }
                Ok(())
            },
        )
    }
}
