//! Where the sources' results come together, each with its share.

use crate::batch::{Batch, each};
use crate::engine::listen::{Envelope, Heard};
use crate::engine::{Needs, Row};
use crate::level::{SILENCE, decibels, factor, greater};
use crate::parts::Roomy;
use crate::parts::auditory::Spectrum;

/// The control signal's level, from this far down up to 0 dB, is spread over a MIDI controller's range.
pub(in crate::engine) const CONTROL_RANGE_DB: f32 = 60.0;

#[derive(Debug, Clone)]
pub(in crate::engine) struct Blend {
    /// Of the source whose turn it is.
    pub share: f32,
    /// The last stretch's: for each channel, or once for all. Each has room for all channels.
    pub outcomes: Roomy<Vec<Outcome>>,
    pub envelopes: Roomy<Vec<Envelope>>,
    /// Below and above the band, if those were needed.
    pub outside: [Roomy<Vec<Outcome>>; 2],
    /// The velocity of a hit that reaches the output after each cell, or zero.
    pub hits: Batch,
    /// What filters have added to each channel in this piece, if its channels were needed.
    pub changes: Vec<Row>,
    /// And how far they now cut each band, in the channel where that is deepest.
    pub cuts_db: Spectrum,
}

impl Blend {
    pub fn new(channels: usize) -> Self {
        Self {
            share: 1.0,
            outcomes: Roomy(Vec::with_capacity(channels)),
            envelopes: Roomy(Vec::with_capacity(channels)),
            outside: [(); 2].map(|()| Roomy(Vec::with_capacity(channels))),
            hits: [0.0; _],
            changes: vec![[0.0; _]; channels],
            cuts_db: [0.0; _],
        }
    }

    /// Starts a stretch in which the main is left alone.
    pub(super) fn start(&mut self, heard: &Heard) {
        self.envelopes.clear();
        self.envelopes.extend(heard.detectors.envelopes());
        self.outcomes.clear();
        self.outcomes.resize(self.envelopes.len(), Outcome::UNITY);
        for outcomes in &mut self.outside {
            outcomes.clear();
            if heard.inputs.needs.contains(Needs::OUTSIDE) {
                outcomes.resize(self.envelopes.len(), Outcome::UNITY);
            }
        }
        (self.cuts_db, self.hits) = ([0.0; _], [0.0; _]);
        if heard.inputs.needs.contains(Needs::CHANNELS) {
            self.changes.iter_mut().for_each(|row| row[heard.stretch.frames.clone()].fill(0.0));
        }
    }

    /// Takes a gain for each channel, or one for all.
    #[inline(always)]
    pub fn multiply(&mut self, outcomes: &[Outcome]) {
        for (all, own) in self.outcomes.iter_mut().zip(outcomes.iter().cycle()) {
            *all = all.plus(own, self.share);
        }
    }

    /// The same for below the band, which is `region` 0, or above it.
    pub fn multiply_outside(&mut self, region: usize, outcomes: &[Outcome]) {
        for (all, own) in self.outside[region].iter_mut().zip(outcomes.iter().cycle()) {
            *all = all.plus(own, self.share);
        }
    }

    /// Takes a control signal from zero to one, in place of the key's envelope.
    #[inline(always)]
    pub fn control(&mut self, signal: &Batch) {
        let share = self.share;
        for Envelope { control, control_db, .. } in self.envelopes.iter_mut() {
            let signal_db = |cell: usize| -CONTROL_RANGE_DB * (1.0 - signal[cell]);
            *control = each(|cell| (1.0 - share) * control[cell] + share * signal[cell]);
            *control_db = each(|cell| {
                (1.0 - share) * greater(control_db[cell], -CONTROL_RANGE_DB)
                    + share * signal_db(cell)
            });
        }
    }
}

/// What a source makes of a batch: for the end of the cell after each, a gain, and the most gain that it
/// means a sample of the main to have. That ceiling is a straight line in dB.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Outcome {
    /// As a factor.
    pub gain: Batch,
    /// The ceiling for a sample at full scale.
    pub ceiling_db: Batch,
    /// How much the ceiling falls for each dB that the sample rises.
    pub ceiling_slope: Batch,
}

impl Outcome {
    /// A source that never turns up needs no other ceiling.
    pub const UNITY: Self = Self { gain: [1.0; _], ceiling_db: [0.0; _], ceiling_slope: [0.0; _] };

    /// Gains of at most one, which rounding may have left a hair outside.
    #[inline(always)]
    pub fn down_to(gains: &Batch) -> Self {
        Self { gain: each(|cell| gains[cell].clamp(0.0, 1.0)), ..Self::UNITY }
    }

    /// This with a `share` of `other`, all in dB.
    #[inline(always)]
    fn plus(&self, other: &Self, share: f32) -> Self {
        let gain = if share == 1.0 { other.gain } else { share_of(&other.gain, share) };
        Self {
            gain: each(|cell| self.gain[cell] * gain[cell]),
            ceiling_db: each(|cell| self.ceiling_db[cell] + share * other.ceiling_db[cell]),
            ceiling_slope: each(|cell| {
                self.ceiling_slope[cell] + share * other.ceiling_slope[cell]
            }),
        }
    }

    /// This, moved by `share` of the way to `other` in dB, so that half the link gives half the
    /// reduction.
    #[inline(always)]
    pub fn toward(&self, other: &Self, share: f32) -> Self {
        let between = |own: &Batch, other: &Batch| {
            each(|cell| (1.0 - share) * own[cell] + share * other[cell])
        };
        let mut gain = other.gain;
        for (gain, own) in gain.iter_mut().zip(&self.gain) {
            *gain *= factor((1.0 - share) * decibels(own / greater(*gain, SILENCE)));
        }
        Self {
            gain,
            ceiling_db: between(&self.ceiling_db, &other.ceiling_db),
            ceiling_slope: between(&self.ceiling_slope, &other.ceiling_slope),
        }
    }
}

/// Only a crossfade needs this.
#[cold]
fn share_of(gain: &Batch, share: f32) -> Batch {
    gain.map(|gain| factor(share * decibels(gain)))
}
