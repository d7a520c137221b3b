//! What a session saves, and the repair of whatever it loads.

use std::collections::BTreeMap;

use nice_plug::plugin::{ParamValue, PluginState};
use nice_plug::prelude::Params;
use trundle_dsp::{Id, Kind, Settings};

use crate::params::TrundleParams;
use crate::view::View;

/// A state is about 2 kB. Reading stops a little past this.
pub const MOST_BYTES: usize = 1 << 24;

pub fn fields(view: &View) -> BTreeMap<String, String> {
    let view = serde_json::to_string(view).unwrap_or_default();
    BTreeMap::from([
        ("format".to_owned(), Settings::VERSION.to_string()),
        ("view".to_owned(), view),
    ])
}

/// The same JSON as the framework writes.
pub fn save(params: &TrundleParams) -> serde_json::Result<String> {
    let settings = params.settings();
    let values =
        Id::ALL.iter().map(|&id| (id.parameter().id.to_owned(), typed(id, settings.get(id))));
    serde_json::to_string_pretty(&PluginState {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        params: values.collect(),
        fields: params.serialize_fields(),
    })
}

fn typed(id: Id, value: f32) -> ParamValue {
    match id.parameter().kind {
        Kind::Number { .. } => ParamValue::F32(value),
        Kind::Integer(..) | Kind::Choice(_) => ParamValue::I32(value.round() as i32),
        Kind::Switch => ParamValue::Bool(value >= 0.5),
    }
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
        // Settings are rounded. The knob keeps its exact place, which hosts compare.
        let exact = saved(id).filter(|_| settings.get(id) == as_saved.get(id));
        (id.parameter().id.to_owned(), typed(id, exact.unwrap_or(settings.get(id))))
    };
    state.params = Id::ALL.iter().map(repaired).collect();
}
