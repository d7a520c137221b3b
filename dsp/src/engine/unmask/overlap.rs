//! Each bell also cuts its neighbours' bands. This finds the depths that add up to the wanted cuts.

use super::bank::bell_cut_db;
use crate::parts::auditory::{BANDS, Spectrum, Tuning};
use crate::simd::*;

/// How many bands to either side a bell is taken to reach.
const REACH: usize = 5;
/// A bell's skirts widen as it deepens. They are worked out for this share of the range, which is how
/// deep each bell is when all bands are cut in full.
const USUAL_SHARE: f32 = 0.6;
/// Rounds of correction. Fewer blurs a narrow cut; more is not heard.
const ROUNDS: usize = 4;

/// A spectrum with room for neighbours beyond its ends.
type Padded = [f32; BANDS + 2 * REACH];

#[derive(Debug, Clone)]
pub(super) struct Overlap {
    tuning: Tuning,
    range_db: f32,
    /// The cut in each band for a dB of the bell that is `REACH` under it, then of the next, and so on.
    shares: [Spectrum; 2 * REACH + 1],
    /// The depth of each bell that cuts all bands by one dB, roughly.
    evenly: Spectrum,
}

impl Overlap {
    pub fn new(tuning: Tuning) -> Self {
        Self { tuning, range_db: -1.0, shares: [[0.0; _]; _], evenly: [0.0; _] }
    }

    pub fn aim(&mut self, range_db: f32) {
        // In whole dB, so that automation seldom costs the work.
        if std::mem::replace(&mut self.range_db, range_db.round()) == self.range_db {
            return;
        }
        let depth_db = (USUAL_SHARE * self.range_db).max(1.0);
        for (offset, shares) in self.shares.iter_mut().enumerate() {
            *shares = std::array::from_fn(|band| match (band + offset).checked_sub(REACH) {
                Some(bell @ ..BANDS) => {
                    self.tuning.presence[bell]
                        * bell_cut_db(&self.tuning, bell, depth_db, self.tuning.tangents[band])
                        / depth_db
                }
                _ => 0.0,
            });
        }
        let total =
            |band: usize| self.shares.iter().map(|shares| shares[band]).sum::<f32>().max(1.0);
        self.evenly = std::array::from_fn(|band| self.tuning.presence[band] / total(band));
    }

    /// No bell boosts, so beside a deep cut a band may get more than it asks for.
    #[inline(always)]
    pub fn depths_db<S: Simd>(&self, simd: S, cuts_db: &Spectrum) -> Spectrum {
        let mut depths: Padded = [0.0; _];
        for _ in 0..ROUNDS {
            let before = depths;
            for start in (0..BANDS).step_by(VECTOR) {
                let mut missing = load(simd, cuts_db, start);
                for (offset, shares) in self.shares.iter().enumerate() {
                    missing -= load(simd, shares, start) * load(simd, &before, start + offset);
                }
                let depth =
                    load(simd, &before, start + REACH) + missing * load(simd, &self.evenly, start);
                store(depth.max(0.0), &mut depths, start + REACH);
            }
        }
        std::array::from_fn(|band| depths[band + REACH])
    }
}
