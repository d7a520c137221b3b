//! From the depth that is drawn to one that the attack's curve can round.

use super::song::SongClock;
use super::voices::{Reading, Voices};
use crate::Id;
use crate::detector::Grid;
use crate::engine::decide::attack::Attack;
use crate::engine::decide::ballistics::approach;
use crate::level::{decibels, factor, greater};
use crate::parts::PeakHold;

/// A cell in which the depth changes by more than this has an edge, whose place is then found to the
/// sample. Less would take ordinary recoveries for edges, at many times the cost.
const EDGE_DEPTH: f32 = 0.03;
/// The most readings that such a cell gets.
const EDGE_READINGS: usize = 32;

/// All the curves that play.
#[derive(Clone, Copy)]
pub(super) struct Curves<'a> {
    pub voices: &'a Voices,
    /// With Beat.
    pub song: Option<&'a SongClock>,
    pub reading: Reading<'a>,
}

impl Curves<'_> {
    #[inline(always)]
    fn depth_at(self, frame: f64) -> f32 {
        let played = self.voices.depth_at(frame, self.reading);
        match self.song {
            Some(song) => greater(played, song.depth_at(frame, self.reading)),
            None => played,
        }
    }
}

/// The band has one, and what is outside it another.
#[derive(Debug, Clone)]
pub(super) struct Track {
    cell_samples: usize,
    /// The depth at the end of the last cell.
    last_depth: f32,
    hold: PeakHold,
    pub depth: f32,
}

impl Track {
    pub fn new(grid: Grid) -> Self {
        Self {
            cell_samples: grid.cell_samples,
            last_depth: 0.0,
            hold: PeakHold::new(grid.cells(Id::Attack.parameter().range().1) as usize + 1),
            depth: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.hold.reset();
        (self.last_depth, self.depth) = (0.0, 0.0);
    }

    /// Takes the cell that ends at `head`, through the hold and the straight part of a long attack.
    #[inline(always)]
    pub fn step(&mut self, curves: Curves, head: f64, attack: Attack, range_db: f32) -> f32 {
        // The middle of the cell's last sample, which no trigger on a whole sample is near.
        let depth = curves.depth_at(head - 0.5);
        let before = std::mem::replace(&mut self.last_depth, depth);
        if depth + before + self.depth == 0.0 {
            return 0.0;
        }
        let mean = match (depth - before).abs() > EDGE_DEPTH {
            true => self.depth_around_edge(curves, head, greater(range_db, 1.0)),
            false => 0.5 * (before + depth),
        };
        let held = self.hold.step(mean, attack.cells() as u32);
        self.depth = approach(self.depth, held, 1.0 / attack.fade_cells as f32, 0.0);
        self.depth
    }

    /// The depth of the cell's mean gain. After the rounding, that puts the edge on its sample.
    #[cold]
    fn depth_around_edge(&self, curves: Curves, head: f64, range_db: f32) -> f32 {
        let readings = self.cell_samples.min(EDGE_READINGS);
        let spacing = self.cell_samples as f64 / readings as f64;
        let frames = (0..readings).map(|reading| head - (reading as f64 + 0.5) * spacing);
        let gains = frames.map(|frame| factor(-range_db * curves.depth_at(frame)));
        (-decibels(gains.sum::<f32>() / readings as f32) / range_db).clamp(0.0, 1.0)
    }
}
