//! Input, key, output and gain meters.

use egui::{Align2, Color32, Painter, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::gain_to_db;

use crate::editor::theme::{self, DIM, SMALL};
use crate::editor::widgets::Help;
use crate::feed::Peak;

const RANGE_DB: f32 = 60.0;
const FALL_DB_PER_SECOND: f32 = 40.0;
/// How long the number keeps a peak. Less cannot be read.
const HOLD_SECONDS: f32 = 1.2;

/// How far a bar is lit, in dB from its dark end.
#[derive(Debug, Clone, Copy, Default)]
struct Bar {
    now: f32,
    held: f32,
    held_for: f32,
}

impl Bar {
    fn update(&mut self, seconds: f32, reading: f32) {
        let reading = reading.clamp(0.0, 4.0 * RANGE_DB);
        self.now = reading.max(self.now - FALL_DB_PER_SECOND * seconds);
        self.held_for += seconds;
        if reading >= self.held || self.held_for > HOLD_SECONDS {
            self.held = self.now;
            // A bar on its way down is at no level that the sound has had, so that is not held.
            if reading == self.now {
                self.held_for = 0.0;
            }
        }
    }

    /// Lights `track` from the bottom, or from the top.
    fn paint(&self, painter: &Painter, track: Rect, colour: Color32, hangs: bool) {
        let (from, direction) = if hangs { (track.top(), 1.0) } else { (track.bottom(), -1.0) };
        let y = |db: f32| from + direction * track.height() * (db / RANGE_DB).min(1.0);
        painter.rect_filled(
            Rect::from_two_pos(pos2(track.left(), from), pos2(track.right(), y(self.now))),
            1.0,
            colour,
        );
        if self.held > 0.1 {
            painter.hline(track.x_range(), y(self.held), (1.5, theme::TEXT));
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Levels {
    input: [Bar; 2],
    key: [Bar; 1],
    output: [Bar; 2],
    /// Reduction, then boost.
    gain: [Bar; 2],
    limited: Bar,
}

impl Levels {
    /// Takes the peaks since the last frame, and the greatest cut and boost in dB.
    pub fn update(
        &mut self,
        seconds: f32,
        input: [f32; 2],
        key: f32,
        output: [f32; 2],
        gain_db: [f32; 2],
    ) {
        let bars = self
            .input
            .iter_mut()
            .chain(&mut self.key)
            .chain(&mut self.output)
            .chain(&mut self.gain);
        let levels =
            input.into_iter().chain([key]).chain(output).map(|peak| gain_to_db(peak) + RANGE_DB);
        bars.zip(levels.chain(gain_db)).for_each(|(bar, reading)| bar.update(seconds, reading));
    }

    pub fn update_limited(&mut self, seconds: f32, by_db: f32) {
        self.limited.update(seconds, by_db);
    }

    /// What the ceiling takes now, and the most that it has of late.
    pub fn limited_db(&self) -> [f32; 2] {
        [self.limited.now, self.limited.held]
    }

    /// What can be seen of every bar, in tenths of a dB.
    pub fn picture(&self) -> Vec<[i32; 2]> {
        let bars = self
            .input
            .iter()
            .chain(&self.key)
            .chain(&self.output)
            .chain(&self.gain)
            .chain([&self.limited]);
        bars.map(|bar| [bar.now, bar.held].map(|db| (10.0 * db).round() as i32)).collect()
    }

    /// `can_boost` adds a bar for boost beside the one for reduction.
    pub fn show(&self, ui: &Ui, rect: Rect, can_boost: bool) {
        const SCALE_WIDTH: f32 = 28.0;
        let painter = ui.painter();
        let room = theme::panel(painter, rect, "Levels");
        let tracks =
            Rect::from_min_max(room.min + vec2(SCALE_WIDTH, 18.0), room.max - vec2(0.0, 18.0));
        for db in (0..=RANGE_DB as i32).step_by(if tracks.height() > 110.0 { 12 } else { 30 }) {
            let y = tracks.top() + tracks.height() * db as f32 / RANGE_DB;
            theme::text(
                painter,
                pos2(tracks.left() - 4.0, y),
                Align2::RIGHT_CENTER,
                -db,
                SMALL - 1.0,
                DIM,
            );
            painter.hline(tracks.x_range(), y, (1.0, theme::RAISED));
        }
        let gain = &self.gain[..1 + usize::from(can_boost)];
        let meters: [(&str, &[Bar]); 4] =
            [("In", &self.input), ("Key", &self.key), ("Out", &self.output), ("Gain", gain)];
        for (index, (name, bars)) in meters.into_iter().enumerate() {
            let (centre, is_gain) =
                (tracks.left() + tracks.width() * (index as f32 + 0.5) / 4.0, name == "Gain");
            let held = bars.iter().fold(0.0, |held, bar| bar.held.max(held));
            let is_over = !is_gain && held > RANGE_DB;
            let width = 20.0 / bars.len() as f32;
            for (place, bar) in bars.iter().enumerate() {
                let left = centre - 10.0 + width * place as f32;
                let track =
                    Rect::from_x_y_ranges(left + 0.5..=left + width - 0.5, tracks.y_range());
                painter.rect_filled(track, 1.0, theme::WELL);
                let colour = [theme::BEFORE, theme::KEY, theme::AFTER, theme::GAIN][index];
                bar.paint(painter, track, colour, is_gain && place == 0);
            }
            let reading = match is_gain {
                true if held < 0.05 => "0.0".to_owned(),
                true => format!("{:+.1}", if held > bars[0].held { held } else { -held }),
                false if held <= 0.0 => "-inf".to_owned(),
                false => format!("{:.1}", held - RANGE_DB),
            };
            theme::text(
                painter,
                pos2(centre, room.top()),
                Align2::CENTER_TOP,
                &reading,
                SMALL,
                if is_over { theme::ALERT } else { theme::TEXT },
            );
            theme::text(
                painter,
                pos2(centre, room.bottom()),
                Align2::CENTER_BOTTOM,
                name,
                SMALL + 1.0,
                DIM,
            );
            let area = Rect::from_x_y_ranges(centre - 16.0..=centre + 16.0, room.y_range());
            ui.interact(area, ui.scope_id().with(("meter", name)), Sense::hover()).widget_info(
                || WidgetInfo::labeled(Role::Meter, true, format!("{name} {reading} dB")),
            );
        }
    }
}

/// In the title of the meters' `panel`. It stays lit until it is clicked.
pub fn clip_lamp(ui: &Ui, panel: Rect, clipped: &Peak) {
    let rect = Rect::from_min_size(panel.right_top() + vec2(-74.0, 5.0), vec2(68.0, 16.0));
    let response = ui.interact(rect, ui.scope_id().with("clip"), Sense::click());
    if response.clicked() {
        clipped.take();
    }
    let is_lit = clipped.get() > 0.0;
    let (words, fill, colour) = match is_lit {
        true => (format!("Clip +{:.1}", gain_to_db(clipped.get())), theme::ALERT, theme::WELL),
        false => ("Clip".to_owned(), theme::WELL, theme::WAVE),
    };
    ui.painter().rect_filled(rect, theme::ROUNDING, fill);
    theme::text(ui.painter(), rect.center(), Align2::CENTER_CENTER, &words, SMALL, colour);
    if response.has_focus() {
        theme::focus_ring(ui.painter(), rect.expand(2.0));
    }
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &words));
    response.help(match is_lit {
        true => "The output has passed 0 dBFS by this much. Cutting a band can raise a peak: lower Output gain. Click to clear.",
        false => "Lights when the output passes 0 dBFS, and stays lit until it is clicked.",
    });
}
