//! Remembers how the drums in the key start, and what each came to. Through a low-pass a snare starts
//! as loudly as a kick whose pitch has yet to fall, and they differ in level only when it is too late
//! to duck. So a drum is known by its first milliseconds.

/// A kit's worth. The oldest makes way.
const MOST_DRUMS: usize = 6;
/// What is kept of each at the finest grid, in cells.
const KEPT_CELLS: usize = 48;
/// The least correlation of two hits of one drum. Lower takes a snare for a kick; higher knows no drum
/// that is played by hand, or with another.
const ALIKE: f32 = 0.85;
/// A softer hit's rise is noticed later, by up to this many cells.
const MOST_SHIFT: usize = 8;

#[derive(Debug, Clone, Copy)]
struct Drum {
    /// After `MOST_SHIFT` cells of silence.
    wave: [f32; MOST_SHIFT + KEPT_CELLS],
    body_level: f32,
}

#[derive(Debug)]
pub(super) struct Drums {
    known: [Option<Drum>; MOST_DRUMS],
}

impl Drums {
    pub const NONE: Self = Self { known: [None; _] };

    pub fn learn(&mut self, wave: &[f32], body_level: f32) {
        let mut drum = Drum { wave: [0.0; _], body_level };
        drum.wave[MOST_SHIFT..].iter_mut().zip(wave).for_each(|(place, &new)| *place = new);
        self.known.rotate_right(1);
        self.known[0] = Some(drum);
    }

    /// The level that a sound which starts with `wave` will come to, if it is a known drum.
    pub fn foresee(&self, wave: &[f32]) -> Option<f32> {
        let product = |a: &[f32], b: &[f32]| -> f64 {
            a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
        };
        let power = product(wave, wave);
        let mut best = (f64::from(ALIKE), None);
        for drum in self.known.iter().flatten() {
            for known in drum.wave.windows(wave.len()).take(2 * MOST_SHIFT + 1) {
                let (shared, known_power) = (product(wave, known), product(known, known));
                let likeness = shared / (power * known_power).sqrt();
                if likeness > best.0 {
                    best = (likeness, Some((shared / known_power) as f32 * drum.body_level));
                }
            }
        }
        best.1
    }
}
