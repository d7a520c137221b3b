//! `envelope` and `carrier`.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::{Context, Result};
use trundle_dsp::analysis::{Baseline, MethodName, Recipe, SURVEYED_SAMPLES, Scale, carrier};
use trundle_dsp::{Detector, SAMPLE_RATES};
use trundle_files::{AudioReader, Block, Curve, Pass, require_room};

use super::{BLOCK_FRAMES, LARGEST_BLOCK, channels};
use crate::args::{AudioOutput, CurveOutput, Files, Form, MethodArgs, Reading, whole};
use crate::batch::Batch;
use crate::report::{Report, require};
use crate::shelf::Shelf;
use crate::stream::{Stream, Writer};

/// A recording of more is held in memory one channel at a time.
const LONG_SAMPLES: u64 = 1 << 24;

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
    /// Give a CSV result the table's own times and column names, so that the two can be joined
    #[arg(long, help_heading = "Input")]
    keep_times: bool,
    #[command(flatten)]
    curve: CurveOutput,
    #[command(flatten)]
    method: MethodArgs,
}

pub fn run(args: &Args, wants_carrier: bool, report: &Report) -> Result<()> {
    let recipe = args.method.recipe()?;
    report.note(args.method.note());
    let form = args.encoding.resolve(
        &args.files,
        (!wants_carrier).then_some(Curve::Envelope),
        &args.curve,
    )?;
    require!(!args.keep_times || form.extension() == "csv", "--keep-times is for a CSV result");
    let mut options = args.reading.options_for(&recipe);
    options.keeps_times = args.keep_times;
    Batch::new(&args.files, Some(&options), form.extension()).run(report, |input, output| {
        let reader = AudioReader::open_with(input, &options)?;
        let (job, sample_rate) =
            (Job { recipe, output, form, wants_carrier, report }, reader.exact_sample_rate());
        // A table is in memory already, and may be in any unit.
        let can_stream = recipe.method == MethodName::Adaptive
            && recipe.footing(sample_rate, reader.is_table())
                == (Scale::Audio, Baseline::Level(0.0))
            && SAMPLE_RATES.contains(&(sample_rate as f32))
            && !reader.is_table()
            && !recipe.filters();
        let is_long = reader
            .claimed_frames()
            .is_none_or(|frames| frames * reader.channels() as u64 > LONG_SAMPLES);
        match () {
            _ if can_stream => job.stream(reader, args.block),
            _ if is_long && !wants_carrier && !reader.is_table() => job.by_channel(reader),
            _ => job.whole(reader),
        }
    })
}

struct Job<'a> {
    recipe: Recipe,
    output: &'a Path,
    form: Form,
    wants_carrier: bool,
    report: &'a Report,
}

impl Job<'_> {
    fn whole(&self, mut reader: AudioReader) -> Result<()> {
        let (mut audio, _spinner) = self.report.load(&mut reader)?;
        for (index, wave) in audio.channels.iter_mut().enumerate() {
            let signal = channels::signal(&self.recipe, &reader, (index, wave), self.report)?;
            let envelope =
                self.recipe.envelope(&signal).with_context(|| reader.name().to_owned())?;
            *wave = if self.wants_carrier { carrier(signal.wave(), &envelope) } else { envelope };
        }
        let frames = audio.frames();
        let mut writer = Writer::like(
            &reader,
            reader.channels(),
            Some(frames as u64),
            self.output,
            self.form,
            self.report,
        )?;
        for start in (0..frames).step_by(BLOCK_FRAMES) {
            writer.write(&audio.channels, start..frames.min(start + BLOCK_FRAMES))?;
        }
        writer.finish((!reader.is_table()).then_some(""), self.report).map(drop)
    }

    fn by_channel(&self, mut reader: AudioReader) -> Result<()> {
        let _spinner = self.report.bar(reader.name(), None);
        let mut shelf = Shelf::fill(&mut reader)?;
        self.report.on_reading(&reader);
        for index in 0..reader.channels() {
            shelf.replace(index, |wave, put| {
                let signal = channels::signal(&self.recipe, &reader, (index, wave), self.report)?;
                let found = signal.envelope_in_parts(self.recipe.method(&signal), put);
                found.with_context(|| reader.name().to_owned())
            })?;
        }
        let frames = Some(shelf.frames as u64);
        let mut writer =
            Writer::like(&reader, reader.channels(), frames, self.output, self.form, self.report)?;
        shelf.empty(|block| writer.write(block, 0..block[0].len()))?;
        writer.finish(Some(""), self.report).map(drop)
    }

    fn stream(&self, reader: AudioReader, block_frames: usize) -> Result<()> {
        let (name, sample_rate) = (reader.name().to_owned(), reader.exact_sample_rate());
        let (lookahead, mut start) = (self.recipe.lookahead(Scale::Audio), Vec::new());
        require_room(&name, reader.channels(), reader.sample_rate())?;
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
            pass: Pass { block_frames, latency_frames },
            may_outlast: false,
            remedy: Some(""),
            meter: None,
        };
        stream.run(reader, self.report, &mut |block: &mut Block| {
            start.extend(block[0].iter().take(SURVEYED_SAMPLES - start.len()));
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
        })?;
        if self.recipe.assumes_audio(sample_rate, false) {
            // The silence that flushed the detectors is no part of it.
            start.truncate(start.len().saturating_sub(latency_frames));
            channels::warn_unless_audio(&name, &start, sample_rate, self.report);
        }
        Ok(())
    }
}
