//! The transfer curve: the gain for each level, with the live level on it.

use egui::{Align2, Rect, Role, Stroke, Ui, pos2, remap_clamp, vec2};
use trundle_dsp::{Effect, Id, Settings, db_to_gain, gain_to_db, peak};

use crate::editor::listening::Monitor;
use crate::editor::theme::{self, DIM, GRID, SMALL};
use crate::editor::widgets::{self, Help};
use crate::editor::{scope, shapes};

const LEVELS_DB: std::ops::RangeInclusive<f32> = -72.0..=0.0;
/// The live level is the highest of this long, which is a cycle of the lowest bass.
const LIVE_SECONDS: f32 = 0.04;
/// Follow's curve depends on the main's level. While there is none, it is drawn for this.
const USUAL_MAIN_DB: f32 = -18.0;

pub fn show(ui: &Ui, well: Rect, settings: &Settings, monitor: &Monitor) {
    let (history, painter) = (&monitor.history, ui.painter().with_clip_rect(well));
    let end = history.span().end;
    let live = history
        .extremes(end - (LIVE_SECONDS * history.sample_rate) as i64..end)
        .filter(|_| monitor.is_running());
    let [key_db, main_db] =
        live.map_or([0.0; 2], |live| [live.envelope, peak(&live.main)]).map(gain_to_db);
    let found = monitor.found_or_usual();
    let is_of_main = settings.effect() == Effect::Flatten;
    let is_follow = settings.effect() == Effect::Follow;
    let is_unmask = settings.effect() == Effect::Unmask;
    let gain_db = |level_db: f32| {
        let main_db = if is_of_main {
            level_db
        } else if main_db > *LEVELS_DB.start() {
            main_db
        } else {
            USUAL_MAIN_DB
        };
        gain_to_db(settings.heard_gain(db_to_gain(found.gain_db(settings, level_db, main_db))))
    };

    painter.rect_filled(well, theme::ROUNDING, theme::WELL);
    let plot = Rect::from_min_max(well.min + vec2(28.0, 10.0), well.max - vec2(10.0, 18.0));
    let [top, bottom] = scope::gain_scale(settings, if is_follow { -72.0 } else { 0.0 });
    let x = |level_db: f32| remap_clamp(level_db, LEVELS_DB, plot.x_range());
    let y = |gain_db: f32| egui::remap(gain_db, top..=bottom, plot.y_range());
    for db in [-72.0, -48.0, -24.0, 0.0] {
        painter.vline(x(db), plot.y_range(), (1.0, GRID));
        theme::text(
            &painter,
            pos2(x(db), plot.bottom() + 10.0),
            Align2::CENTER_CENTER,
            db,
            SMALL - 1.0,
            DIM,
        );
    }
    for db in scope::gain_ticks([top, bottom]) {
        painter.hline(plot.x_range(), y(db), (1.0, GRID));
        theme::text(
            &painter,
            pos2(plot.left() - 5.0, y(db)),
            Align2::RIGHT_CENTER,
            scope::signed(db),
            SMALL - 1.0,
            theme::GAIN,
        );
    }
    let marked_db = match settings.uses(Id::Auto) {
        true => Some(found.threshold_db(settings)),
        false => settings.uses(Id::Target).then_some(settings.target_db),
    };
    if let Some(db) = marked_db {
        painter.vline(x(db), plot.y_range(), (1.0, theme::THRESHOLD.gamma_multiply(0.45)));
    }
    let points =
        (0..=144u8).map(|step| -0.5 * f32::from(step)).map(|db| pos2(x(db), y(gain_db(db))));
    shapes::line(&painter, points, 2.0, theme::GAIN);
    let (name, level_db) = if is_of_main { ("main", main_db) } else { ("key", key_db) };
    theme::text(
        ui.painter(),
        well.right_top() + vec2(-2.0, -15.0),
        Align2::RIGHT_CENTER,
        if is_unmask { "Deepest cut".to_owned() } else { format!("Gain by {name}") },
        SMALL,
        DIM,
    );

    let mut words = "Curve:".to_owned();
    if level_db > *LEVELS_DB.start() {
        painter.circle(
            pos2(x(level_db), y(gain_db(level_db))),
            4.5,
            if is_of_main { theme::TEXT } else { theme::KEY },
            Stroke::new(1.5, theme::WELL),
        );
        words += &format!(" {name} {level_db:.1} dB, gain {:.1} dB", gain_db(level_db));
    }
    widgets::describe(ui, well, Role::Image, &words).help(if is_unmask {
        "The deepest cut that each level of the key allows. The dot is the key now."
    } else {
        "The gain that each steady level gets, in dB. The dot is the level now."
    });
}
