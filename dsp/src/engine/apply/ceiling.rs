//! Keeps the output's true peak under a ceiling.
//!
//! The main's envelope is known a lookahead early: the circle's, raised to the true peaks that are still
//! on their way. Times the gain, that is the output's envelope, and what it has over the ceiling is
//! divided out. The circle does not sink between the cycles of a note, so a limited bass stays clean.

use std::ops::Range;

use super::Lines;
use super::lines::{Line, PaddedRow};
use crate::clock::Stretch;
use crate::engine::gain::Readings;
use crate::engine::gain::attack::{Attack, Curves};
use crate::engine::handover::Handover;
use crate::engine::{Row, Timing};
use crate::level::{db_to_gain, factor, greater, lesser, tame};
use crate::loudness::TruePeak;
use crate::parts::{Glide, History, PeakHold};
use crate::simd::Simd;
use crate::{Channels, Id, Listen, Settings};

/// Longer turns down the sound before a peak for no gain; shorter clicks on a bass.
const ATTACK_MS: f32 = 12.0;
/// For a gain that divides out every note, which would otherwise dip before each.
const INSTANT_ATTACK_MS: f32 = 2.0;
/// Quicker lets the gain follow the pulses of a voice; slower digs a hole after a knock.
pub(in crate::engine) const RELEASE_DB_PER_SECOND: f32 = 150.0;
/// It sets in gradually over this share to either side of the ceiling.
const KNEE: f32 = 0.05;
/// The longest lookahead at the finest grid.
const CELLS: usize = 128;

#[derive(Debug)]
struct Channel {
    true_peak: TruePeak,
    /// For each frame of the piece, and so far in the current cell.
    peaks: Row,
    crest: f32,
    crests: History<CELLS>,
    hold: PeakHold,
    held: f32,
    /// Of the negative envelope, since a rise is what has to be over in time.
    curves: Curves,
    line: Line,
    /// The main's envelope in line with the output, and then what is divided out.
    row: PaddedRow,
}

#[derive(Debug)]
pub(in crate::engine) struct Ceiling {
    timing: Timing,
    channels: Vec<Channel>,
    /// As many as the piece has.
    width: usize,
    share: Handover<1>,
    share_line: Line,
    shares: PaddedRow,
    /// How old a crest is when its attack starts, and how long it is then held.
    age_cells: usize,
    hold_cells: u32,
    /// The share that is left of the envelope after a cell.
    release: f32,
    /// One over the ceiling, the output's gain with and without the mix, the least gain that any part of the
    /// main may have, and the link.
    weights: Glide<5>,
}

impl Ceiling {
    pub fn new(timing: Timing, channels: usize) -> Self {
        let true_peak = TruePeak::new();
        let channel = |_| Channel {
            true_peak: true_peak.clone(),
            peaks: [0.0; _],
            crest: 0.0,
            crests: History::filled_with(0.0),
            hold: PeakHold::new(CELLS),
            held: 0.0,
            curves: Curves::AT_UNITY,
            line: Line::flat(0.0),
            row: [0.0; _],
        };
        Self {
            timing,
            channels: (0..channels).map(channel).collect(),
            width: channels,
            share: Handover::ZERO,
            share_line: Line::flat(0.0),
            shares: [0.0; _],
            age_cells: 0,
            hold_cells: 0,
            release: 0.0,
            weights: Glide::ZERO,
        }
    }

    /// It starts afresh when it is next aimed.
    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        self.share = Handover::ZERO;
        self.share_line = Line::flat(0.0);
    }

    pub fn aim(&mut self, settings: &Settings, steps: u32) {
        let is_on =
            settings.uses(Id::Ceiling) && settings.listen == Listen::Processed && !settings.bypass;
        let (timing, starts) = (self.timing, is_on && !self.is_running());
        self.share.aim([is_on.into()], timing.warm_up_cells(), timing.glide_cells.min(steps));
        if steps == 0 {
            self.share_line = Line::flat(is_on.into());
        }
        if !is_on {
            return;
        }
        let is_instant = !settings.rides_loudness() && settings.speed_ms == 0.0;
        let late_cells = TruePeak::DELAY_SAMPLES.div_ceil(timing.grid.cell_samples);
        let room_cells = timing.lookahead_cells.saturating_sub(1 + late_cells);
        let room_ms = room_cells as f32 / timing.grid.cells(1.0);
        let attack_ms = if is_instant || room_cells == 0 { INSTANT_ATTACK_MS } else { ATTACK_MS };
        let attack = Attack::round(
            if room_cells > 0 { attack_ms.min(room_ms) } else { attack_ms },
            timing.grid,
        );
        self.age_cells = room_cells.saturating_sub(attack.cells());
        self.hold_cells = (attack.cells() + late_cells + 2) as u32;
        self.release = if is_instant {
            0.0
        } else {
            db_to_gain(-RELEASE_DB_PER_SECOND / timing.grid.cells(1000.0))
        };
        for channel in &mut self.channels {
            channel.curves.aim(attack, timing.grid);
            if starts {
                channel.reset();
            }
        }
        let output = db_to_gain(settings.output_gain_db);
        // With only the mid or the side turned down, the rest still has its level.
        let least = f32::from(settings.channels != Channels::Stereo);
        let weights = [
            db_to_gain(-settings.ceiling_db),
            output,
            output * settings.mix_percent / 100.0,
            least,
            settings.link(),
        ];
        self.weights.aim(weights, if starts { 0 } else { steps });
    }

    #[inline(always)]
    pub fn is_running(&self) -> bool {
        !self.share.rests_at(0, 0.0) || self.share_line != Line::flat(0.0)
    }

    /// Takes a piece of the main, ahead of the delay.
    #[inline(always)]
    pub fn listen(&mut self, main: &[Row], length: usize) {
        self.width = main.len();
        for (channel, row) in self.channels.iter_mut().zip(main) {
            channel.true_peak.run(&row[..length], &mut channel.peaks);
        }
    }

    /// Draws the envelopes across `stretch`, whose cells have `readings` for each channel, or one for all.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        stretch: &Stretch,
        readings: &[Readings],
        lines: &Lines,
    ) {
        for span in stretch.spans() {
            lines.draw_line(simd, self.share_line, &mut self.shares, &span);
            if span.ends.is_some() {
                self.share.advance(self.timing.glide_cells);
                self.share_line.extend_straight(self.share.shares[0]);
            }
            for (index, channel) in self.channels[..self.width].iter_mut().enumerate() {
                lines.draw_line(simd, channel.line, &mut channel.row, &span);
                channel.crest =
                    channel.peaks[span.frames.clone()].iter().copied().fold(channel.crest, greater);
                let Some(cell) = span.ends else { continue };
                channel.crests.push(&[std::mem::take(&mut channel.crest); _], 1);
                let circle = factor(readings[index.min(readings.len() - 1)].main_db[cell]);
                let coming =
                    channel.hold.step(channel.crests.aged(self.age_cells)[0], self.hold_cells);
                channel.held = tame(greater(greater(coming, circle), channel.held * self.release));
                channel.line.extend_straight(-channel.curves.step_freely(
                    simd,
                    -channel.held,
                    true,
                ));
            }
        }
    }

    /// Limits `frames` of `output`, which have had the gains of `lines`.
    #[inline(always)]
    pub fn limit(&mut self, lines: &Lines, output: &mut [&mut [f32]], frames: Range<usize>) {
        let (length, mut most) = (frames.len(), [1.0; crate::clock::PIECE]);
        for (index, channel) in self.channels[..self.width].iter_mut().enumerate() {
            let places = channel.row[..length].iter_mut().zip(lines.gains(index)).zip(&mut most);
            self.weights.along(
                places,
                |[inverse, dry, wet, least, _], ((envelope, &gain), most)| {
                    let over = *envelope * (dry + wet * (greater(gain, least) - 1.0)) * inverse;
                    let into_knee = lesser(greater(over - (1.0 - KNEE), 0.0), 2.0 * KNEE);
                    *envelope = greater(over, 1.0 + into_knee * into_knee * (0.25 / KNEE));
                    *most = greater(*most, *envelope);
                },
            );
        }
        for (channel, output) in self.channels.iter_mut().zip(output) {
            let places = output[frames.clone()]
                .iter_mut()
                .zip(&mut channel.row)
                .zip(most.iter().zip(&self.shares));
            self.weights.along(places, |[inverse, .., link], ((sample, own), (most, share))| {
                *own = 1.0 + share * (1.0 / (*own + link * (most - *own)) - 1.0);
                // What comes with no warning is clipped until the gain is down.
                let limited = *sample * *own;
                let clipped = lesser(greater(limited, -1.0 / inverse), 1.0 / inverse);
                *sample = if *share == 1.0 { clipped } else { limited };
            });
        }
        self.weights.skip(length);
    }

    /// The gains that `limit` has just given a channel.
    pub fn gains(&self, channel: usize) -> &PaddedRow {
        &self.channels[channel.min(self.width - 1)].row
    }
}

impl Channel {
    fn reset(&mut self) {
        self.true_peak.reset();
        self.crest = 0.0;
        self.crests = History::filled_with(0.0);
        self.hold.reset();
        self.held = 0.0;
        self.curves.rest_at(0.0);
        self.line = Line::flat(0.0);
    }
}
