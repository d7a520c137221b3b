//! What a session saves besides the parameters, and the repair of whatever it loads.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use nice_plug::plugin::{ParamValue, PluginState};
use nice_plug::prelude::Params;
use serde::{Deserialize, Serialize};
use trundle_dsp::{Id, Kind, Settings};

use crate::params::TrundleParams;

/// A state is about 2 kB. Reading stops a little past this.
pub const MOST_BYTES: usize = 1 << 24;

/// How the editor was left. A field that an older state lacks takes its default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// Width and height in logical pixels.
    pub size: [f32; 2],
    /// The time across the scope.
    pub span_ms: f32,
    pub is_decibels: bool,
    pub shows_follower: bool,
    /// The name of the preset last loaded or saved.
    pub preset: String,
}

impl Default for View {
    fn default() -> Self {
        Self {
            size: [1120.0, 740.0],
            span_ms: 1500.0,
            is_decibels: false,
            shows_follower: false,
            preset: String::new(),
        }
    }
}

impl View {
    pub const SMALLEST: [f32; 2] = [880.0, 580.0];
    pub const LARGEST: f32 = 8192.0;
    pub const SPANS_MS: RangeInclusive<f32> = 5.0..=10_000.0;

    pub fn from_fields(fields: &BTreeMap<String, String>) -> Self {
        let mut view: Self =
            fields.get("view").and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
        view.resize(view.size);
        view.zoom_to(view.span_ms);
        view
    }

    pub fn resize(&mut self, size: [f32; 2]) {
        self.size = [0, 1].map(|axis| size[axis].clamp(Self::SMALLEST[axis], Self::LARGEST));
    }

    pub fn zoom_to(&mut self, span_ms: f32) {
        self.span_ms = span_ms.clamp(*Self::SPANS_MS.start(), *Self::SPANS_MS.end());
    }
}

pub fn fields(view: &View) -> BTreeMap<String, String> {
    let view = serde_json::to_string(view).unwrap_or_default();
    BTreeMap::from([
        ("format".to_owned(), Settings::VERSION.to_string()),
        ("view".to_owned(), view),
    ])
}

/// Loads the framework's JSON, whatever padding a host has left after it. Returns whether it could.
pub fn load(params: &TrundleParams, json: &[u8]) -> bool {
    let Some(Ok(mut state)) = serde_json::Deserializer::from_slice(json).into_iter().next() else {
        return false;
    };
    repair(&mut state);
    for &id in Id::ALL {
        params.control(id).restore(&state.params[id.parameter().id]);
    }
    params.deserialize_fields(&state.fields);
    true
}

/// Leaves exactly today's parameters, each of its own type and in range, with the values that keep
/// an older state's sound. One that is missing or makes no sense gets its default: clamping a wild
/// output gain would give +24 dB.
pub fn repair(state: &mut PluginState) {
    let saved = |id: Id| {
        let value = match *state.params.get(id.parameter().id)? {
            ParamValue::F32(value) => value,
            ParamValue::I32(value) => value as f32,
            ParamValue::Bool(value) => value.into(),
            ParamValue::String(ref text) => id.parameter().parse(text).ok()?,
        };
        let (min, max) = id.parameter().range();
        let rounding = 1e-5 * (max - min);
        (min - rounding..=max + rounding).contains(&value).then(|| value.clamp(min, max))
    };
    let mut settings = Settings::default();
    Id::ALL.iter().for_each(|&id| settings.set(id, saved(id).unwrap_or(id.default_value())));
    let as_saved = settings;
    settings
        .migrate_from(state.fields.get("format").and_then(|text| text.parse().ok()).unwrap_or(1));

    let repaired = |&id: &Id| {
        let value = settings.get(id);
        let value = match id.parameter().kind {
            // Settings are rounded. The knob keeps its exact place, which hosts compare.
            Kind::Number { .. } => {
                ParamValue::F32(saved(id).filter(|_| value == as_saved.get(id)).unwrap_or(value))
            }
            Kind::Integer(..) | Kind::Choice(_) => ParamValue::I32(value as i32),
            Kind::Switch => ParamValue::Bool(value != 0.0),
        };
        (id.parameter().id.to_owned(), value)
    };
    state.params = Id::ALL.iter().map(repaired).collect();
}
