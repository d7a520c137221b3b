//! A recording's channels as signals, with a word on the scale and the baseline of each.

use anyhow::{Context, Result};
use trundle_dsp::analysis::{Recipe, Signal, scale_warning};
use trundle_dsp::message;
use trundle_files::AudioReader;

use crate::report::Report;

/// `wave` is the channel of `reader` at `index`.
pub fn signal<'a>(
    recipe: &Recipe,
    reader: &AudioReader,
    (index, wave): (usize, &'a [f32]),
    report: &Report,
) -> Result<Signal<'a>> {
    let (name, sample_rate) = (reader.name(), reader.exact_sample_rate());
    let signal =
        recipe.signal(wave, sample_rate, reader.is_table()).with_context(|| name.to_owned())?;
    let signal =
        signal.lifted_by(if recipe.highpass_hz.is_some() { 0.0 } else { reader.level(index) });
    let channel =
        if reader.channels() > 1 { format!("channel {}: ", index + 1) } else { String::new() };
    report.note(signal.findings().map(|found| message!("{name}: {channel}", found)));
    if index == 0 && recipe.assumes_audio(sample_rate, reader.is_table()) {
        warn_unless_audio(name, signal.wave(), sample_rate, report);
    }
    Ok(signal)
}

pub fn warn_unless_audio(name: &str, wave: &[f32], sample_rate: f64, report: &Report) {
    report.warn(scale_warning(wave, sample_rate).map(|warning| message!("{name}: ", warning)));
}
