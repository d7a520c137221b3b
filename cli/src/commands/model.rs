//! `model` and `resynth`.

use anyhow::{Context, Result, bail};
use trundle_dsp::analysis::{Model, Orders, signal_to_error_db};
use trundle_files::{AudioReader, AudioWriter, ModelFile, input_name, is_standard_stream};

use super::{BLOCK_FRAMES, channels};
use crate::args::{
    AudioOutput, CircleArgs, CurveOutput, Files, Form, Reading, ScaleArgs, require_json, whole,
};
use crate::batch::Batch;
use crate::report::{Report, Usage};

#[derive(clap::Args)]
#[command(mut_arg("method", CircleArgs::only), mut_arg("scale", ScaleArgs::for_model))]
pub struct FitArgs {
    #[command(flatten)]
    files: Files,
    /// Order of the envelope's polynomial [default: the lowest that fits, up to 64]
    #[arg(long, value_name = "N", value_parser = whole(0..=Orders::HIGHEST))]
    envelope_order: Option<usize>,
    /// Order of the cycle's polynomial [default: the lowest that fits, up to 384]
    #[arg(long, value_name = "N", value_parser = whole(2..=Orders::HIGHEST))]
    cycle_order: Option<usize>,
    #[command(flatten)]
    circle: CircleArgs,
    #[command(flatten)]
    scale: ScaleArgs,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub struct ResynthArgs {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    encoding: AudioOutput,
}

pub fn fit(args: &FitArgs, report: &Report) -> Result<()> {
    let recipe = args.scale.over(args.circle.recipe()?).for_model();
    let orders = Orders { envelope: args.envelope_order, cycle: args.cycle_order };
    require_json(&args.files)?;
    let options = args.reading.options_for(&recipe);
    let batch = Batch::new(&args.files, Some(&options), "json");
    batch.run(report, |input, output| {
        let (name, mut reader) = (input_name(input), AudioReader::open_with(input, &options)?);
        let (audio, spinner) = report.load(&mut reader)?;
        let (mut models, mut swings) = (Vec::new(), Vec::new());
        for channel in audio.channels.iter().map(Vec::as_slice).enumerate() {
            let signal = channels::signal(&recipe, &reader, channel, report)?;
            models.push(recipe.model(&signal, orders)?);
            swings.extend(signal.wave());
        }
        let file = ModelFile::new(audio.sample_rate, audio.frames(), models);
        let (first, unpitched) = file.first_model().with_context(|| name.clone())?;
        report.warn(unpitched.into_iter().map(|warning| format!("{name}: {warning}")));
        let envelope_order = first.envelope.len() - 1;

        let (samples, numbers) = (audio.frames() * audio.channels.len(), file.channels.iter().flatten().map(Model::size).sum::<usize>());
        let error_db = signal_to_error_db(&swings, &file.render(0..file.frames).concat());
        let bytes = file.save(output)?;
        drop(spinner);
        let summary = format!(
            "{name}: size ratio {:.1}:1 ({samples} samples in {numbers} numbers, {bytes} bytes), signal-to-error ratio {error_db:.1} dB, \
             envelope order {envelope_order}, cycle order {}",
            samples as f64 / numbers as f64,
            first.cycle.len() - 1,
        );
        if is_standard_stream(output) {
            report.line(&summary);
            return Ok(());
        }
        crate::print(summary + "\n")
    })
}

pub fn resynthesise(args: &ResynthArgs, report: &Report) -> Result<()> {
    let form = args.encoding.resolve(&args.files, None, &CurveOutput::default())?;
    let Form::Samples(encoding) = form else {
        bail!(Usage("resynth writes wav or csv".to_owned()))
    };
    let batch = Batch::new(&args.files, None, form.extension());
    batch.run(report, |input, output| {
        let file = ModelFile::load(input)?;
        let frames = Some(file.frames as u64);
        let mut writer =
            AudioWriter::create(output, encoding, file.sample_rate, file.channels.len(), frames)?;
        let bar = report.bar(&input_name(input), frames);
        for start in (0..file.frames).step_by(BLOCK_FRAMES) {
            let count = (file.frames - start).min(BLOCK_FRAMES);
            writer.write(&file.render(start..start + count), 0..count)?;
            bar.inc(count as u64);
        }
        let over = writer.over_full_scale();
        report.warn(writer.finish()?.or(over));
        Ok(())
    })
}
