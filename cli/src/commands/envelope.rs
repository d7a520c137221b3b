//! `envelope` and `carrier`.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::{Context, Result};
use trundle_dsp::analysis::{Method, carrier};
use trundle_dsp::{Detector, Lookahead, SAMPLE_RATES};
use trundle_files::{AudioReader, Block, Curve, input_name};

use super::{BLOCK_FRAMES, LARGEST_BLOCK};
use crate::args::{AudioOutput, CurveOutput, Files, Form, MethodArgs, Reading, whole};
use crate::batch::Batch;
use crate::report::Report;
use crate::stream::{Stream, Writer, require_room};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    encoding: AudioOutput,
    /// Frames processed at a time; the result is the same for any
    #[arg(long, value_name = "N", default_value_t = BLOCK_FRAMES, value_parser = whole(1..=LARGEST_BLOCK))]
    block: usize,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    curve: CurveOutput,
    #[command(flatten)]
    method: MethodArgs,
}

pub fn run(args: &Args, wants_carrier: bool, report: &Report) -> Result<()> {
    args.method.check()?;
    let form = args.encoding.resolve(
        &args.files,
        (!wants_carrier).then_some(Curve::Envelope),
        &args.curve,
    )?;
    let options = args.reading.options();
    Batch::new(&args.files, Some(&options), form.extension()).run(report, |input, output| {
        let mut reader = AudioReader::open_with(input, &options)?;
        let (job, sample_rate) =
            (Job { output, form, wants_carrier, report }, reader.exact_sample_rate());
        // A table is in memory already, and may be in any unit.
        let can_stream = SAMPLE_RATES.contains(&(sample_rate as f32)) && !reader.is_table();
        match args.method.method(sample_rate) {
            Method::Adaptive { lookahead } if can_stream => {
                job.stream(reader, lookahead, args.block)
            }
            method => {
                let (mut audio, _spinner) = report.load(&mut reader)?;
                for wave in &mut audio.channels {
                    let envelope = method
                        .envelope(wave, sample_rate as f32)
                        .with_context(|| input_name(input))?;
                    *wave = if wants_carrier { carrier(wave, &envelope) } else { envelope };
                }
                let mut writer = Writer::like(
                    &reader,
                    reader.channels(),
                    Some(audio.frames() as u64),
                    output,
                    form,
                    report,
                )?;
                for start in (0..audio.frames()).step_by(BLOCK_FRAMES) {
                    writer
                        .write(&audio.channels, start..audio.frames().min(start + BLOCK_FRAMES))?;
                }
                writer.finish((!reader.is_table()).then_some(""), report)
            }
        }
    })
}

struct Job<'a> {
    output: &'a Path,
    form: Form,
    wants_carrier: bool,
    report: &'a Report,
}

impl Job<'_> {
    fn stream(&self, reader: AudioReader, lookahead: Lookahead, block_frames: usize) -> Result<()> {
        require_room(&reader, reader.sample_rate())?;
        let (channels, block_frames) =
            (reader.channels(), Stream::block_frames(block_frames, reader.channels()));
        let detectors =
            (0..reader.channels()).map(|_| Detector::new(reader.sample_rate() as f32, lookahead));
        let mut detectors: Vec<Detector> = detectors.collect::<Result<_, _>>()?;
        let latency_frames = detectors[0].latency_samples();
        // By channel, the wave that the envelope has yet to catch up with.
        let mut delayed = vec![VecDeque::from(vec![0.0; latency_frames]); reader.channels()];
        let mut envelope = Vec::new();
        let Self { output, form, .. } = *self;
        let mut stream = Stream {
            output,
            form,
            channels,
            block_frames,
            latency_frames,
            may_outlast: false,
            remedy: Some(""),
            meter: None,
        };
        stream.run(reader, self.report, &mut |block: &mut Block| {
            for (wave, (detector, waiting)) in
                block.iter_mut().zip(detectors.iter_mut().zip(&mut delayed))
            {
                envelope.resize(wave.len(), 0.0);
                detector.process(wave, &mut envelope);
                if self.wants_carrier {
                    waiting.extend(&*wave);
                    *wave = carrier(&waiting.drain(..wave.len()).collect::<Vec<f32>>(), &envelope);
                } else {
                    std::mem::swap(wave, &mut envelope);
                }
            }
            Ok(())
        })
    }
}
