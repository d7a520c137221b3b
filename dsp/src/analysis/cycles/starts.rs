//! From a frontier to one point per pseudo-cycle.

use super::pitch::Pitch;
use crate::analysis::Frontier;

/// A cycle may be this much longer or shorter than the rough period. Wider jumps to a neighbouring
/// peak of the same cycle; narrower cannot keep up with a glide.
const LEEWAY: f64 = 0.12;

/// The standard deviation of the frontier's cycle lengths, in periods, where the sound is pitched.
/// A gap of several cycles counts as that many, since a skipped point is easily put back.
pub(super) fn deviation(frontier: &Frontier, pitch: &Pitch) -> Option<f64> {
    let lengths: Vec<f64> = (frontier.index.array_windows())
        .filter(|[from, _]| pitch.is_pitched(*from))
        .map(|[from, to]| (to - from) as f64 / pitch.period((from + to) / 2))
        .map(|periods| periods / periods.round().max(1.0))
        .collect();
    let mean = |term: &dyn Fn(f64) -> f64| {
        lengths.iter().map(|&length| term(length)).sum::<f64>() / lengths.len() as f64
    };
    let centre = mean(&|length| length);
    (!lengths.is_empty()).then(|| mean(&|length| (length - centre).powi(2)).sqrt())
}

/// Walks a period at a time, both ways from the frontier's highest pitched point. Each step lands
/// on the frontier's point there, which passes over doubled points, or else on the wave's own peak,
/// which puts back a skipped one. `sign` is 1 for the upper frontier and -1 for the lower.
pub(super) fn walk(wave: &[f32], sign: f32, frontier: &Frontier, pitch: &Pitch) -> Vec<usize> {
    let highest = |indices: &mut dyn Iterator<Item = usize>| {
        indices.max_by(|&a, &b| (sign * wave[a]).total_cmp(&(sign * wave[b])))
    };
    let sounding = |sample: &f32| *sample != 0.0;
    let (Some(seed), Some(first), Some(last)) = (
        highest(
            &mut frontier
                .index
                .iter()
                .copied()
                .filter(|&index| index < wave.len() && pitch.is_pitched(index)),
        ),
        wave.iter().position(sounding),
        wave.iter().rposition(sounding),
    ) else {
        return Vec::new();
    };
    let step = |from: usize, direction: f64| {
        let period = pitch.period((from as f64 + 0.5 * direction * pitch.period(from)) as usize);
        let due = from as f64 + direction * period;
        let leeway = (LEEWAY * period).max(0.5).min(period - 1.0);
        if due < first as f64 || due > last as f64 {
            return None;
        }
        let (low, high) = ((due - leeway).ceil() as usize, ((due + leeway) as usize).min(last));
        let points = &frontier.index[frontier.index.partition_point(|&index| index < low)..];
        let is_peak = |&index: &usize| matches!(wave.get(index.wrapping_sub(1)..index + 2), Some(&[a, b, c]) if sign * b > sign * a && sign * b >= sign * c);
        highest(&mut points.iter().copied().take_while(|&index| index <= high))
            .or_else(|| highest(&mut (low..=high).filter(is_peak)))
            .or(Some(due.round() as usize))
    };
    let mut starts: Vec<usize> =
        std::iter::successors(step(seed, -1.0), |&from| step(from, -1.0)).collect();
    starts.reverse();
    starts.extend(std::iter::successors(Some(seed), |&from| step(from, 1.0)));
    starts
}
