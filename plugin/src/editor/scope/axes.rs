//! From positions and levels to the screen, and the grid that shows how.

use std::ops::{Range, RangeInclusive};

use egui::{Align2, Painter, Rect, pos2};
use trundle_dsp::{db_to_gain, gain_to_db};

use crate::editor::theme::{self, DIM, GRID, SMALL};

/// Full scale is this far out of the half height: zoomed in, with room for the circle above the
/// wave, and zoomed out, with room only for overs. It changes between these spans.
const FULL_SCALE: RangeInclusive<f32> = 0.68..=0.9;
const FULL_SCALE_SPANS_MS: RangeInclusive<f32> = 300.0..=900.0;
/// The level at the centre line of the dB view.
const FLOOR_DB: f32 = -72.0;

pub struct Axes {
    /// Where the key is drawn.
    pub wave: Rect,
    /// The strip under it, where the gain is.
    pub gain: Rect,
    /// The position at the right edge, and the frames across.
    pub end: f64,
    pub span: f64,
    pub span_ms: f32,
    pub is_decibels: bool,
    /// The gain at the top and at the bottom of its strip.
    pub gain_db: [f32; 2],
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
        let size =
            if self.is_decibels { 1.0 - gain_to_db(sample.abs()) / FLOOR_DB } else { sample.abs() };
        self.wave.center().y - size.clamp(0.0, 8.0).copysign(sample) * self.unit()
    }

    /// The level at a height in the upper half.
    pub fn level_db(&self, y: f32) -> f32 {
        let size = (self.wave.center().y - y).max(0.0) / self.unit();
        if self.is_decibels { (1.0 - size) * FLOOR_DB } else { gain_to_db(size) }
    }

    pub fn gain_y(&self, gain_db: f32) -> f32 {
        egui::remap_clamp(
            gain_db,
            self.gain_db[0]..=self.gain_db[1],
            self.gain.top() + 8.0..=self.gain.bottom() - 8.0,
        )
    }

    /// Level labels go to the right of the strips, and times under them.
    pub fn paint_grid(&self, painter: &Painter) {
        let label = |y: f32, text: String| {
            theme::text(
                painter,
                pos2(self.wave.right() + 26.0, y),
                Align2::RIGHT_CENTER,
                text,
                SMALL - 1.0,
                DIM,
            )
        };
        painter.rect_filled(self.wave, theme::ROUNDING, theme::WELL);
        painter.rect_filled(self.gain, theme::ROUNDING, theme::WELL);
        painter.hline(self.wave.x_range(), self.wave.center().y, (1.0, GRID));
        let levels: &[f32] = if self.is_decibels {
            &[0.0, -12.0, -24.0, -36.0, -48.0, -60.0]
        } else {
            &[0.0, -3.0, -6.0, -12.0, -24.0]
        };
        for sign in [1.0, -1.0] {
            let mut last_y = f32::INFINITY;
            for &db in levels {
                let y = self.y(sign * db_to_gain(db));
                if (y - last_y).abs() > 13.0 && (y - self.wave.center().y).abs() > 12.0 {
                    painter.hline(self.wave.x_range(), y, (1.0, GRID));
                    label(y, db.to_string());
                    last_y = y;
                }
            }
        }
        label(self.wave.center().y, "dB".to_owned());
        let [top, bottom] = self.gain_db;
        for db in [top, (top + bottom) / 2.0, bottom] {
            painter.hline(self.gain.x_range(), self.gain_y(db), (1.0, GRID));
            label(self.gain_y(db), if db > 0.0 { format!("+{db}") } else { db.to_string() });
        }

        let span_ms = self.span_ms;
        let least_ms = span_ms * 70.0 / self.wave.width();
        let decade = 10f32.powf(least_ms.log10().floor());
        let step_ms = [1.0, 2.0, 5.0]
            .map(|multiple| multiple * decade)
            .into_iter()
            .find(|&step| step >= least_ms)
            .unwrap_or(10.0 * decade);
        for ms in
            (1..).map(|tick| tick as f32 * step_ms).take_while(|ms| *ms < span_ms - 0.35 * least_ms)
        {
            let x = self.wave.right() - self.wave.width() * ms / span_ms;
            for strip in [self.wave, self.gain] {
                painter.vline(x, strip.y_range(), (1.0, GRID));
            }
            let (value, unit) = if step_ms >= 200.0 { (ms / 1000.0, "s") } else { (ms, "ms") };
            let text = format!("-{} {unit}", (value * 100.0).round() / 100.0);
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
