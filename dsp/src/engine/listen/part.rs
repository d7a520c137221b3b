//! Picks the part of the main that is measured, or that the gain acts on. Mid and side are of the
//! front pair, and leave the other channels out.

use crate::Channels;
use crate::engine::{FRONT, Row};
use crate::parts::Glide;
use crate::parts::matrix::{self, MID, UNCHANGED};

#[derive(Debug, Clone)]
pub(super) struct PartOfMain {
    front: Glide<4>,
    rest: Glide<1>,
    /// Whether the last piece was all of the main. If not, these have it.
    is_whole: bool,
    rows: Vec<Row>,
}

impl PartOfMain {
    pub fn new(channels: usize) -> Self {
        Self {
            front: Glide::ZERO,
            rest: Glide::ZERO,
            is_whole: true,
            rows: vec![[0.0; _]; channels],
        }
    }

    pub fn aim(&mut self, channels: Channels, steps: u32) {
        let weights = match channels {
            Channels::Stereo => UNCHANGED,
            Channels::Mid => MID,
            Channels::Side => [0.5, -0.5, -0.5, 0.5],
        };
        self.front.aim(weights, steps);
        self.rest.aim([(channels == Channels::Stereo).into()], steps);
    }

    /// Lets a piece go by unpicked.
    pub fn skip(&mut self, length: usize) {
        self.front.skip(length);
        self.rest.skip(length);
    }

    /// What was last picked from `main`.
    pub fn of<'a>(&'a self, main: &'a [Row]) -> &'a [Row] {
        if self.is_whole { main } else { &self.rows[..main.len()] }
    }

    #[inline(always)]
    pub fn pick(&mut self, main: &[Row], length: usize) {
        self.is_whole =
            self.front.settled() == Some(UNCHANGED) && self.rest.settled() == Some([1.0]);
        if self.is_whole {
            return;
        }
        let rows = &mut self.rows[..main.len()];
        rows.iter_mut()
            .zip(main)
            .for_each(|(row, main)| row[..length].copy_from_slice(&main[..length]));
        matrix::mix(&mut self.front, rows, length);
        for row in &mut rows[FRONT..] {
            self.rest.along(row[..length].iter_mut(), |[share], sample| *sample *= share);
        }
        self.rest.skip(length);
    }
}
