//! Keeps the output's true peak under a ceiling.
//!
//! The main's envelope is known a lookahead early: the circle's, raised to the true peaks that are still
//! on their way. Times the gain, that is the output's envelope, and what it has over the ceiling is
//! divided out. The circle does not sink between the cycles of a note, so a limited bass stays clean.

use std::ops::Range;

use super::line::{Line, PaddedRow};
use super::lines::Lines;
use crate::batch::{Batch, each};
use crate::clock::{PIECE, Stretch};
use crate::engine::decide::attack::{Attack, Rounding};
use crate::engine::handover::Handover;
use crate::engine::listen::{Envelope, Heard};
use crate::engine::{Change, Row, Timing};
use crate::level::{db_to_gain, factor, greater, lesser};
use crate::loudness::TruePeak;
use crate::parts::{Glide, History, PeakDecay, PeakHold};
use crate::simd::widest;
use crate::{Channels, Id, Listen};

/// Longer turns down the sound before a peak for no gain; shorter clicks on a bass.
const ATTACK_MS: f32 = 12.0;
/// For a gain that divides out every note, which would otherwise dip before each.
const INSTANT_ATTACK_MS: f32 = 2.0;
/// Quicker lets the gain follow the pulses of a voice; slower digs a hole after a knock.
pub(in crate::engine) const RELEASE_DB_PER_SECOND: f32 = 150.0;
/// The ceiling moves no faster than this. Quicker clicks on a bass; slower trails behind automation.
const MOVE_DB_PER_SECOND: f32 = 100.0;
/// It sets in gradually over this share to either side of the ceiling.
const KNEE: f32 = 0.05;
/// The longest lookahead at the finest grid.
const CELLS: usize = 128;

/// How a crest becomes the envelope.
#[derive(Debug, Clone, Copy, Default)]
struct Times {
    /// How old it is when its attack starts, and how long it is then held.
    age_cells: usize,
    hold_cells: u32,
    /// The share that is left of the envelope after a cell.
    release: f32,
}

/// From one channel of the main to its envelope.
#[derive(Debug, Clone)]
struct Follower {
    true_peak: TruePeak,
    /// The highest so far in the current cell, and in each earlier one.
    crest: f32,
    crests: History<CELLS>,
    hold: PeakHold,
    decay: PeakDecay,
    /// Of the negative envelope, since a rise is what has to be over in time.
    rounding: Rounding,
    line: Line,
    /// The envelope in line with the output, and then the gain that it leads to.
    row: PaddedRow,
}

impl Follower {
    fn new() -> Self {
        Self {
            true_peak: TruePeak::new(),
            crest: 0.0,
            crests: History::filled_with(0.0),
            hold: PeakHold::new(CELLS),
            decay: PeakDecay::default(),
            rounding: Rounding::AT_UNITY,
            line: Line::flat(0.0),
            row: [0.0; _],
        }
    }

    fn reset(&mut self) {
        self.true_peak.reset();
        self.crest = 0.0;
        self.crests = History::filled_with(0.0);
        self.hold.reset();
        self.decay = PeakDecay::default();
        self.rounding.rest_at(0.0);
        self.line = Line::flat(0.0);
    }

    /// Takes a stretch of the `main` ahead of the delay, and the circle's level of it.
    fn draw(&mut self, stretch: &Stretch, main: &Row, circle_db: &Batch, times: Times) {
        let (mut peaks, mut crests) = ([0.0; PIECE], [0.0; _]);
        self.true_peak.run(&main[stretch.frames.clone()], &mut peaks[stretch.frames.clone()]);
        for span in stretch.spans() {
            self.crest = greater(crate::peak(&peaks[span.frames]), self.crest);
            if let Some(cell) = span.ends {
                crests[cell] = std::mem::take(&mut self.crest);
            }
        }
        self.crests.push(&crests, stretch.cells);
        let mut negative = self.crests.aged(times.age_cells);
        for (level, &circle_db) in negative[..stretch.cells].iter_mut().zip(circle_db) {
            let held = self.hold.step(*level, times.hold_cells);
            *level = -self.decay.step(greater(held, factor(circle_db)), times.release);
        }
        self.rounding.run(&mut negative[..stretch.cells]);
        self.line.draw(stretch, &each(|cell| -negative[cell]), &mut self.row);
    }
}

#[derive(Debug, Clone)]
pub(super) struct Ceiling {
    timing: Timing,
    times: Times,
    followers: Vec<Follower>,
    /// As many as the piece has.
    width: usize,
    share: Handover<1>,
    share_line: Line,
    shares: PaddedRow,
    ceiling_db: Glide<1>,
    /// Of one over the ceiling.
    inverse_line: Line,
    inverses: PaddedRow,
    /// The output's gain with and without the mix, the least gain that any part of the main may have, and
    /// the link.
    weights: Glide<4>,
}

impl Ceiling {
    pub fn new(timing: Timing, channels: usize) -> Self {
        Self {
            timing,
            times: Times::default(),
            followers: (0..channels).map(|_| Follower::new()).collect(),
            width: channels,
            share: Handover::ZERO,
            share_line: Line::flat(0.0),
            shares: [0.0; _],
            ceiling_db: Glide::ZERO,
            inverse_line: Line::flat(1.0),
            inverses: [1.0; _],
            weights: Glide::ZERO,
        }
    }

    /// It starts afresh when it is next aimed.
    pub fn reset(&mut self, timing: Timing) {
        self.timing = timing;
        self.share = Handover::ZERO;
        self.share_line = Line::flat(0.0);
    }

    pub fn aim(&mut self, change: Change) {
        let Change { settings, timing, is_at_once } = change;
        let is_on =
            settings.uses(Id::Ceiling) && settings.listen == Listen::Processed && !settings.bypass;
        let starts = is_on && !self.is_running();
        self.share.aim([is_on.into()], timing.warm_up_cells(), change.cells());
        if is_at_once {
            self.share_line = Line::flat(is_on.into());
        }
        if !is_on {
            return;
        }
        let is_instant = settings.uses(Id::Speed) && settings.speed_ms == 0.0;
        let late_cells = TruePeak::DELAY_SAMPLES.div_ceil(timing.grid.cell_samples);
        let room_cells = timing.lookahead_cells.saturating_sub(1 + late_cells);
        let room_ms = room_cells as f32 / timing.grid.cells(1.0);
        let attack_ms = if is_instant || room_cells == 0 { INSTANT_ATTACK_MS } else { ATTACK_MS };
        let attack = Attack::round(
            if room_cells > 0 { attack_ms.min(room_ms) } else { attack_ms },
            timing.grid,
        );
        let release = db_to_gain(-RELEASE_DB_PER_SECOND / timing.grid.cells(1000.0));
        self.times = Times {
            age_cells: room_cells.saturating_sub(attack.cells()),
            hold_cells: (attack.cells() + late_cells + 2) as u32,
            release: if is_instant { 0.0 } else { release },
        };
        for follower in &mut self.followers {
            follower.rounding.aim(attack, timing.grid);
            if starts {
                follower.reset();
            }
        }
        let seconds = (settings.ceiling_db - self.ceiling_db.now()[0]).abs() / MOVE_DB_PER_SECOND;
        let steps = timing.glide_cells.max(timing.grid.cells(1000.0 * seconds) as u32);
        if starts || is_at_once {
            self.ceiling_db.aim([settings.ceiling_db], 0);
            self.inverse_line = Line::flat(db_to_gain(-settings.ceiling_db));
        }
        self.ceiling_db.aim([settings.ceiling_db], steps);
        let output = db_to_gain(settings.output_gain_db);
        // With only the mid or the side turned down, the rest still has its level.
        let least = f32::from(settings.part() != Channels::Stereo);
        let weights = [output, output * settings.mix_percent / 100.0, least, settings.link()];
        self.weights.aim(weights, if starts { 0 } else { change.samples() });
    }

    pub fn is_running(&self) -> bool {
        !self.share.rests_at(0, 0.0) || self.share_line != Line::flat(0.0)
    }

    /// Draws a stretch, which has `envelopes` for each channel, or one for all.
    pub fn draw(&mut self, Heard { stretch, inputs, .. }: &Heard, envelopes: &[Envelope]) {
        let mut shares: Batch = [0.0; _];
        for share in &mut shares[..stretch.cells] {
            self.share.advance(self.timing.glide_cells);
            *share = self.share.eased(0);
        }
        self.share_line.draw(stretch, &shares, &mut self.shares);
        let inverses = self.ceiling_db.take(stretch.cells).map(|db| db_to_gain(-db));
        self.inverse_line.draw(stretch, &inverses, &mut self.inverses);
        let [_, main] = inputs.given();
        self.width = main.len();
        for ((follower, main), envelope) in
            self.followers.iter_mut().zip(main).zip(envelopes.iter().cycle())
        {
            follower.draw(stretch, main, &envelope.main_db, self.times);
        }
    }

    /// Limits `frames` of `block`, which have had the gains of `lines`.
    pub fn limit(&mut self, lines: &Lines, block: &mut [&mut [f32]], frames: Range<usize>) {
        widest!(_simd => {
            let most = self.find_excess(lines, frames.len());
            self.divide_out(&most, block, frames.clone());
        });
        self.weights.skip(frames.len());
    }

    /// Turns each envelope into the factor by which the output is too high. Returns the most of any channel.
    #[inline(always)]
    fn find_excess(&mut self, lines: &Lines, length: usize) -> Row {
        let mut most = [1.0; _];
        for (index, follower) in self.followers[..self.width].iter_mut().enumerate() {
            let places = follower.row[..length].iter_mut().zip(lines.gains(index)).zip(&mut most);
            self.weights.along(
                places.zip(&self.inverses),
                |[dry, wet, least, _], (((envelope, &gain), most), inverse)| {
                    let over = *envelope * (dry + wet * (greater(gain, least) - 1.0)) * inverse;
                    let into_knee = lesser(greater(over - (1.0 - KNEE), 0.0), 2.0 * KNEE);
                    *envelope = greater(over, 1.0 + into_knee * into_knee * (0.25 / KNEE));
                    *most = greater(*most, *envelope);
                },
            );
        }
        most
    }

    #[inline(always)]
    fn divide_out(&mut self, most: &Row, block: &mut [&mut [f32]], frames: Range<usize>) {
        for (follower, output) in self.followers.iter_mut().zip(block) {
            let places = output[frames.clone()]
                .iter_mut()
                .zip(&mut follower.row)
                .zip(most.iter().zip(&self.shares));
            self.weights.along(
                places.zip(&self.inverses),
                |[.., link], (((sample, own), (most, share)), inverse)| {
                    *own = 1.0 + share * (1.0 / (*own + link * (most - *own)) - 1.0);
                    // What comes with no warning is clipped until the gain is down.
                    let limited = *sample * *own;
                    let clipped = lesser(greater(limited, -1.0 / inverse), 1.0 / inverse);
                    *sample = if *share == 1.0 { clipped } else { limited };
                },
            );
        }
    }

    /// The gains that `limit` has just given a channel.
    pub fn gains(&self, channel: usize) -> &PaddedRow {
        &self.followers[channel.min(self.width - 1)].row
    }
}
