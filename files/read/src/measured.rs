//! A measurement that has been read whole, from a table or an array.

use anyhow::Result;
use trundle_dsp::Message;
use trundle_dsp::analysis::bridge_gaps;
use trundle_save::Block;

use super::{Decoder, Format, Opened, ReadOptions};

/// The `channels` are of one length, and there is at least one.
pub(super) fn open(
    channels: Vec<Vec<f64>>,
    sample_rate: f64,
    options: &ReadOptions,
    mut remarks: Vec<Message>,
) -> Opened {
    let frames = Some(channels[0].len() as u64);
    let format = Format { sample_rate, channels: channels.len(), frames, is_exact: true };
    let (mut bridged, mut levels) = (0, Vec::new());
    let narrow = |values: Vec<f64>| {
        let level = if options.takes_off_levels { far_level(&values) } else { 0.0 };
        let mut samples: Vec<f32> =
            values.into_iter().map(|value| (value - level) as f32).collect();
        bridged += bridge_gaps(&mut samples);
        levels.push(level);
        samples
    };
    let samples = Whole(channels.into_iter().map(narrow).collect());
    remarks.extend((bridged > 0).then(|| {
        format!("{bridged} missing samples were put at the level of those around them").into()
    }));
    Opened { remarks, levels, is_table: true, ..Opened::new(format, samples) }
}

/// The middle of `values`, if that is so far from zero that 32 bits would leave their swing fewer than 12.
fn far_level(values: &[f64]) -> f64 {
    let mut some: Vec<f64> = values
        .iter()
        .step_by(values.len() / 1000 + 1)
        .copied()
        .filter(|value| value.is_finite())
        .collect();
    some.sort_by(f64::total_cmp);
    let Some(&middle) = some.get(some.len() / 2) else { return 0.0 };
    if middle.abs() > 4096.0 * (some[3 * some.len() / 4] - some[some.len() / 4]) {
        middle
    } else {
        0.0
    }
}

struct Whole(Block);

impl Decoder for Whole {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        block
            .iter_mut()
            .zip(self.0.drain(..))
            .for_each(|(channel, samples)| channel.extend(samples));
        Ok(false)
    }

    fn damage(&self) -> Option<String> {
        None
    }
}
