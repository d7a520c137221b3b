//! From positions and levels to the screen, and the grid that shows how.

use std::ops::{Range, RangeInclusive};

use egui::{Align2, Painter, Rect, pos2};
use trundle_dsp::{Id, Settings, db_to_gain, gain_to_db};

use super::framing::LEAD_IN;
use crate::editor::listening::DEEPEST_DB;
use crate::editor::theme::{self, DIM, GRID, SMALL};

/// Full scale is this far out of the half height: zoomed in, with room for the circle above the
/// wave, and zoomed out, with room only for overs. It changes between these spans.
const FULL_SCALE: RangeInclusive<f32> = 0.68..=0.9;
const FULL_SCALE_SPANS_MS: RangeInclusive<f32> = 300.0..=900.0;
/// The level at the centre line of the dB view.
const FLOOR_DB: f32 = -72.0;
/// The other view draws a sample to this power. At one, a threshold 25 dB under the peaks is lost by
/// the centre line; at a half, a kick no longer tapers.
const POWER: f32 = 0.65;

/// The top and the bottom of a scale of gains: enough for what the settings do, and for `deepest_db`.
pub fn gain_scale(settings: &Settings, deepest_db: f32) -> [f32; 2] {
    let round = |db: f32| {
        [6.0, 12.0, 18.0, 24.0, 36.0, 48.0, 72.0]
            .into_iter()
            .find(|&step| step >= db - 0.05)
            .unwrap_or(-DEEPEST_DB)
    };
    if settings.uses(Id::MaxBoost) {
        [round(settings.max_boost_db), -round((-deepest_db).max(24.0))]
    } else {
        [0.0, -round(-settings.steady_gain_db(0.0, 0.0).min(deepest_db))]
    }
}

/// The gains to mark on such a scale.
pub fn gain_ticks([top, bottom]: [f32; 2]) -> [f32; 3] {
    [top, if top > -bottom / 5.0 { 0.0 } else { (top + bottom) / 2.0 }, bottom]
}

pub fn signed(db: f32) -> String {
    if db > 0.0 { format!("+{db}") } else { db.to_string() }
}

#[derive(Clone, Copy)]
pub struct Axes {
    /// Where the key is drawn.
    pub wave: Rect,
    /// The strip under it, where the main and the gain are.
    pub gain: Rect,
    /// The position at the right edge, and the frames across.
    pub end: f64,
    pub span: f64,
    pub span_ms: f32,
    pub is_decibels: bool,
    /// The level at full height. In the dB view it is full scale.
    pub top_db: f32,
    /// The gain at the top and at the bottom of its strip.
    pub gain_db: [f32; 2],
    /// The sample of the main at the top of that strip.
    pub main_scale: f32,
    /// Whether time counts on from a beat or an onset, and not back from the right edge.
    pub is_locked: bool,
}

impl Axes {
    pub fn positions(&self) -> Range<i64> {
        (self.end - self.span).floor() as i64..self.end.ceil() as i64 + 1
    }

    pub fn x(&self, position: f64) -> f32 {
        self.wave.right() - ((self.end - position) / self.span) as f32 * self.wave.width()
    }

    pub fn position(&self, x: f32) -> f64 {
        self.end - f64::from((self.wave.right() - x) / self.wave.width()) * self.span
    }

    fn unit(&self) -> f32 {
        0.5 * egui::remap_clamp(self.span_ms, FULL_SCALE_SPANS_MS, FULL_SCALE) * self.wave.height()
    }

    /// The height of a sample. One far off the scale stays near enough to be drawn.
    pub fn y(&self, sample: f32) -> f32 {
        let db = gain_to_db(sample.abs()) - self.top_db;
        let size = if self.is_decibels { 1.0 - db / FLOOR_DB } else { db_to_gain(POWER * db) };
        self.wave.center().y - size.clamp(0.0, 8.0).copysign(sample) * self.unit()
    }

    /// The level at a height in the upper half.
    pub fn level_db(&self, y: f32) -> f32 {
        let size = (self.wave.center().y - y).max(0.0) / self.unit();
        self.top_db
            + if self.is_decibels { (1.0 - size) * FLOOR_DB } else { gain_to_db(size) / POWER }
    }

    pub fn gain_y(&self, gain_db: f32) -> f32 {
        egui::remap_clamp(
            gain_db,
            self.gain_db[0]..=self.gain_db[1],
            self.gain.top() + 8.0..=self.gain.bottom() - 8.0,
        )
    }

    pub fn main_y(&self, sample: f32) -> f32 {
        self.gain.center().y
            - (sample / self.main_scale).clamp(-2.0, 2.0) * (0.5 * self.gain.height() - 3.0)
    }

    /// Level labels go to the right of the strips, and times under them.
    pub fn paint_grid(&self, painter: &Painter) {
        let label = |y: f32, text: String, colour| {
            theme::text(
                painter,
                pos2(self.wave.right() + 26.0, y),
                Align2::RIGHT_CENTER,
                text,
                SMALL - 1.0,
                colour,
            )
        };
        painter.rect_filled(self.wave, theme::ROUNDING, theme::WELL);
        painter.rect_filled(self.gain, theme::ROUNDING, theme::WELL);
        painter.hline(self.wave.x_range(), self.wave.center().y, (1.0, GRID));
        let levels: &[f32] = if self.is_decibels {
            &[0.0, -12.0, -24.0, -36.0, -48.0, -60.0]
        } else {
            &[0.0, -6.0, -12.0, -24.0]
        };
        for sign in [1.0, -1.0] {
            let mut last_y = f32::INFINITY;
            for db in levels.iter().map(|db| self.top_db + db) {
                let y = self.y(sign * db_to_gain(db));
                if (y - last_y).abs() > 15.0 && (y - self.wave.center().y).abs() > 12.0 {
                    painter.hline(self.wave.x_range(), y, (1.0, GRID));
                    label(y, if db == 0.0 { "0 dB".to_owned() } else { db.to_string() }, DIM);
                    last_y = y;
                }
            }
        }
        label(
            self.wave.center().y,
            if self.is_decibels { FLOOR_DB.to_string() } else { "-inf".to_owned() },
            DIM,
        );
        for db in gain_ticks(self.gain_db) {
            painter.hline(self.gain.x_range(), self.gain_y(db), (1.0, GRID));
            label(self.gain_y(db), signed(db), theme::GAIN);
        }

        let span_ms = self.span_ms;
        let least_ms = span_ms * 70.0 / self.wave.width();
        let decade = 10f32.powf(least_ms.log10().floor());
        let step_ms = [1.0, 2.0, 5.0]
            .map(|multiple| multiple * decade)
            .into_iter()
            .find(|&step| step >= least_ms)
            .unwrap_or(10.0 * decade);
        let (zero, direction) = if self.is_locked {
            (self.wave.left() + LEAD_IN as f32 * self.wave.width(), 1.0)
        } else {
            (self.wave.right(), -1.0)
        };
        let ticks =
            (u8::from(!self.is_locked)..=u8::MAX).map(|tick| direction * f32::from(tick) * step_ms);
        let place = |ms: f32| (ms, zero + self.wave.width() * ms / span_ms);
        for (ms, x) in
            ticks.map(place).take_while(|(_, x)| self.wave.x_range().shrink(16.0).contains(*x))
        {
            for strip in [self.wave, self.gain] {
                painter.vline(x, strip.y_range(), (1.0, GRID));
            }
            let (value, unit) = if step_ms >= 200.0 { (ms / 1000.0, "s") } else { (ms, "ms") };
            let text = format!("{} {unit}", (value * 100.0).round() / 100.0);
            theme::text(
                painter,
                pos2(x, self.gain.bottom() + 9.0),
                Align2::CENTER_CENTER,
                text,
                SMALL - 1.0,
                DIM,
            );
        }
    }
}
