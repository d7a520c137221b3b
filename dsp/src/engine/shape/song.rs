//! The host's grid, at any frame near the present.

use super::voices::{MOST_VOICES, Reading};
use crate::Settings;
use crate::engine::anchor::Anchor;
use crate::engine::{Sweep, Transport};
use crate::level::greater;
use crate::settings::Beats;

/// Keeps a grid point that falls on a bar line from being counted twice.
const HAIR: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) struct SongClock {
    sample_rate: f32,
    /// The main is delayed, so what the host said before `changes_at` still holds for some of it.
    earlier: Anchor,
    latest: Anchor,
    changes_at: f64,
    step: Beats,
    /// The curve's length, if it is not the step.
    time_frames: Option<f64>,
    pub offset_frames: f64,
}

impl SongClock {
    pub fn new(sample_rate: f32) -> Self {
        let stopped = Anchor::new(0.0, Transport::default(), sample_rate);
        Self {
            sample_rate,
            earlier: stopped,
            latest: stopped,
            changes_at: f64::MIN,
            step: Beats::Quarters(1.0),
            time_frames: None,
            offset_frames: 0.0,
        }
    }

    pub fn aim(&mut self, settings: &Settings) {
        let frames = |ms: f32| f64::from(ms) * f64::from(self.sample_rate) / 1000.0;
        self.step = settings.length.beats();
        self.time_frames = (!settings.sync).then(|| frames(settings.time_ms));
        self.offset_frames = frames(settings.offset_ms);
    }

    /// Takes what is new in the song at `frame`, when the song has been read up to `head`. Returns how many
    /// frames it has jumped.
    pub fn follow(&mut self, frame: f64, transport: Transport, head: f64) -> f64 {
        let next = Anchor::new(frame, transport, self.sample_rate);
        if head >= self.changes_at {
            self.earlier = self.latest;
            self.changes_at = frame;
        }
        std::mem::replace(&mut self.latest, next).gap_to(&next)
    }

    /// Takes it that the song has always gone as it goes now.
    pub fn forget_the_past(&mut self) {
        self.changes_at = f64::MIN;
    }

    fn anchor(&self, frame: f64) -> &Anchor {
        if frame < self.changes_at { &self.earlier } else { &self.latest }
    }

    fn curve_frames_by(&self, anchor: &Anchor) -> f64 {
        let synced = || self.step.quarters(anchor.transport.bar_length) / anchor.pace;
        self.time_frames.unwrap_or_else(synced)
    }

    /// How long a curve is that starts now.
    pub fn curve_frames(&self) -> f64 {
        self.curve_frames_by(&self.latest)
    }

    /// The deepest of the curves that the grid has started by `frame`.
    #[inline(always)]
    pub fn depth_at(&self, frame: f64, Reading { curve, length }: Reading) -> f32 {
        let anchor = self.anchor(frame);
        let Some(ages) = ages(anchor, frame - self.offset_frames, self.step) else { return 0.0 };
        let length = length * self.curve_frames_by(anchor);
        let mut deepest = 0.0;
        for age in ages.take(MOST_VOICES).take_while(|&age| age < length) {
            deepest = greater(deepest, curve.depth_at((age / length) as f32));
        }
        deepest
    }

    /// The latest of them.
    pub fn sweep_at(&self, frame: f64) -> Option<Sweep> {
        let anchor = self.anchor(frame);
        let age = ages(anchor, frame - self.offset_frames, self.step)?.next()?;
        Some(Sweep { start: frame - age, length_samples: self.curve_frames_by(anchor) })
    }
}

/// The frames since each of the grid's points before `frame`, latest first. Note values count from
/// each bar line, so that the downbeat of an odd metre has one, and bars from the song's first.
#[inline(always)]
fn ages(anchor: &Anchor, frame: f64, step: Beats) -> Option<impl Iterator<Item = f64>> {
    let Transport { bar_line, bar_length, .. } = anchor.transport;
    let first_bar = bar_line - bar_length * (bar_line / bar_length + 0.25).round();
    let since = anchor.position_at(frame)? - first_bar;
    let length = step.quarters(bar_length);
    let is_in_bar = matches!(step, Beats::Quarters(_)) && length < bar_length;
    let round = if is_in_bar { bar_length } else { length };
    let mut age = since - round * (since / round).floor();
    let mut index = (age / length).floor();
    age -= index * length;
    let (last_index, pace) = ((round / length - HAIR).floor(), anchor.pace);
    Some(std::iter::from_fn(move || {
        let frames = age / pace;
        age += if index > 0.0 { length } else { round - last_index * length };
        index = if index > 0.0 { index - 1.0 } else { last_index };
        Some(frames)
    }))
}
