//! The key and the main behind the curve, standing still on the trigger.

use egui::{Painter, Rect, pos2};
use trundle_dsp::{Settings, Sweep, db_to_gain, gain_to_db, peak};

use super::plane::{Plane, TIMES};
use crate::editor::listening::{Extremes, History, Monitor};
use crate::editor::scope::{fitted_db, main_waves};
use crate::editor::shapes::{band, line, wave};
use crate::editor::theme;

/// Across the picture. More show nothing new.
const COLUMNS: u16 = 900;
/// The scales fit this much of the past, so that they seldom move.
const SCALE_SECONDS: f32 = 4.0;
/// The curve is read ahead, so one may be reported that starts up to this long after the host has stopped.
const AHEAD_SECONDS: f64 = 0.1;

/// One playing of the curve, as far as it has been heard.
struct Cycle {
    /// Each with its ms since the trigger.
    columns: Vec<(f32, Extremes)>,
    /// The samples of the key and of the main at full height.
    scales: [f32; 2],
}

impl Cycle {
    fn of(sweep: &Sweep, history: &History) -> Option<Self> {
        let position = |column: u16| {
            let time = egui::lerp(TIMES, f32::from(column) / f32::from(COLUMNS));
            sweep.start + f64::from(time) * sweep.length_samples
        };
        let column = |index: u16| {
            let [first, next] = [index, index + 1].map(|index| position(index) as i64);
            let ms = (position(index) - sweep.start) as f32 * 1000.0 / history.sample_rate;
            Some((ms, history.extremes(first..next.max(first + 1))?))
        };
        let start = sweep.start as i64 - (SCALE_SECONDS * history.sample_rate) as i64;
        let recent = history.extremes(start..position(COLUMNS) as i64)?;
        let highest = [peak(&recent.key), peak(&recent.main).max(peak(&recent.output))];
        Some(Self {
            columns: (0..=COLUMNS).filter_map(column).collect(),
            scales: highest.map(|sample| db_to_gain(fitted_db(gain_to_db(sample)))),
        })
    }

    /// The gain and what came out are left out unless the settings are still those that made them.
    fn paint(
        &self,
        painter: &Painter,
        plane: &Plane,
        [key_scale, main_scale]: [f32; 2],
        is_current: bool,
    ) {
        let x = |ms: f32| plane.x(ms / plane.length_ms);
        let columns: Vec<(f32, Extremes)> =
            self.columns.iter().map(|&(ms, column)| (x(ms), column)).collect();
        let y = |share: f32| {
            plane.well.center().y - share.clamp(-2.0, 2.0) * (0.5 * plane.well.height() - 16.0)
        };
        let heard = columns.iter().filter(|_| is_current && plane.range_db > 0.0);
        let heard = heard.map(|(x, column)| pos2(*x, plane.y(-column.gain_db() / plane.range_db)));
        band(
            painter,
            heard.clone().map(|at| (at.x, plane.y(0.0), at.y)),
            theme::GAIN.gamma_multiply(0.07),
        );
        let colours = [theme::BEFORE, theme::AFTER].map(|colour| theme::faint(colour, 0.7));
        main_waves(painter, &columns, &colours[..1 + usize::from(is_current)], &|sample| {
            y(sample / main_scale)
        });
        if columns.iter().any(|(_, column)| column.key != [0.0; 2]) {
            let edges = columns.iter().map(|(x, column)| {
                (*x, y(column.key[1] / key_scale), y(column.key[0] / key_scale))
            });
            wave(painter, &Vec::from_iter(edges), theme::faint(theme::KEY, 0.9));
        }
        line(painter, heard, 1.0, theme::faint(theme::GAIN, 0.7));
    }
}

#[derive(Default)]
pub struct Sound {
    /// The last whole cycle, where it started, and the settings when it was taken.
    kept: Option<(Cycle, f64, Settings)>,
}

impl Sound {
    /// Draws the cycle that is playing up to the playhead, and the last whole one after that or when none is.
    /// Returns the playhead's time in the curve.
    pub fn paint(
        &mut self,
        painter: &Painter,
        plane: &Plane,
        monitor: &Monitor,
        settings: &Settings,
    ) -> Option<f32> {
        let history = &monitor.history;
        let now = history.span().end as f64;
        let end_of = |sweep: &Sweep| sweep.start + f64::from(*TIMES.end()) * sweep.length_samples;
        let is_cut_off = |sweep: &Sweep| {
            let from = sweep.start - AHEAD_SECONDS * f64::from(history.sample_rate);
            history.last_stop.is_some_and(|stop| (from..end_of(sweep)).contains(&(stop as f64)))
        };
        let mut started = history.sweeps.iter().rev().filter(|sweep| sweep.start <= now);
        let latest = started.clone().next();
        if let Some(whole) = started.find(|sweep| end_of(sweep) <= now && !is_cut_off(sweep))
            && self.kept.as_ref().is_none_or(|kept| kept.1 != whole.start)
        {
            self.kept = Cycle::of(whole, history).map(|cycle| (cycle, whole.start, *settings));
        }

        let playing = latest
            .filter(|sweep| now < end_of(sweep) && !is_cut_off(sweep) && monitor.is_running());
        let playhead = playing.map(|sweep| {
            (now - sweep.start) as f32 * 1000.0 / history.sample_rate / plane.length_ms
        });
        let live = playing.and_then(|sweep| Cycle::of(sweep, history));
        let split =
            playhead.map_or(plane.well.left(), |time| plane.x(time).min(plane.well.right()));
        let within = |part: Rect| painter.with_clip_rect(part);
        if let Some((kept, _, then)) = &self.kept {
            let scales = live.as_ref().unwrap_or(kept).scales;
            kept.paint(
                &within(plane.well.with_min_x(split)),
                plane,
                scales,
                then == settings || live.is_some(),
            );
        }
        live.iter().for_each(|live| {
            live.paint(&within(plane.well.with_max_x(split)), plane, live.scales, true)
        });
        playhead.filter(|time| TIMES.contains(time))
    }
}
