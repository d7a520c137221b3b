//! Notices a recording that is not sound, and so is badly served by the plugin's scale.

use std::f64::consts::TAU;

use super::scale::Found;
use super::{Baseline, BaselineLine, finite, format_seconds, largest};
use crate::{Mention, Message, message};

/// How much of a wave [`scale_warning`] looks at.
pub const SURVEYED_SAMPLES: usize = 1 << 20;
/// Only the loudest part of about this many samples is looked at closely, and first only a glimpse of that.
const PART: usize = 1 << 17;
const GLIMPSE: usize = 1 << 13;
/// Periods that the plugin's scale is far from. A hiss has a short one too, but is too rough for a scale of
/// under the last.
const SLOW_SECONDS: f64 = 0.06;
const FAST_SECONDS: [f64; 2] = [0.000_5, 0.001];
/// Sound whose mean period is within these is not worth a closer look.
const USUAL_SECONDS: std::ops::Range<f64> = 0.000_7..0.02;

fn loudest(wave: &[f32], length: usize) -> Option<&[f32]> {
    let parts = wave.chunks(wave.len().div_ceil((wave.len() / length).max(1)).max(1));
    parts.max_by_key(|part| largest(part).to_bits())
}

/// Whether its middling level is far under its loudest, as with a drum. A machine or a trill keeps going.
fn is_drummed(wave: &[f32], sample_rate: f64) -> bool {
    let mut peaks: Vec<f32> = wave.chunks((0.02 * sample_rate) as usize + 1).map(largest).collect();
    peaks.sort_by(f32::total_cmp);
    peaks[peaks.len() / 2] < 0.1 * peaks[peaks.len() - 1]
}

/// [`scale_warning`] as text.
pub fn unlike_audio(wave: &[f32], sample_rate: f64) -> Option<String> {
    scale_warning(wave, sample_rate).map(|message| message.to_string())
}

/// A warning if the start of `wave` is far from what the plugin's scale suits, with the option that mends it.
pub fn scale_warning(wave: &[f32], sample_rate: f64) -> Option<Message> {
    let wave = finite(loudest(&wave[..wave.len().min(SURVEYED_SAMPLES)], PART)?);
    let glimpse = loudest(&wave, GLIMPSE)?;
    let (mut power, mut steps) = (0.0, 0.0);
    for [a, b] in glimpse.array_windows().map(|pair| pair.map(f64::from)) {
        (power, steps) = (power + a * a, steps + (a - b) * (a - b));
    }
    let is_usual = USUAL_SECONDS.contains(&(TAU * (power / steps).sqrt() / sample_rate));
    let found = (!is_usual).then(|| Found::in_wave(&wave, Baseline::Auto));
    let seconds = found.and_then(|found| {
        Some([found.period?, found.timebase.samples].map(|samples| samples / sample_rate))
    });
    let swings = |period: f64, so: &str| {
        (format!("swings about once in {}, so this envelope {so}", format_seconds(period)), "scale")
    };
    let mean =
        |wave: &[f32]| BaselineLine::find(wave, Baseline::Mean, 0.0).at(0).abs() / largest(wave);
    let (what, option) = match seconds {
        Some([period, _]) if period > SLOW_SECONDS => swings(period, "follows each swing"),
        Some([period, scale])
            if period < FAST_SECONDS[0]
                && scale < FAST_SECONDS[1]
                && !is_drummed(&wave, sample_rate) =>
        {
            swings(period, "may miss quick changes")
        }
        _ if mean(glimpse) > 0.25 && mean(&wave) > 0.25 && steps > 0.0 => {
            ("sits off zero, and this envelope is taken about zero".to_owned(), "baseline")
        }
        _ => return None,
    };
    Some(message!("it {what}; use ", Mention::Word(option, "auto".to_owned())))
}
