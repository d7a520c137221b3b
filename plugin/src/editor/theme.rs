//! Colours, type and panels. The traces use Okabe and Ito's colours, which stay distinct for
//! colour-blind users, and each also differs from its neighbours in place, weight or dashes.

use egui::{
    Align2, Color32, Context, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, TextStyle, Theme,
    Visuals, vec2,
};

pub const BACKGROUND: Color32 = Color32::from_rgb(15, 17, 22);
pub const PANEL: Color32 = Color32::from_rgb(27, 31, 39);
pub const WELL: Color32 = Color32::from_rgb(10, 12, 16);
pub const RAISED: Color32 = Color32::from_rgb(43, 49, 61);
pub const HOVERED: Color32 = Color32::from_rgb(58, 66, 82);
pub const GRID: Color32 = Color32::from_rgb(31, 36, 46);
pub const TEXT: Color32 = Color32::from_rgb(236, 239, 244);
pub const DIM: Color32 = Color32::from_rgb(160, 169, 185);
pub const WAVE: Color32 = Color32::from_rgb(96, 110, 136);

/// Each has one meaning in every view. The key is pink, and paler where it is measured.
pub const KEY: Color32 = Color32::from_rgb(204, 121, 167);
pub const FRONTIER: Color32 = Color32::from_rgb(240, 190, 220);
pub const ENVELOPE: Color32 = TEXT;
/// The main is grey before and blue after.
pub const BEFORE: Color32 = Color32::from_rgb(84, 94, 114);
pub const AFTER: Color32 = Color32::from_rgb(50, 136, 190);
/// The gain is orange, and paler outside the band.
pub const GAIN: Color32 = Color32::from_rgb(230, 159, 0);
pub const OUTSIDE: Color32 = Color32::from_rgb(250, 216, 150);
/// What sets off a duck: the threshold, or a trigger.
pub const THRESHOLD: Color32 = Color32::from_rgb(240, 228, 66);
/// A hit that was too weak: the colour of one that counts, faintly.
pub const PASSED_OVER: Color32 = Color32::from_rgba_premultiplied(72, 68, 20, 77);
pub const FOLLOWER: Color32 = Color32::from_rgb(0, 158, 115);
/// The slowed envelope.
pub const CONTROL: Color32 = Color32::from_rgb(170, 230, 120);
pub const VOICE: Color32 = Color32::from_rgb(64, 224, 208);
pub const ALERT: Color32 = Color32::from_rgb(255, 112, 102);
/// A control that is on.
pub const ACCENT: Color32 = Color32::from_rgb(86, 180, 233);

/// A name, its colour and its help.
pub type Legend = (&'static str, Color32, &'static str);
pub const KEY_LEGEND: Legend =
    ("Key", KEY, "The sound that Trundle listens to, after its gain and filters.");
pub const BEFORE_LEGEND: Legend =
    ("Main before", BEFORE, "The track that Trundle is on, as it comes in.");
pub const AFTER_LEGEND: Legend = ("After", AFTER, "The track that Trundle is on, as it goes out.");
pub const OUTSIDE_LEGEND: Legend =
    ("Outside", OUTSIDE, "The gain below Band from and above Band to.");

/// `share` of a colour over a display's background. It is opaque, so that overlaps do not show.
pub fn faint(colour: Color32, share: f32) -> Color32 {
    WELL.lerp_to_gamma(colour, share)
}

pub const SMALL: f32 = 11.0;
pub const BODY: f32 = 13.0;
/// Between panels, and around them.
pub const GAP: f32 = 8.0;
/// Of buttons and menus.
pub const FIELD_HEIGHT: f32 = 24.0;
pub const ROUNDING: f32 = 5.0;

/// Styles egui's own widgets, which appear in menus, to match.
pub fn install(context: &Context) {
    context.set_theme(Theme::Dark);
    context.all_styles_mut(|style| {
        style.visuals = Visuals {
            window_fill: PANEL,
            window_stroke: Stroke::new(1.0, HOVERED),
            extreme_bg_color: WELL,
            ..Visuals::dark()
        };
        style.visuals.selection.bg_fill = ACCENT.gamma_multiply(0.35);
        style.visuals.selection.stroke = Stroke::new(1.0, TEXT);
        let widgets = &mut style.visuals.widgets;
        for (state, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
        ] {
            state.weak_bg_fill = fill;
            state.fg_stroke.color = TEXT;
        }
        // Blinking would keep a hidden window drawing.
        style.visuals.text_cursor.blink = false;
        style.spacing.button_padding = vec2(8.0, 4.0);
        style.interaction.selectable_labels = false;
        for text in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(text, FontId::proportional(BODY));
        }
    });
}

/// Writes one line, and returns where it went.
pub fn text(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    words: impl ToString,
    size: f32,
    colour: Color32,
) -> Rect {
    painter.text(at, anchor, words, FontId::proportional(size), colour)
}

/// Draws a panel with a title, and returns the room under the title.
pub fn panel(painter: &Painter, rect: Rect, title: &str) -> Rect {
    painter.rect_filled(rect, 8.0, PANEL);
    text(
        painter,
        rect.min + vec2(12.0, 13.0),
        Align2::LEFT_CENTER,
        title.to_uppercase(),
        SMALL - 0.5,
        DIM,
    );
    Rect::from_min_max(rect.min + vec2(6.0, 24.0), rect.max - vec2(6.0, 6.0))
}

/// Marks the widget that the keyboard is on.
pub fn focus_ring(painter: &Painter, rect: Rect) {
    painter.rect_stroke(rect, ROUNDING, Stroke::new(1.0, ACCENT), StrokeKind::Inside);
}
