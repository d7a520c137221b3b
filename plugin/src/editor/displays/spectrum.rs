//! The spectra of the key and the main, the cut over them, and handles for the band and the filters.

use egui::{
    Align2, Color32, CursorIcon, Painter, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo,
    pos2, remap, remap_clamp, vec2,
};
use trundle_dsp::{Effect, Id, Settings, db_to_gain, gain_to_db};

use crate::editor::edits::Edits;
use crate::editor::listening::{Analyser, Monitor, POINTS, point_hz};
use crate::editor::theme::{self, DIM, GRID, SMALL};
use crate::editor::widgets::{self, Help};
use crate::editor::{scope, shapes};

const LEVELS_DB: std::ops::RangeInclusive<f32> = 6.0..=-84.0;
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

fn octaves() -> std::ops::RangeInclusive<f32> {
    point_hz(0.0).log2()..=point_hz((POINTS - 1) as f32).log2()
}

fn x(well: Rect, hz: f32) -> f32 {
    remap(hz.log2(), octaves(), well.x_range())
}

pub fn show(ui: &Ui, rect: Rect, edits: &mut Edits, monitor: &mut Monitor) {
    let settings = edits.settings;
    ui.painter().rect_filled(rect, 8.0, theme::PANEL);
    let well = Rect::from_min_max(rect.min + vec2(6.0, 24.0), rect.max - vec2(32.0, 17.0));
    let entries = [
        ("Key", theme::TEXT, "The key's spectrum, after its gain and filters."),
        ("Main", theme::AFTER, "The main's spectrum, before it is cut."),
        ("Cut", theme::GAIN, "How far each frequency of the main is turned down just now."),
    ];
    widgets::legend(ui, rect.min + vec2(12.0, 13.0), rect.right(), &entries);
    let [_, deepest] = scope::gain_scale(&settings, 0.0);
    let cut_y =
        |gain_db: f32| remap_clamp(gain_db, 0.0..=deepest, well.top() + 8.0..=well.bottom() - 8.0);
    ui.painter().rect_filled(well, theme::ROUNDING, theme::WELL);
    for (hz, name) in TICKS {
        ui.painter().vline(x(well, hz), well.y_range(), (1.0, GRID));
        theme::text(
            ui.painter(),
            pos2(x(well, hz), well.bottom() + 8.0),
            Align2::CENTER_CENTER,
            name,
            SMALL - 1.0,
            DIM,
        );
    }
    for db in [0.0, deepest / 2.0, deepest] {
        ui.painter().hline(well.x_range(), cut_y(db), (1.0, GRID));
        theme::text(
            ui.painter(),
            pos2(well.right() + 26.0, cut_y(db)),
            Align2::RIGHT_CENTER,
            db,
            SMALL - 1.0,
            theme::GAIN,
        );
    }

    let (painter, points) =
        (ui.painter().with_clip_rect(well), || (0..POINTS).map(|point| point_hz(point as f32)));
    let [key, main] = monitor.analyser.levels_db().map(|levels_db| {
        points().zip(levels_db).map(|(hz, db)| {
            pos2(x(well, hz), remap(db, LEVELS_DB, well.y_range()).min(well.bottom() + 2.0))
        })
    });
    shapes::band(
        &painter,
        main.clone().map(|point| (point.x, point.y, well.bottom())),
        theme::AFTER.gamma_multiply(0.5),
    );
    shapes::line(&painter, main, 1.2, theme::UPPER);
    shapes::line(&painter, key, 1.4, theme::TEXT);

    let history = &monitor.history;
    let live = history.extremes(
        history.span().end - (LIVE_SECONDS * history.sample_rate) as i64..history.span().end,
    );
    let duck_db = live.map_or(0.0, |live| live.gain_db());
    let gain_db = |hz: f32| match settings.effect() == Effect::Unmask {
        true => gain_to_db(settings.heard_gain(db_to_gain(-cut_db(&monitor.analyser, hz)))),
        false => settings.band_gain_db(duck_db, hz, history.sample_rate),
    };
    let cut = points().map(|hz| pos2(x(well, hz), cut_y(gain_db(hz))));
    shapes::band(
        &painter,
        cut.clone().map(|point| (point.x, cut_y(0.0), point.y)),
        theme::GAIN.gamma_multiply(0.2),
    );
    shapes::line(&painter, cut, 2.0, theme::GAIN);
    shade_outside(&painter, well, &settings);

    let (hz, db) = points()
        .map(|hz| (hz, gain_db(hz)))
        .fold((0.0, 0.0), |low, next| if next.1 < low.1 { next } else { low });
    widgets::describe(
        ui,
        well,
        Role::Image,
        &format!("Spectrum: deepest cut {db:.0} dB at {hz:.0} Hz"),
    );
    for (id, name, y, colour) in [
        (Id::BandLow, "From", well.center().y - 10.0, theme::GAIN),
        (Id::BandHigh, "To", well.center().y - 10.0, theme::GAIN),
        (Id::KeyHighpass, "Key HP", well.bottom() - 12.0, DIM),
        (Id::KeyLowpass, "Key LP", well.bottom() - 12.0, DIM),
    ] {
        handle(ui, well, (id, name), y, colour, edits);
    }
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

fn shade_outside(painter: &Painter, well: Rect, settings: &Settings) {
    let [low, high] = [settings.band_low_hz, settings.band_high_hz].map(|hz| x(well, hz));
    for outside in [well.with_max_x(low.min(high)), well.with_min_x(low.max(high))] {
        painter.rect_filled(outside, 0.0, Color32::from_black_alpha(90));
    }
}

/// A frequency that can be dragged.
fn handle(ui: &Ui, well: Rect, (id, name): (Id, &str), y: f32, colour: Color32, edits: &mut Edits) {
    let (parameter, hz) = (id.parameter(), edits.settings.get(id));
    let (at, is_off) = (x(well, hz), hz == id.default_value());
    let text = if is_off { name.to_owned() } else { format!("{name} {}", parameter.format(hz)) };
    let width = 14.0 + 5.6 * text.len() as f32;
    // A low edge has its tag on its left and a high edge on its right, so that the two never meet.
    let left = if matches!(id, Id::BandLow | Id::KeyHighpass) { at - width } else { at };
    let tag = Rect::from_min_size(
        pos2(left.clamp(well.left(), well.right() - width), y - 8.5),
        vec2(width, 17.0),
    );
    let response = ui.interact(tag, ui.scope_id().with(("handle", id)), Sense::CLICK | Sense::DRAG);
    response
        .widget_info(|| WidgetInfo::slider(true, hz.into(), format!("{} handle", parameter.name)));
    if response.double_clicked() {
        edits.reset(id);
    } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        // The line keeps its distance from the pointer.
        let first_grip = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer).x - at;
        let grip = ui.data_mut(|data| *data.get_temp_mut_or(response.id, first_grip));
        edits.drag_to(id, remap(pointer.x - grip, well.x_range(), octaves()).exp2());
    } else {
        ui.data_mut(|data| data.remove::<f32>(response.id));
    }

    let is_hot = response.hovered() || response.dragged();
    let colour = if is_off && !is_hot { colour.gamma_multiply(0.6) } else { colour };
    if !is_off {
        ui.painter().vline(at, well.y_range(), (if is_hot { 2.0 } else { 1.0 }, colour));
    }
    ui.painter().rect(tag, 8.0, theme::WELL, Stroke::new(1.0, colour), StrokeKind::Inside);
    theme::text(ui.painter(), tag.center(), Align2::CENTER_CENTER, text, SMALL, colour);
    response.on_hover_cursor(CursorIcon::ResizeHorizontal).help(parameter.help);
}
