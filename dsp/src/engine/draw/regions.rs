//! Gives the band, what is below it and what is above it each a gain of its own.

use super::lines::Lines;
use crate::engine::{Change, Row, Timing};
use crate::parts::{BandFilter, Glide, LinearBand, Sinc};
use crate::settings::band_edges;
use crate::simd::widest;
use crate::{Id, Lookahead, Settings};

/// Both filters give the same parts of the main, so one formula serves, and Linear phase fades between them.
#[derive(Debug, Clone)]
pub(super) struct Regions {
    band: BandFilter,
    linear: LinearBand,
    /// The share of the second. It starts from under zero, while that filter fills.
    linearity: Glide<1>,
    /// By channel: the neighbourhood of the edges, what is below the band, and the lower edge's part of the first.
    around: Vec<[Row; 3]>,
}

impl Regions {
    pub fn new(timing: Timing, channels: usize) -> Self {
        let longest = timing.with(Lookahead::LONGEST);
        Self {
            band: BandFilter::new(timing.grid.sample_rate, channels),
            linear: LinearBand::new(longest.latency_samples(), longest.lookahead_samples, channels),
            linearity: Glide::ZERO,
            around: vec![[[0.0; _]; _]; channels],
        }
    }

    pub fn aim(&mut self, change @ Change { settings, timing, .. }: Change) {
        let Settings { band_low_hz, band_high_hz, .. } =
            if settings.uses(Id::BandLow) { *settings } else { Settings::default() };
        let (sample_rate, lookahead) = (timing.grid.sample_rate, timing.lookahead_samples);
        let has_rested = self.linearity.rests_at(0, 1.0);
        self.band.aim(band_low_hz, band_high_hz, if has_rested { 0 } else { change.samples() });
        let edges_hz = band_edges(band_low_hz, band_high_hz, sample_rate);
        self.linear.aim(Sinc::pair(edges_hz, sample_rate, lookahead), change.samples());

        let is_linear = settings.linear_phase && settings.splits() && lookahead > 0;
        let mut steps = change.samples();
        if is_linear && (change.is_at_once || !self.is_linear()) {
            let filling = self.linear.start(timing.latency_samples(), lookahead) as u32;
            self.linearity.aim([-(filling as f32) / steps.max(1) as f32], 0);
            steps += if change.is_at_once { 0 } else { filling };
        } else if is_linear && self.linearity.now()[0] < 0.0 {
            steps *= 1 + -self.linearity.now()[0] as u32;
        }
        self.linearity.aim([is_linear.into()], steps);
    }

    /// Whether it needs the main as it came in.
    pub fn is_linear(&self) -> bool {
        !self.linearity.rests_at(0, 0.0)
    }

    /// Whether the band is everything, so that `change` can be left out.
    pub fn is_idle(&self) -> bool {
        self.band.is_idle() && !self.is_linear()
    }

    /// Turns `rows`, which are `part` with any filters' cuts, into what the gains change in them. `early` is that
    /// part before its delay.
    pub fn change(
        &mut self,
        rows: &mut [Row],
        [early, part]: [&[Row]; 2],
        lines: &Lines,
        length: usize,
    ) {
        if !self.linearity.rests_at(0, 1.0) {
            let wanted = if lines.outside(0).is_some() { 3 } else { 1 };
            self.band.process(rows, (&mut self.around, wanted), length);
        }
        if self.is_linear() {
            self.go_linear(rows, early, length);
        }
        widest!(_simd => {
            for (channel, (row, [edges, lows, lower])) in rows.iter_mut().zip(&self.around).enumerate() {
                let (row, gains) = (&mut row[..length], lines.gains(channel));
                let Some([below, above]) = lines.outside(channel) else {
                    for ((inside, gain), edges) in row.iter_mut().zip(gains).zip(edges) {
                        *inside = (gain - 1.0) * *inside + (gain.abs().sqrt() - 1.0) * edges;
                    }
                    continue;
                };
                for (at, inside) in row.iter_mut().enumerate() {
                    let [at_lower, at_upper] = [below[at], above[at]].map(|outer| (gains[at] * outer).abs().sqrt());
                    *inside = (gains[at] - 1.0) * *inside
                        + (at_upper - 1.0) * edges[at]
                        + (at_lower - at_upper) * lower[at]
                        + (above[at] - 1.0) * (part[channel][at] - *inside - edges[at])
                        + (below[at] - above[at]) * lows[at];
                }
            }
        });
    }

    /// In linear phase the regions add up by themselves, and the edges have no part of their own.
    fn go_linear(&mut self, rows: &mut [Row], early: &[Row], length: usize) {
        let channels =
            rows.iter_mut().zip(&mut self.around).zip(self.linear.process(early, length));
        widest!(_simd => {
            for ((inside, [edges, lows, lower]), [under_low, under_high]) in channels {
                self.linearity.along(0..length.min(inside.len()), |[share], at| {
                    let (share, rest) = (share.max(0.0), 1.0 - share.max(0.0));
                    inside[at] = rest * inside[at] + share * (under_high[at] - under_low[at]);
                    lows[at] = rest * lows[at] + share * under_low[at];
                    edges[at] *= rest;
                    lower[at] *= rest;
                });
            }
        });
        self.linearity.skip(length);
    }
}
