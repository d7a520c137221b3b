//! The cell-rate half of the engine: runs the lanes that are needed, and blends modes and link.

use super::ballistics::Timing;
use super::glide::{GLIDE_MS, Glide};
use super::lane::{Attack, Controls, Lane, Reading};
use super::law::GlidingLaw;
use crate::detector::{Grid, OnContact};
use crate::{Channels, Mode, Settings, Side};

/// A share that moves only once the detectors that it brings in have heard a lookahead of audio.
#[derive(Debug, Clone, Copy)]
struct Handover<const N: usize> {
    shares: Glide<N>,
    wanted: [f32; N],
    cells_to_wait: u32,
}

impl<const N: usize> Handover<N> {
    const ZERO: Self = Self { shares: Glide::ZERO, wanted: [0.0; N], cells_to_wait: 0 };

    fn aim(&mut self, wanted: [f32; N], wait_cells: u32, steps: u32) {
        if steps == 0 {
            self.shares.aim(wanted, 0);
            self.cells_to_wait = 0;
        } else if wanted != self.wanted {
            self.cells_to_wait = self.cells_to_wait.max(wait_cells);
        }
        self.wanted = wanted;
    }

    /// Whether it is at `shares` and staying there.
    #[inline(always)]
    fn rests_at(&self, shares: [f32; N]) -> bool {
        self.wanted == shares && self.shares.settled() == Some(shares)
    }

    #[inline(always)]
    fn advance(&mut self, steps: u32) -> [f32; N] {
        match self.cells_to_wait.checked_sub(1) {
            Some(left) => self.cells_to_wait = left,
            None => self.shares.aim(self.wanted, steps),
        }
        self.shares.advance()
    }
}

const ONLY_DUCK: [f32; 3] = [1.0, 0.0, 0.0];
/// After this much digital silence the detectors start afresh with the next sound. Shorter forgets a
/// bass line's period between its notes; longer leaves a bounce tied to what was played before it.
const PAUSE_MS: f32 = 1000.0;

#[derive(Debug)]
pub(super) struct Control {
    grid: Grid,
    glide_cells: u32,
    pause_cells: u32,
    /// The lookahead, and a little for the envelope to settle.
    warm_up_cells: u32,
    attack: Attack,
    law: GlidingLaw,
    timing: Timing,
    side: Side,
    modes: Handover<3>,
    link: Handover<1>,
    /// Hears the louder channel. It always runs.
    linked: Lane,
    /// One to a channel. They run only while the link is under 100 %.
    own: [Lane; 2],
    own_are_running: bool,
    /// Cells of silence still needed to make a pause.
    cells_until_pause: u32,
    /// Room for one cell of the louder channel of the key, and of the main.
    louder: [Vec<f32>; 2],
}

impl Control {
    /// Call `restart` and `aim` before the first cell.
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            glide_cells: grid.cells(GLIDE_MS).ceil() as u32,
            pause_cells: grid.cells(PAUSE_MS) as u32,
            warm_up_cells: 0,
            attack: Attack::new(grid, 0),
            law: GlidingLaw::ZERO,
            timing: Timing::default(),
            side: Side::Both,
            modes: Handover::ZERO,
            link: Handover::ZERO,
            linked: Lane::new(grid),
            own: std::array::from_fn(|_| Lane::new(grid)),
            own_are_running: false,
            cells_until_pause: 0,
            louder: std::array::from_fn(|_| vec![0.0; grid.cell_samples]),
        }
    }

    pub fn restart(&mut self, latency_samples: usize) {
        self.attack = Attack::new(self.grid, latency_samples);
        self.warm_up_cells = (latency_samples / self.grid.cell_samples) as u32 + self.glide_cells;
        self.linked.restart(&self.attack);
        (self.own_are_running, self.cells_until_pause) = (false, 0);
    }

    fn needs_main(&self) -> bool {
        !self.modes.rests_at(ONLY_DUCK)
    }

    /// During a pause, how many of the coming frames are still silent. `coming` is the key's two
    /// channels and then the main's.
    #[inline(always)]
    pub fn rest_of_pause(&self, coming: [&[f32]; 4]) -> Option<usize> {
        let heard = &coming[..if self.needs_main() { 4 } else { 2 }];
        let silence = |samples: &&[f32]| {
            samples.iter().position(|&sample| sample != 0.0).unwrap_or(samples.len())
        };
        heard.iter().take_while(|_| self.cells_until_pause == 0).map(silence).min()
    }

    /// Ends a pause. The next cell must begin with the first sound.
    pub fn resume(&mut self) {
        self.cells_until_pause = self.pause_cells;
        self.linked.restart_detectors(&self.attack);
        self.own.iter_mut().for_each(|lane| lane.restart_detectors(&self.attack));
    }

    pub fn aim(&mut self, settings: &Settings, at_once: bool) {
        let steps = if at_once { 0 } else { self.glide_cells };
        self.law.aim(settings, steps);
        self.timing = Timing::new(self.grid, settings);
        self.side = if settings.mode == Mode::Flatten { Side::Both } else { settings.key_frontier };
        let modes = std::array::from_fn(|mode| (mode == settings.mode as usize).into());
        self.modes.aim(modes, self.warm_up_cells, steps);
        let link =
            if settings.channels == Channels::Stereo { settings.link_percent / 100.0 } else { 1.0 };
        self.link.aim([link], if self.own_are_running { 0 } else { self.warm_up_cells }, steps);
    }

    /// The half of the key that is being followed.
    pub fn side(&self) -> Side {
        self.side
    }

    /// Takes one cell. Returns the readings of left and right.
    #[inline(always)]
    pub fn step(
        &mut self,
        key: [&[f32]; 2],
        main: [&[f32]; 2],
        on_contact: OnContact,
    ) -> [Reading; 2] {
        let (needs_main, needs_own) = (self.needs_main(), !self.link.rests_at([1.0]));
        let [link] = self.link.advance(self.glide_cells);
        let controls = Controls {
            attack: &self.attack,
            law: self.law.advance(),
            timing: self.timing,
            side: self.side,
            modes: self.modes.advance(self.glide_cells),
        };
        let [louder_key, louder_main] = &mut self.louder;
        take_louder(key, louder_key);
        if needs_main {
            take_louder(main, louder_main);
        }
        let is_silent = |cell: &[f32]| cell.iter().all(|&sample| sample == 0.0);
        self.cells_until_pause = if is_silent(louder_key) && (!needs_main || is_silent(louder_main))
        {
            self.cells_until_pause.saturating_sub(1)
        } else {
            self.pause_cells
        };
        let linked =
            self.linked.step(louder_key, needs_main.then_some(louder_main), &controls, on_contact);

        let mut readings = [linked; 2];
        if needs_own {
            for (channel, lane) in self.own.iter_mut().enumerate() {
                if !self.own_are_running {
                    lane.restart(&self.attack);
                }
                let own =
                    lane.step(key[channel], needs_main.then_some(main[channel]), &controls, None);
                readings[channel] = own.toward(linked, link);
            }
        }
        self.own_are_running = needs_own;
        readings
    }
}

/// Of two samples, the one further from zero.
#[inline(always)]
pub(super) fn louder(left: f32, right: f32) -> f32 {
    if right.abs() > left.abs() { right } else { left }
}

#[inline(always)]
fn take_louder([left, right]: [&[f32]; 2], out: &mut [f32]) {
    for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
        *out = louder(left, right);
    }
}
