//! The points that a circle touches on a whole signal.

use serde::Serialize;

use super::published::{self, Pulse, Radius};
use crate::analysis::{finite, in_range, working_rate};
use crate::{Detector, Error, Lookahead, Side};

/// Samples of a wave, in order.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Frontier {
    /// Where they are.
    pub index: Vec<usize>,
    /// What they are.
    pub value: Vec<f32>,
}

impl Frontier {
    /// The magnitudes of the points, joined by straight lines and held level at the ends, as
    /// `length` samples. With no points it is silence.
    pub fn line(&self, length: usize) -> Vec<f32> {
        let mut line = Vec::with_capacity(length);
        let mut from = self.value.first().map_or(0.0, |value| value.abs());
        for (&index, to) in self.index.iter().zip(self.value.iter().map(|value| value.abs())) {
            let gap = index.saturating_sub(line.len());
            let slope = (to - from) / gap as f32;
            line.extend(
                (0..gap.min(length - line.len()) as i32).map(|step| from + slope * step as f32),
            );
            from = to;
        }
        line.resize(length, from);
        line
    }

    fn into_magnitudes(mut self) -> Self {
        self.value.iter_mut().for_each(|value| *value = value.abs());
        self
    }
}

/// The three point sets of one channel.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Frontiers {
    /// On the positive pulses.
    pub upper: Frontier,
    /// On the negative pulses; its values are negative.
    pub lower: Frontier,
    /// On the magnitudes of both.
    pub envelope: Frontier,
}

impl Frontiers {
    /// The published algorithm: one radius for the whole of each point set. Silence has no points.
    pub fn published(wave: &[f32], radius: Radius) -> Self {
        let pulses = published::pulses(&finite(wave));
        let (upper, lower): (Vec<Pulse>, Vec<Pulse>) =
            pulses.iter().partition(|pulse| pulse.peak >= 0.0);
        Self {
            upper: published::roll(&upper, radius),
            lower: published::roll(&lower, radius),
            envelope: published::roll(&pulses, radius).into_magnitudes(),
        }
    }

    /// What the streaming [`Detector`] touches, without the points where it rolls along silence.
    pub fn adaptive(wave: &[f32], sample_rate: f32, lookahead: Lookahead) -> Result<Self, Error> {
        let ((wave, factor), sample_rate) = (in_range(wave), working_rate(sample_rate));
        let mut detector = Detector::new(sample_rate, lookahead)?;
        let mut found = Self::default();
        // Enough silence for the last point to become final at any lookahead and period.
        let silence = vec![0.0; (0.2 * sample_rate) as usize];
        let mut unused = [0.0; 4096];
        for block in wave.chunks(unused.len()).chain(silence.chunks(unused.len())) {
            detector.process_with(block, &mut unused, |contact| {
                let frontier = match contact.side {
                    Side::Upper => &mut found.upper,
                    Side::Lower => &mut found.lower,
                    Side::Both => &mut found.envelope,
                };
                if contact.sample != 0.0 {
                    frontier.index.push(contact.position as usize);
                    frontier.value.push(contact.sample / factor);
                }
            });
        }
        Ok(Self { envelope: found.envelope.into_magnitudes(), ..found })
    }

    /// The upper frontier and the mirrored lower one as one set, as in the 2020 paper.
    pub(super) fn merged(&self) -> Frontier {
        let sides = [&self.upper, &self.lower]
            .map(|side| side.index.iter().copied().zip(side.value.iter().copied()));
        let mut points: Vec<(usize, f32)> = sides.into_iter().flatten().collect();
        points.sort_by_key(|point| point.0);
        let (index, value) = points.into_iter().unzip();
        Frontier { index, value }
    }
}
