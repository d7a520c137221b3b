//! From one channel of key and main to one gain.

use super::ballistics::{Ballistics, Timing};
use super::law::Law;
use super::ramp::{History, Ramp};
use crate::Side;
use crate::detector::{Grid, OnContact, Tracker};
use crate::level::{SILENCE_DB, db_to_gain, gain_to_db, greater};

/// The share of the lookahead that is spent on Duck's attack; the detector has the rest. Less makes
/// the duck thump on a bass; more makes the detector late at the ends of low notes.
const ATTACK_SHARE: f32 = 0.25;
/// Follow and Flatten's attack. Longer blurs the envelope that they are meant to apply exactly.
const LEVELLING_ATTACK_CELLS: usize = 3;
/// The main's level ramps up from here, not from digital silence, which would make it a step.
const QUIETEST_MAIN_DB: f32 = -100.0;

/// How the lookahead is divided.
#[derive(Debug, Clone, Copy)]
pub(super) struct Attack {
    detector_samples: usize,
    cells: usize,
    duck: Ramp,
    levelling: Ramp,
}

impl Attack {
    pub fn new(grid: Grid, latency_samples: usize) -> Self {
        let cells =
            (ATTACK_SHARE * latency_samples as f32 / grid.cell_samples as f32).round() as usize;
        Self {
            detector_samples: latency_samples - cells * grid.cell_samples,
            cells,
            duck: Ramp::new(cells, cells),
            levelling: Ramp::new(cells, cells.min(LEVELLING_ATTACK_CELLS)),
        }
    }
}

/// What all lanes share during one cell.
pub(super) struct Controls<'a> {
    pub attack: &'a Attack,
    pub law: Law,
    pub timing: Timing,
    pub side: Side,
    /// The shares of Duck, Follow and Flatten.
    pub modes: [f32; 3],
}

/// A lane's result at the end of the coming cell.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub gain_db: f32,
    pub key_db: f32,
}

impl Reading {
    /// This reading, moved by `share` of the way to `linked`: the gain in dB, so that half the link
    /// gives half the reduction, and the envelope in amplitude, since silence is infinitely low.
    pub fn toward(self, linked: Self, share: f32) -> Self {
        let blend = |own: f32, linked: f32| (1.0 - share) * own + share * linked;
        Self {
            gain_db: blend(self.gain_db, linked.gain_db),
            key_db: gain_to_db(blend(db_to_gain(self.key_db), db_to_gain(linked.key_db))),
        }
    }
}

#[derive(Debug)]
pub(super) struct Lane {
    key: Tracker,
    key_db: History,
    ballistics: Ballistics,
    reduction_db: History,
    /// These three run only for Follow and Flatten.
    main: Tracker,
    main_db: History,
    key_gain: History,
    is_levelling: bool,
}

impl Lane {
    /// Call `restart` before the first cell.
    pub fn new(grid: Grid) -> Self {
        let empty = History::filled_with(0.0);
        Self {
            key: Tracker::new(grid),
            key_db: empty,
            ballistics: Ballistics::new(grid),
            reduction_db: empty,
            main: Tracker::new(grid),
            main_db: empty,
            key_gain: empty,
            is_levelling: false,
        }
    }

    /// Restarts the detectors alone. A hold or a release carries on.
    pub fn restart_detectors(&mut self, attack: &Attack) {
        self.key.restart(attack.detector_samples);
        self.is_levelling = false;
    }

    pub fn restart(&mut self, attack: &Attack) {
        self.restart_detectors(attack);
        self.key_db = History::filled_with(SILENCE_DB as f32);
        self.ballistics.reset();
        self.reduction_db = History::filled_with(0.0);
    }

    /// Takes one cell. `main` is given while Follow or Flatten is in use or about to be.
    #[inline(always)]
    pub fn step(
        &mut self,
        key: &[f32],
        main: Option<&[f32]>,
        controls: &Controls,
        on_contact: OnContact,
    ) -> Reading {
        let Controls { attack, law, modes: [duck, follow, flatten], .. } = *controls;
        let key_db = self.key.step(key, controls.side, on_contact) as f32;
        self.key_db.push(key_db);
        self.reduction_db.push(self.ballistics.step(law.reduction_db(key_db), controls.timing));
        let mut gain_db = -duck * attack.duck.read(&self.reduction_db);

        if let Some(main) = main {
            if !self.is_levelling {
                self.main.restart(attack.detector_samples);
                self.main_db = History::filled_with(QUIETEST_MAIN_DB);
                self.key_gain = History::filled_with(0.0);
            }
            self.main_db
                .push(greater(self.main.step(main, Side::Both, None) as f32, QUIETEST_MAIN_DB));
            // The key multiplies and the main divides, so each is smoothest in its own scale.
            self.key_gain.push(db_to_gain(key_db));
            let main_db = attack.levelling.read(&self.main_db);
            let wanted_db = gain_to_db(attack.levelling.read(&self.key_gain));
            gain_db += follow * law.levelling_db(main_db, wanted_db)
                + flatten * law.levelling_db(main_db, law.target_db);
        }
        self.is_levelling = main.is_some();
        Reading { gain_db, key_db: self.key_db.recent()[attack.cells] }
    }
}
