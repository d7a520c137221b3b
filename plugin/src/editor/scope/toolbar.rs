//! The scope's legend and its controls.

use egui::{Align2, Rect, Sense, Ui, WidgetInfo, pos2, vec2};
use trundle_dsp::{Id, Settings};

use crate::editor::listening::FOLLOWER_RELEASE_MS;
use crate::editor::theme::{self, SMALL};
use crate::editor::widgets::{self, Help};
use crate::view::{Lock, View};

/// What an arrow key multiplies the span by.
const ZOOM_STEP: f32 = 1.25;
const LOCKS: [(Lock, &str, &str); 4] = [
    (Lock::Free, "Scroll", "The picture moves with the sound."),
    (Lock::Onsets, "Onsets", "Each sweep starts at an onset of the key."),
    (
        Lock::Beat,
        "Beat",
        "One of the host's beats, standing still. It scrolls while the host is stopped.",
    ),
    (
        Lock::Bar,
        "Bar",
        "One of the host's bars, standing still. It scrolls while the host is stopped.",
    ),
];

pub fn show(ui: &Ui, rect: Rect, view: &mut View, settings: &Settings, is_frozen: &mut bool) {
    let mut right = rect.right();
    let mut slot = |width: f32| {
        right -= width + 4.0;
        Rect::from_min_size(pos2(right + 4.0, rect.center().y - 11.0), vec2(width, 22.0))
    };
    let toggle = |rect: Rect, name: &str, is_on: &mut bool, help: &str| {
        *is_on ^= widgets::button(ui, rect, name, Some(*is_on)).help(help).clicked()
    };
    toggle(
        slot(54.0),
        "Freeze",
        is_frozen,
        "Stop the picture. Then drag it to look back, and scroll to zoom.",
    );
    if settings.uses(Id::BandLow) {
        widgets::spectrum_button(ui, slot(70.0), view.shows_spectrum_in(settings.effect()));
    }
    let about_follower = format!(
        "Overlay an ordinary peak follower: instant attack, {FOLLOWER_RELEASE_MS} ms release."
    );
    toggle(slot(64.0), "Follower", &mut view.shows_follower, &about_follower);
    toggle(
        slot(30.0),
        "dB",
        &mut view.is_decibels,
        "Show the key in dB, to see its quietest parts.",
    );
    let locks = LOCKS.map(|(lock, name, help)| (name, lock == view.lock, help));
    if let Some(index) =
        widgets::pick(ui, slot(70.0), "Lock", "Make the picture stand still.", &locks)
    {
        view.lock = LOCKS[index].0;
    }
    if matches!(view.lock, Lock::Free | Lock::Onsets) {
        zoom_slider(ui, slot((0.3 * rect.width() - 60.0).min(220.0)), view);
    }
    let entries = [
        theme::KEY_LEGEND,
        (
            "Envelope",
            theme::ENVELOPE,
            "The key's level as Trundle hears it. The gain is made from this line.",
        ),
        (
            "Frontiers",
            theme::FRONTIER,
            "Lines over and under the key's wave, where a rolling circle touches it. The envelope is whichever is further out.",
        ),
        (
            "Follower",
            theme::FOLLOWER,
            "What an ordinary compressor would hear. Its ripple is what distorts a bass.",
        ),
    ];
    let mut shown = entries[..3 + usize::from(view.shows_follower)].to_vec();
    if settings.slows_envelope() {
        let help =
            "The envelope after Scale, Rise and Fall, as the envelope output and MIDI have it.";
        shown.insert(2, ("Slowed", theme::CONTROL, help));
    }
    if settings.voice_only && settings.uses(Id::VoiceOnly) {
        let help = "Where Trundle hears someone speak or sing. Elsewhere the key does not count.";
        shown.insert(1, ("Voice", theme::VOICE, help));
    }
    widgets::legend(ui, rect.left_center() + vec2(6.0, 0.0), right, &shown);
}

/// Zoomed in to the right, on a logarithmic scale.
fn zoom_slider(ui: &Ui, rect: Rect, view: &mut View) {
    let track = Rect::from_min_max(rect.min + vec2(50.0, 0.0), rect.max - vec2(10.0, 0.0));
    let logs = View::SPANS_MS.end().ln()..=View::SPANS_MS.start().ln();
    let response = ui.interact(
        track.expand2(vec2(6.0, 0.0)),
        ui.scope_id().with("zoom"),
        Sense::click_and_drag(),
    );
    response.widget_info(|| WidgetInfo::slider(true, view.span_ms.into(), "Zoom"));
    if response.double_clicked() {
        view.span_ms = View::default().span_ms;
    } else if let Some(pointer) = response.interact_pointer_pos() {
        view.zoom_to(egui::remap(pointer.x, track.x_range(), logs.clone()).exp());
    }
    view.zoom_to(view.span_ms / ZOOM_STEP.powf(widgets::arrow_steps(ui, &response)));

    let (painter, y) = (ui.painter(), rect.center().y);
    let span = if view.span_ms < 999.5 {
        format!("{:.0} ms", view.span_ms)
    } else {
        format!("{:.1} s", view.span_ms / 1000.0)
    };
    theme::text(
        painter,
        pos2(track.left() - 9.0, y),
        Align2::RIGHT_CENTER,
        span,
        SMALL,
        theme::TEXT,
    );
    painter.hline(track.x_range(), y, (3.0, theme::HOVERED));
    painter.circle_filled(
        pos2(egui::remap(view.span_ms.ln(), logs, track.x_range()), y),
        5.5,
        theme::ACCENT,
    );
    if response.has_focus() {
        theme::focus_ring(painter, response.rect);
    }
    response.help(
        "The time across the scope. Zoom in to see the circle. Scrolling over the scope zooms too.",
    );
}
