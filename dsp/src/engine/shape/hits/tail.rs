//! Carries on what was sounding before an onset, by linear prediction.

/// Three decaying notes. Fewer miss a distorted kick's harmonics, and more gain nothing.
const ORDER: usize = 6;
/// The most cells that it learns from.
pub(super) const MOST_CELLS: usize = 80;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tail {
    /// Both newest first.
    weights: [f32; ORDER],
    latest: [f32; ORDER],
}

impl Tail {
    /// By Burg's method, whose prediction never grows. `wave` is oldest first.
    pub fn after(wave: &[f32]) -> Self {
        let mut tail = Self::default();
        tail.latest.iter_mut().zip(wave.iter().rev()).for_each(|(place, &past)| *place = past);
        let mut forward = [0.0; MOST_CELLS];
        forward.iter_mut().zip(wave).for_each(|(place, &past)| *place = f64::from(past));
        let (mut backward, mut weights) = (forward, [0.0; ORDER]);
        for order in 0..ORDER.min(wave.len().saturating_sub(1)) {
            let errors = forward[order + 1..wave.len()].iter_mut().zip(&mut backward);
            let (mut product, mut power) = (0.0, f64::MIN_POSITIVE);
            for (forward, backward) in errors {
                product += *forward * *backward;
                power += *forward * *forward + *backward * *backward;
            }
            let reflection = 2.0 * product / power;
            for (forward, backward) in forward[order + 1..wave.len()].iter_mut().zip(&mut backward)
            {
                let before = *forward;
                *forward -= reflection * *backward;
                *backward -= reflection * before;
            }
            let lower = weights;
            for place in 0..order {
                weights[place] -= reflection * lower[order - 1 - place];
            }
            weights[order] = reflection;
        }
        tail.weights = weights.map(|weight| weight as f32);
        tail
    }

    #[inline(always)]
    pub fn advance(&mut self) -> f32 {
        let terms = self.weights.iter().zip(&self.latest).map(|(weight, past)| weight * past);
        let next = crate::level::tame(terms.sum());
        self.latest.copy_within(..ORDER - 1, 1);
        self.latest[0] = next;
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decaying_note_is_carried_on_for_half_a_cycle() {
        let wave: Vec<f32> =
            (0..70).map(|n| (-0.004 * n as f32).exp() * (0.16 * n as f32 + 1.0).sin()).collect();
        let mut tail = Tail::after(&wave[..50]);
        assert!(wave[50..].iter().all(|sample| (tail.advance() - sample).abs() < 0.1));
    }
}
