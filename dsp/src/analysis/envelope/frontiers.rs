//! The points that a circle touches on a whole signal.

use serde::Serialize;

use super::published::{self, Pulse, Radius};
use crate::analysis::scale::Timebase;
use crate::analysis::{finite, in_range, largest};
use crate::{Error, Lookahead};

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
        Self::bounded(wave, radius, f64::INFINITY)
    }

    pub(in crate::analysis) fn bounded(wave: &[f32], radius: Radius, most_samples: f64) -> Self {
        let pulses = published::pulses(&finite(wave));
        let (upper, lower): (Vec<Pulse>, Vec<Pulse>) =
            pulses.iter().partition(|pulse| pulse.peak >= 0.0);
        Self {
            upper: published::roll(&upper, radius, most_samples),
            lower: published::roll(&lower, radius, most_samples),
            envelope: published::roll(&pulses, radius, most_samples).into_magnitudes(),
        }
    }

    /// What the streaming [`Detector`](crate::Detector) touches, without the points where it rolls along silence.
    pub fn adaptive(wave: &[f32], sample_rate: f32, lookahead: Lookahead) -> Result<Self, Error> {
        Self::at(wave, largest(wave), Timebase::audio(sample_rate), lookahead)
    }

    /// `peak` is the [`largest`] of `wave`.
    pub(in crate::analysis) fn at(
        wave: &[f32],
        peak: f32,
        timebase: Timebase,
        lookahead: Lookahead,
    ) -> Result<Self, Error> {
        let (wave, factor) = in_range(wave, peak);
        let mut found = timebase.frontiers(&wave, lookahead)?;
        for frontier in [&mut found.upper, &mut found.lower, &mut found.envelope] {
            frontier.value.iter_mut().for_each(|value| *value /= factor);
        }
        Ok(found)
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
