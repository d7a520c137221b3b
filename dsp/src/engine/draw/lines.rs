//! Each channel's gain, envelope and control signal, at sample rate.

use super::brake::Brake;
use super::line::{Line, PaddedRow, Parabola};
use crate::Settings;
use crate::engine::Needs;
use crate::engine::decide::{Blend, Leap, Outcome};
use crate::engine::listen::{Heard, Rows};
use crate::level::greater;

#[derive(Debug, Clone, Copy, PartialEq)]
struct Pens {
    gain: Parabola,
    /// Below and above the band.
    outside: [Parabola; 2],
    envelope: Line,
    control: Line,
    brake: Brake,
}

const REST: Pens = Pens {
    gain: Line::flat(1.0),
    outside: [Line::flat(1.0); _],
    envelope: Line::flat(0.0),
    control: Line::flat(0.0),
    brake: Brake::NEW,
};

#[derive(Debug, Clone)]
pub(super) struct Lines {
    /// The shares of the key's positive and negative samples that the envelope is never under, and the same
    /// for the control signal.
    envelope_floor: [f32; 2],
    control_floor: [f32; 2],
    /// By channel.
    pens: Vec<Pens>,
    /// Whether the latest result was for all channels.
    is_linked: bool,
    /// This piece's.
    needs: Needs,
    /// How many channels are drawn in this piece: one while they are all alike.
    drawn: usize,
    /// One piece of each, by channel, in line with the delayed main.
    gains: Vec<PaddedRow>,
    outside: Vec<[PaddedRow; 2]>,
    envelopes: Vec<PaddedRow>,
    controls: Vec<PaddedRow>,
}

impl Lines {
    pub fn new(channels: usize) -> Self {
        Self {
            envelope_floor: [0.0; _],
            control_floor: [0.0; _],
            pens: vec![REST; channels],
            is_linked: true,
            needs: Needs::empty(),
            drawn: 1,
            gains: vec![[0.0; _]; channels],
            outside: vec![[[0.0; _]; _]; channels],
            envelopes: vec![[0.0; _]; channels],
            controls: vec![[0.0; _]; channels],
        }
    }

    pub fn reset(&mut self) {
        self.pens.fill(REST);
        self.is_linked = true;
        self.drawn = 1;
    }

    pub fn aim(&mut self, settings: &Settings) {
        self.envelope_floor = settings.followed_half().halves();
        self.control_floor =
            if settings.puts_out_envelope() { self.envelope_floor } else { [0.0; _] };
    }

    pub fn leap(&mut self, leap: Leap) {
        let mut pens = REST;
        let lines = std::iter::once(&mut pens.gain).chain(&mut pens.outside);
        lines.zip(&leap.gains).for_each(|(line, gains)| line.pass(gains));
        pens.control.pass(&leap.controls);
        self.pens.fill(pens);
    }

    pub fn start_piece(&mut self, is_by_channel: bool, needs: Needs) {
        let before = std::mem::replace(&mut self.needs, needs);
        if (before ^ needs).contains(Needs::BRAKE) {
            self.pens.iter_mut().for_each(|pens| pens.brake = Brake::NEW);
        }
        let first = self.pens[0];
        self.pens[self.drawn..].fill(first);
        // Those lines come to rest after the sources have.
        if before.contains(Needs::OUTSIDE)
            && self.pens.iter().any(|pens| pens.outside != REST.outside)
        {
            self.needs |= Needs::OUTSIDE;
        }
        let are_alike = !is_by_channel
            && self.is_linked
            && self.pens[1..self.drawn].iter().all(|pens| *pens == first);
        self.drawn = if are_alike { 1 } else { self.pens.len() };
    }

    pub fn draw(&mut self, Heard { stretch, rows, .. }: &Heard, blend: &Blend) {
        let are_linked = [self.is_linked, blend.outcomes.len() == 1];
        for (channel, pens) in self.pens[..self.drawn].iter_mut().enumerate() {
            let result = channel.min(blend.outcomes.len() - 1);
            let (outcome, envelope) = (&blend.outcomes[result], &blend.envelopes[result]);
            pens.gain.draw(stretch, &outcome.gain, &mut self.gains[channel]);
            if self.needs.contains(Needs::OUTSIDE) {
                let lines = pens.outside.iter_mut().zip(&mut self.outside[channel]);
                for ((line, row), outcomes) in lines.zip(&blend.outside) {
                    line.draw(stretch, &outcomes.get(result).unwrap_or(&Outcome::UNITY).gain, row);
                }
            }
            if self.needs.contains(Needs::BRAKE) {
                let heard = are_linked
                    .map(|is_linked| rows.main(if is_linked { Rows::LINKED } else { 1 + channel }));
                pens.brake.limit(stretch, heard, outcome, &mut self.gains[channel]);
            }
            if self.needs.contains(Needs::ENVELOPE) {
                pens.envelope.draw(stretch, &envelope.key, &mut self.envelopes[channel]);
                pens.control.draw(stretch, &envelope.control, &mut self.controls[channel]);
            } else {
                pens.envelope.pass(&envelope.key[..stretch.cells]);
                pens.control.pass(&envelope.control[..stretch.cells]);
            }
        }
        self.is_linked = are_linked[usize::from(stretch.cells > 0)];
    }

    pub fn gains(&self, channel: usize) -> &PaddedRow {
        &self.gains[channel.min(self.drawn - 1)]
    }

    /// The gains below and above the band, unless both are one.
    pub fn outside(&self, channel: usize) -> Option<&[PaddedRow; 2]> {
        self.needs.contains(Needs::OUTSIDE).then(|| &self.outside[channel.min(self.drawn - 1)])
    }

    /// The envelope of `key` through the piece, if that was needed.
    pub fn envelope(&self, channel: usize, key: &[f32]) -> impl Iterator<Item = f32> {
        over_key(&self.envelopes[channel.min(self.drawn - 1)], key, self.envelope_floor)
    }

    /// The same for the control signal.
    pub fn control(&self, channel: usize, key: &[f32]) -> impl Iterator<Item = f32> {
        over_key(&self.controls[channel.min(self.drawn - 1)], key, self.control_floor)
    }
}

/// `line`, raised to these shares of the positive and the negative samples of `key`.
fn over_key(line: &PaddedRow, key: &[f32], [upper, lower]: [f32; 2]) -> impl Iterator<Item = f32> {
    line.iter().zip(key).map(move |(&line, key)| greater(greater(upper * key, -lower * key), line))
}
