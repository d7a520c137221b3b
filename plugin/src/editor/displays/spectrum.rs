//! The spectra of the key and the main, and the cut over them.

use std::ops::RangeInclusive;

use egui::{Align2, Painter, Rect, Role, Ui, pos2, remap, remap_clamp, vec2};
use trundle_dsp::{Effect, Settings, db_to_gain, gain_to_db};

use super::regions;
use crate::editor::edits::Edits;
use crate::editor::listening::{Analyser, Monitor, POINTS, point_hz};
use crate::editor::theme::{self, DIM, GRID, SMALL};
use crate::editor::{scope, shapes, widgets};

const LEVELS_DB: RangeInclusive<f32> = 6.0..=-84.0;
const TICKS: [(f32, &str); 8] = [
    (50.0, "50 Hz"),
    (100.0, "100"),
    (200.0, "200"),
    (500.0, "500"),
    (1e3, "1k"),
    (2e3, "2k"),
    (5e3, "5k"),
    (1e4, "10k"),
];
/// Duck's curve shows the gain of this long, so that it does not flicker.
const LIVE_SECONDS: f32 = 0.04;

/// From frequencies and cuts to the screen.
pub struct Plot {
    pub well: Rect,
    deepest_db: f32,
}

fn octaves() -> RangeInclusive<f32> {
    point_hz(0.0).log2()..=point_hz((POINTS - 1) as f32).log2()
}

impl Plot {
    pub fn x(&self, hz: f32) -> f32 {
        remap(hz.log2(), octaves(), self.well.x_range())
    }

    pub fn hz(&self, x: f32) -> f32 {
        remap(x, self.well.x_range(), octaves()).exp2()
    }

    pub fn cut_y(&self, gain_db: f32) -> f32 {
        remap_clamp(
            gain_db,
            0.0..=self.deepest_db,
            self.well.top() + 8.0..=self.well.bottom() - 8.0,
        )
    }

    fn paint_grid(&self, painter: &Painter) {
        let well = self.well;
        painter.rect_filled(well, theme::ROUNDING, theme::WELL);
        for (hz, name) in TICKS {
            painter.vline(self.x(hz), well.y_range(), (1.0, GRID));
            let at = pos2(self.x(hz), well.bottom() + 8.0);
            theme::text(painter, at, Align2::CENTER_CENTER, name, SMALL - 1.0, DIM);
        }
        for db in [0.0, self.deepest_db / 2.0, self.deepest_db] {
            painter.hline(well.x_range(), self.cut_y(db), (1.0, GRID));
            let at = pos2(well.right() + 26.0, self.cut_y(db));
            theme::text(painter, at, Align2::RIGHT_CENTER, db, SMALL - 1.0, theme::GAIN);
        }
    }
}

pub fn show(ui: &Ui, rect: Rect, edits: &mut Edits, monitor: &mut Monitor) {
    let settings = edits.settings;
    ui.painter().rect_filled(rect, 8.0, theme::PANEL);
    let well = Rect::from_min_max(rect.min + vec2(6.0, 24.0), rect.max - vec2(32.0, 17.0));
    let entries = [
        theme::KEY_LEGEND,
        theme::BEFORE_LEGEND,
        theme::AFTER_LEGEND,
        (
            "Gain",
            theme::GAIN,
            "How far each frequency is turned down just now. The dashed line is the most that it can be.",
        ),
    ];
    widgets::legend(ui, rect.min + vec2(12.0, 13.0), rect.right(), &entries);
    let plot = Plot { well, deepest_db: scope::gain_scale(&settings, 0.0)[1] };
    plot.paint_grid(ui.painter());

    let points = || (0..POINTS).map(|point| point_hz(point as f32));
    let gains_db: Vec<f32> = live_gains_db(points(), &settings, monitor);
    let painter = ui.painter().with_clip_rect(well);
    let cut = points().zip(&gains_db).map(|(hz, &db)| pos2(plot.x(hz), plot.cut_y(db)));
    shapes::band(
        &painter,
        cut.clone().map(|point| (point.x, plot.cut_y(0.0), point.y)),
        theme::GAIN.gamma_multiply(0.14),
    );
    let trace = |levels_db: &mut dyn Iterator<Item = f32>| -> Vec<_> {
        let y = |db: f32| remap(db, LEVELS_DB, well.y_range()).min(well.bottom() + 2.0);
        points().zip(levels_db).map(|(hz, db)| pos2(plot.x(hz), y(db))).collect()
    };
    let [key_db, main_db] = monitor.analyser.levels_db();
    let after = trace(&mut main_db.iter().zip(&gains_db).map(|(db, gain_db)| db + gain_db));
    for (tops, colour) in
        [(trace(&mut main_db.iter().copied()), theme::BEFORE), (after, theme::AFTER)]
    {
        shapes::band(
            &painter,
            tops.iter().map(|top| (top.x, top.y, well.bottom())),
            theme::faint(colour, 0.6),
        );
        shapes::line(&painter, tops.into_iter(), 1.2, colour);
    }
    shapes::line(&painter, trace(&mut key_db.iter().copied()).into_iter(), 1.4, theme::KEY);

    let sample_rate = monitor.history.sample_rate;
    let most = points().map(|hz| {
        pos2(plot.x(hz), plot.cut_y(settings.band_gain_db(-settings.range_db, hz, sample_rate)))
    });
    shapes::dashed(&painter, &most.collect::<Vec<_>>(), (1.0, theme::GAIN).into());
    shapes::line(&painter, cut, 2.0, theme::GAIN);

    let (hz, db) = points()
        .zip(gains_db)
        .fold((0.0, 0.0), |low, next| if next.1 < low.1 { next } else { low });
    widgets::describe(
        ui,
        well,
        Role::Image,
        &format!("Spectrum: deepest cut {db:.0} dB at {hz:.0} Hz"),
    );
    regions::show(ui, &plot, edits);
}

fn live_gains_db(
    points: impl Iterator<Item = f32>,
    settings: &Settings,
    monitor: &Monitor,
) -> Vec<f32> {
    if settings.effect() == Effect::Unmask {
        let heard = |hz| settings.heard_gain(db_to_gain(-cut_db(&monitor.analyser, hz)));
        return points.map(heard).map(gain_to_db).collect();
    }
    let (history, end) = (&monitor.history, monitor.history.span().end);
    let live = history.extremes(end - (LIVE_SECONDS * history.sample_rate) as i64..end);
    let gains_db = live.map_or([0.0; 3], |live| {
        let [below_db, above_db] = live.outside_db();
        [below_db, live.gain_db(), above_db]
    });
    points.map(|hz| settings.regions_gain_db(gains_db, hz, history.sample_rate)).collect()
}

/// Unmask's cut at a frequency: a smooth line through the bands' own.
fn cut_db(analyser: &Analyser, hz: f32) -> f32 {
    let bands = || analyser.centres_hz.iter().copied().zip(analyser.cuts_db.iter().copied());
    let mut pairs = bands().zip(bands().skip(1));
    let Some(((low_hz, low_db), (high_hz, high_db))) = pairs.find(|(_, high)| high.0 >= hz) else {
        return analyser.cuts_db.last().copied().unwrap_or(0.0);
    };
    let share = ((hz / low_hz).ln() / (high_hz / low_hz).ln()).max(0.0);
    low_db + (high_db - low_db) * share * share * (3.0 - 2.0 * share)
}
