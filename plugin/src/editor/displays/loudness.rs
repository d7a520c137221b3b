//! Short-term and integrated loudness, in and out, and what the ceiling takes.

use egui::{Align2, Rect, Role, Ui, pos2, vec2};
use trundle_dsp::{Id, Settings};

use crate::editor::listening::Monitor;
use crate::editor::theme::{self, BODY, DIM, SMALL, TEXT};
use crate::editor::widgets::{self, Help};

/// A loudness under this is silence.
const FAINTEST_LUFS: f32 = -70.0;
/// The bar is full when the ceiling takes this much.
const FULL_DB: f32 = 12.0;

pub fn show(ui: &Ui, rect: Rect, settings: &Settings, monitor: &Monitor) {
    let painter = ui.painter();
    let room = theme::panel(painter, rect, "LUFS").shrink2(vec2(6.0, 0.0));
    let button = Rect::from_min_size(rect.right_top() + vec2(-60.0, 5.0), vec2(54.0, 20.0));
    if widgets::button(ui, button, "Restart", None)
        .help("Start the integrated loudness again.")
        .clicked()
    {
        monitor.restart_loudness();
    }
    let y = |row: f32| room.top() + room.height() * (row + 0.5) / 4.0;
    let columns = [(0.66, "In", DIM), (1.0, "Out", TEXT)];
    let right = |share: f32| room.left() + share * room.width();
    for (share, name, _) in columns {
        theme::text(
            painter,
            pos2(right(share), y(0.15)),
            Align2::RIGHT_CENTER,
            name,
            SMALL + 1.0,
            DIM,
        );
    }
    let label = |row: f32, name: &str| {
        theme::text(painter, pos2(room.left(), y(row)), Align2::LEFT_CENTER, name, SMALL + 1.0, DIM)
    };
    let rows = [
        (1.0, "Short-term", "The loudness of the last three seconds."),
        (
            2.0,
            "Integrated",
            "The loudness of all that has played since Restart, without its pauses.",
        ),
    ];
    for (index, (row, name, help)) in rows.into_iter().enumerate() {
        let values = monitor.loudness().map(|side| match side[index] {
            lufs if lufs > FAINTEST_LUFS => format!("{lufs:.1}"),
            _ => "-".to_owned(),
        });
        let mut area = label(row, name);
        for ((share, _, colour), value) in columns.into_iter().zip(&values) {
            area |= theme::text(
                painter,
                pos2(right(share), y(row)),
                Align2::RIGHT_CENTER,
                value,
                BODY + 5.0,
                colour,
            );
        }
        widgets::describe(
            ui,
            area,
            Role::Meter,
            &format!("{name} in {}, out {} LUFS", values[0], values[1]),
        )
        .help(help);
    }

    let taken_db = monitor.levels.limited_db();
    let value = if settings.uses(Id::Ceiling) {
        format!("{:.1} dB", taken_db[1])
    } else {
        "Off".to_owned()
    };
    let area = label(3.0, "Ceiling takes")
        | theme::text(
            painter,
            pos2(room.right(), y(3.0)),
            Align2::RIGHT_CENTER,
            &value,
            BODY,
            theme::GAIN,
        );
    let track = Rect::from_x_y_ranges(room.x_range(), y(3.0) + 10.0..=y(3.0) + 14.0);
    painter.rect_filled(track, 1.0, theme::WELL);
    let lit = track.with_min_x(track.right() - track.width() * (taken_db[0] / FULL_DB).min(1.0));
    painter.rect_filled(lit, 1.0, theme::GAIN);
    widgets::describe(ui, area, Role::Meter, &format!("Ceiling takes {value}"))
        .help("How far Limit turns the peaks down. A few dB on the loudest words is usual.");
}
