//! The offline algorithm of Tarjano and Pereira, in linear time.

use super::Frontier;
use crate::geometry::{Circle, Point};

/// A change of sign ends a pulse only if the pulse is longer than this.
const SHORT_RUN: usize = 4;

/// How the one radius for a whole signal is chosen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Radius {
    /// The reciprocal of the mean signed curvature, as in the authors' program.
    Curvature,
    /// The mean radius against the mean direction: equations 1 and 2 of the 2020 paper.
    MeanDirection,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Pulse {
    /// Where its first sample of greatest magnitude is.
    pub index: usize,
    /// That sample.
    pub peak: f32,
    pub length: usize,
}

/// The finished pulses. A wave that finishes none, like DC or a single hump, is one pulse.
pub(super) fn pulses(wave: &[f32]) -> Vec<Pulse> {
    let sign = |sample: f32| i8::from(sample > 0.0) - i8::from(sample < 0.0);
    let pulse = |start: usize, end: usize| {
        // Magnitudes sort as their bits do; the low half makes the first of equals win.
        let rank = |(index, sample): (usize, &f32)| {
            (u64::from(sample.abs().to_bits()) << 32) | u64::from(!(index as u32))
        };
        let index = start
            + !(wave[start..end].iter().enumerate().map(rank).fold(0, u64::max) as u32) as usize;
        Pulse { index, peak: wave[index], length: end - start }
    };
    let mut pulses = Vec::new();
    let (mut start, mut run) = (0, 0);
    while let Some(&first) = wave.get(run) {
        let Some(length) = wave[run..].iter().position(|&sample| sign(sample) != sign(first))
        else {
            break;
        };
        run += length;
        if run - start > SHORT_RUN {
            pulses.push(pulse(start, run));
            start = run;
        }
    }
    if pulses.iter().all(|pulse| pulse.peak == 0.0) {
        pulses.clear();
        if wave[start..].iter().any(|&sample| sample != 0.0) {
            pulses.push(pulse(start, wave.len()));
        }
    }
    pulses
}

/// The pulses that the circle touches. Each is pushed once and popped at most once.
pub(super) fn roll(pulses: &[Pulse], radius: Radius, most_samples: f64) -> Frontier {
    let point = |pulse: &Pulse| Point { x: pulse.index as f64, y: f64::from(pulse.peak.abs()) };
    let mut circle = circle(pulses, radius);
    if circle.radius > most_samples {
        circle.radius = most_samples;
    }
    let mut kept: Vec<&Pulse> = Vec::with_capacity(pulses.len());
    for pulse in pulses {
        while let [.., left, middle] = kept[..]
            && circle.skips(point(left), point(middle), point(pulse))
        {
            kept.pop();
        }
        kept.push(pulse);
    }
    let (index, value) = kept.iter().map(|pulse| (pulse.index, pulse.peak)).unzip();
    Frontier { index, value }
}

/// With too few pulses or level ones the radius is not finite, and such a circle skips nothing.
fn circle(pulses: &[Pulse], radius: Radius) -> Circle {
    let height = |pulse: &Pulse| f64::from(pulse.peak.abs());
    let width = match (radius, pulses) {
        (Radius::Curvature, [first, .., last]) => (last.index - first.index) as f64 / 2.0,
        _ => pulses.iter().map(|pulse| pulse.length as f64).sum(),
    };
    let scale = width / pulses.iter().map(height).sum::<f64>();
    let edges = pulses
        .array_windows()
        .map(|[a, b]| ((b.index - a.index) as f64, (height(b) - height(a)) * scale));
    let radius = match radius {
        Radius::Curvature => {
            1.0 / mean(edges.map(|(dx, dy)| dy / (dx * (dx * dx + dy * dy).sqrt())))
        }
        Radius::MeanDirection => {
            let slope = mean(edges.clone().map(|(dx, dy)| dy / dx));
            let radii = edges
                .map(|(dx, dy)| dx * slope.hypot(1.0) * dx.hypot(dy) / (slope * dx - dy).abs());
            // An edge exactly along the mean direction has no circle.
            mean(radii.filter(|radius| radius.is_finite()))
        }
    };
    Circle { radius: radius.abs(), scale }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
