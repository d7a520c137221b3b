//! The key's latest pseudo-cycles, superposed, with their average and their frequency.

use egui::{Align2, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::Side;
use trundle_dsp::analysis::{Cycles, Frontier, Frontiers};

use crate::editor::listening::History;
use crate::editor::theme::{self, DIM, SMALL};
use crate::editor::widgets::Help;

/// Four cycles of the lowest bass. Longer smears a melody.
const WINDOW_SECONDS: f32 = 0.16;
/// Audio between analyses. More often costs more, and the number could not be read.
const REFRESH_SECONDS: f32 = 0.1;
/// The last pitched sound stays on show this long, so that a kick can be studied.
const LINGER_SECONDS: f32 = 2.0;
const MOST_CYCLES: usize = 16;
/// What counts as a real cycle. Cycles are scaled to one height, so without these the noise between
/// two hits would look as solid as a note.
const FEWEST_CYCLES: usize = 3;
const PITCHES_HZ: std::ops::RangeInclusive<f64> = 20.0..=5000.0;
/// -60 dB, and 30 dB under the key's peak of the last `LINGER_SECONDS`.
const FAINTEST: f32 = 1e-3;
const FAINTEST_SHARE: f32 = 0.03;
/// The least correlation with the average. More drops the first cycles of a kick.
const LIKENESS: f32 = 0.85;

#[derive(Default)]
pub struct CycleView {
    analysed_at: i64,
    found: Option<Found>,
}

struct Found {
    at: i64,
    frequency_hz: f64,
    cycles: Vec<Vec<f32>>,
    average: Vec<f32>,
}

impl CycleView {
    /// Analyses the audio that ends at `end`, unless it has just done so.
    fn update(&mut self, history: &History, end: i64) {
        let frames = |seconds: f32| (seconds * history.sample_rate) as i64;
        if (end - self.analysed_at).abs() < frames(REFRESH_SECONDS) {
            return;
        }
        self.analysed_at = end;
        self.found.take_if(|found| (end - found.at).abs() > frames(LINGER_SECONDS));
        let (start, wave) = history.key(end - frames(WINDOW_SECONDS)..end);
        let loudest = history
            .extremes(end - frames(LINGER_SECONDS)..end)
            .map_or(0.0, |extremes| extremes.envelope);
        let faintest = FAINTEST.max(FAINTEST_SHARE * loudest);
        if trundle_dsp::peak(&wave) < faintest || (start + 1..end).contains(&history.last_splice) {
            return;
        }
        let frontier = |side: Side| {
            let inside = history
                .contacts(side, start..end)
                .filter(|contact| (start..end).contains(&(contact.position as i64)));
            let (index, value) = inside
                .map(|contact| ((contact.position as i64 - start) as usize, contact.sample))
                .unzip();
            Frontier { index, value }
        };
        // Either frontier would do, but the picture would flip whenever the other one won.
        let upper = frontier(Side::Upper);
        let frontiers = Frontiers { upper, ..Frontiers::default() };
        let found = Cycles::find(&wave, history.sample_rate, &frontiers);
        let Some(found) = found.filter(|found| PITCHES_HZ.contains(&found.frequency_hz)) else {
            return;
        };
        let raw = found.starts.array_windows().filter_map(|&[from, to]| wave.get(from..to));
        let heights = raw
            .filter(|cycle| (1..=found.average.len()).contains(&cycle.len()))
            .map(trundle_dsp::peak);
        let product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let is_like = |cycle: &[f32]| {
            product(cycle, &found.average)
                > LIKENESS
                    * (product(cycle, cycle) * product(&found.average, &found.average)).sqrt()
        };
        let real = found
            .normalised(&wave)
            .zip(heights)
            .filter(|(cycle, height)| *height >= faintest && is_like(cycle));
        let mut cycles: Vec<Vec<f32>> = real.map(|(cycle, _)| cycle).collect();
        if cycles.len() >= FEWEST_CYCLES.max(found.starts.len() / 2) {
            cycles.drain(..cycles.len().saturating_sub(MOST_CYCLES));
            let mean = |index: usize| {
                cycles.iter().map(|cycle| cycle[index]).sum::<f32>() / cycles.len() as f32
            };
            let average = (0..found.average.len()).map(mean).collect();
            self.found = Some(Found { at: end, frequency_hz: found.frequency_hz, cycles, average });
        }
    }

    pub fn show(&mut self, ui: &Ui, well: Rect, history: &History, end: i64) {
        self.update(history, end);
        let painter = ui.painter();
        painter.rect_filled(well, theme::ROUNDING, theme::WELL);
        let reading = self.found.as_ref().map_or("No steady pitch".to_owned(), |found| {
            format!("{:.1} Hz {}", found.frequency_hz, note_name(found.frequency_hz))
        });
        let response = ui.interact(well, ui.scope_id().with("cycle"), Sense::hover());
        response
            .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Cycle: {reading}")));
        response.help(
            "The last few cycles of the key's wave, laid over each other, and their average. The note tells how a kick is tuned.",
        );
        let Some(found) = &self.found else {
            theme::text(painter, well.center(), Align2::CENTER_CENTER, reading, SMALL + 1.0, DIM);
            return;
        };
        theme::text(
            painter,
            well.right_top() + vec2(-2.0, -15.0),
            Align2::RIGHT_CENTER,
            reading,
            SMALL + 0.5,
            theme::TEXT,
        );
        painter.hline(well.x_range(), well.center().y, (1.0, theme::GRID));
        let plot = well.shrink2(vec2(6.0, 0.07 * well.height()));
        let line = |cycle: &[f32], stroke: Stroke| {
            let stride = cycle.len().div_ceil(plot.width() as usize);
            let point = |(index, sample): (usize, &f32)| {
                pos2(
                    plot.left() + plot.width() * index as f32 / cycle.len() as f32,
                    plot.center().y - 0.5 * plot.height() * sample,
                )
            };
            Shape::line(cycle.iter().enumerate().step_by(stride).map(point).collect(), stroke)
        };
        let painter = painter.with_clip_rect(well);
        painter.extend(
            found
                .cycles
                .iter()
                .map(|cycle| line(cycle, Stroke::new(1.0, theme::faint(theme::KEY, 0.4)))),
        );
        painter.add(line(
            &found.average,
            Stroke::new(2.0, if found.at == self.analysed_at { theme::KEY } else { DIM }),
        ));
    }
}

/// The nearest note, with A4 at 440 Hz.
fn note_name(frequency_hz: f64) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    let note = (69.0 + 12.0 * (frequency_hz / 440.0).log2()).round() as i32;
    format!("{}{}", NAMES[note.rem_euclid(12) as usize], note.div_euclid(12) - 1)
}
