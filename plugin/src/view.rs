//! What a session saves besides the parameters.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use trundle_dsp::Effect;

/// What the scope stands still on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Lock {
    Free,
    Onsets,
    Beat,
    Bar,
}

/// Which preset the controls came from.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    /// Empty for the defaults.
    pub preset: String,
    /// Whether it is the user's and not the factory's. Version 1 did not say.
    pub is_own: Option<bool>,
}

/// The values that each mode has for itself, as they were when it was last left: by the mode's name,
/// and then by the parameter's ID.
pub type Remembered = BTreeMap<String, BTreeMap<String, f32>>;

/// The side of the A/B comparison that is not being heard.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Spare {
    /// By `Id as usize`.
    pub values: Vec<f32>,
    /// As text; empty for the default.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub curve: String,
    pub origin: Origin,
    pub remembered: Remembered,
}

/// What an edit changes besides the parameters.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Desk {
    #[serde(flatten)]
    pub origin: Origin,
    pub remembered: Remembered,
    pub is_b: bool,
    /// `None` until the two sides have first been apart.
    pub spare: Option<Spare>,
}

/// How the editor was left. A field that an older state lacks takes its default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// The window's width and height in logical pixels.
    pub size: [f32; 2],
    /// Logical pixels to a point of the layout.
    pub scale: f32,
    /// The time across the scope.
    pub span_ms: f32,
    pub lock: Lock,
    pub is_decibels: bool,
    pub shows_follower: bool,
    /// In Duck and Shape, and in Unmask.
    pub shows_spectrum: [bool; 2],
    /// In place of the transfer curve.
    pub shows_cycle: bool,
    /// In Shape: whether the scope takes the curve's place, and the steps of the curve's grid.
    pub shows_scope: bool,
    pub grid_steps: u8,
    /// The title of the open page of controls.
    pub page: String,
    #[serde(flatten)]
    pub desk: Desk,
}

impl Default for View {
    fn default() -> Self {
        Self {
            size: [1120.0, 740.0],
            scale: 1.0,
            span_ms: 1500.0,
            lock: Lock::Free,
            is_decibels: false,
            shows_follower: false,
            shows_spectrum: [false, true],
            shows_cycle: false,
            shows_scope: false,
            grid_steps: 16,
            page: String::new(),
            desk: Desk::default(),
        }
    }
}

impl View {
    /// In points.
    pub const SMALLEST: [f32; 2] = [880.0, 580.0];
    pub const LARGEST: f32 = 8192.0;
    pub const SCALES: [f32; 7] = [0.75, 0.9, 1.0, 1.25, 1.5, 1.75, 2.0];
    pub const SPANS_MS: RangeInclusive<f32> = 5.0..=10_000.0;

    pub fn from_fields(fields: &BTreeMap<String, String>) -> Self {
        let mut view: Self =
            fields.get("view").and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
        view.scale = view.scale.clamp(Self::SCALES[0], Self::SCALES[Self::SCALES.len() - 1]);
        view.resize(view.size);
        view.zoom_to(view.span_ms);
        view
    }

    /// Whether the spectrum is shown in `effect`.
    pub fn shows_spectrum_in(&mut self, effect: Effect) -> &mut bool {
        &mut self.shows_spectrum[usize::from(effect == Effect::Unmask)]
    }

    /// In logical pixels.
    pub fn smallest(&self) -> [f32; 2] {
        Self::SMALLEST.map(|side| (side * self.scale).round())
    }

    pub fn resize(&mut self, size: [f32; 2]) {
        self.size = [0, 1].map(|axis| size[axis].clamp(self.smallest()[axis], Self::LARGEST));
    }

    /// The window grows with its contents.
    pub fn rescale(&mut self, scale: f32) {
        let before = std::mem::replace(&mut self.scale, scale);
        self.resize(self.size.map(|side| (side * scale / before).round()));
    }

    pub fn zoom_to(&mut self, span_ms: f32) {
        self.span_ms = span_ms.clamp(*Self::SPANS_MS.start(), *Self::SPANS_MS.end());
    }
}
