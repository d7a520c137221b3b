//! What a session saves, and the repair of whatever it loads. It is JSON, laid out as the framework's.

use std::str::FromStr;

use nice_plug::plugin::{ParamValue, PluginState};
use trundle_dsp::{Id, Kind, Settings, Transport};

use crate::params::TrundleParams;
use crate::view::View;

/// A state is about 2 kB. Reading stops a little past this.
const MOST_BYTES: usize = 1 << 24;

pub fn save(params: &TrundleParams) -> serde_json::Result<String> {
    let entry = |&id: &Id| {
        let value = params.store.value(id);
        let typed = match id.parameter().kind {
            Kind::Number { .. } => ParamValue::F32(value),
            Kind::Integer(..) | Kind::Choice(_) => ParamValue::I32(value as i32),
            Kind::Switch => ParamValue::Bool(value != 0.0),
        };
        (id.parameter().id.to_owned(), typed)
    };
    let view = serde_json::to_string(&*params.view())?;
    serde_json::to_string(&PluginState {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        params: Id::ALL.iter().map(entry).collect(),
        fields: [
            ("curve", params.store.settings().curve.to_string()),
            ("format", Settings::VERSION.to_string()),
            ("tempo", params.own_tempo().to_string()),
            ("view", view),
        ]
        .map(|(name, text)| (name.to_owned(), text))
        .into(),
    })
}

/// Loads a state, whatever padding a host has left after it. Returns whether it could.
///
/// An older state gets the values that keep its sound. A value that is missing or makes no sense gets
/// its default: clamping a wild output gain would give +24 dB.
pub fn load(params: &TrundleParams, json: &[u8]) -> bool {
    let first = serde_json::Deserializer::from_slice(json).into_iter::<PluginState>().next();
    let Some(Ok(state)) = first else { return false };
    let mut settings = Settings::default();
    for &id in Id::ALL {
        settings.set(id, saved(&state, id).unwrap_or(id.default_value()));
    }
    let as_saved = settings;
    settings.migrate_from(field(&state, "format").unwrap_or(1));
    params.store.set_curve(field(&state, "curve").unwrap_or_default());
    params.set_own_tempo(field(&state, "tempo").unwrap_or(Transport::USUAL_TEMPO));

    for &id in Id::ALL {
        // Settings are rounded. A knob keeps its exact place, which hosts compare.
        let is_knob = matches!(id.parameter().kind, Kind::Number { .. });
        let exact = saved(&state, id).filter(|_| is_knob && settings.get(id) == as_saved.get(id));
        params.store.set(id, exact.unwrap_or(settings.get(id)));
    }
    params.load_view(View::from_fields(&state.fields));
    true
}

fn field<T: FromStr>(state: &PluginState, name: &str) -> Option<T> {
    state.fields.get(name)?.parse().ok()
}

/// A parameter's value, if the state has one that is in range.
fn saved(state: &PluginState, id: Id) -> Option<f32> {
    let value = match *state.params.get(id.parameter().id)? {
        ParamValue::F32(value) => value,
        ParamValue::I32(value) => value as f32,
        ParamValue::Bool(value) => value.into(),
        ParamValue::String(ref text) => id.parameter().parse(text).ok()?,
    };
    let (min, max) = id.parameter().range();
    let rounding = 1e-5 * (max - min);
    (min - rounding..=max + rounding).contains(&value).then(|| value.clamp(min, max))
}

/// All of a host's stream. `read` fills a part, and returns how much of it, or less than one to end.
pub fn read_stream(mut read: impl FnMut(&mut [u8]) -> i64) -> Vec<u8> {
    let (mut bytes, mut part) = (Vec::new(), [0; 4096]);
    while bytes.len() <= MOST_BYTES {
        let count = read(&mut part);
        match part.get(..count as usize) {
            None | Some([]) => break,
            Some(filled) => bytes.extend(filled),
        }
    }
    bytes
}

/// `write` returns how much of a part the host has taken. Returns whether it took all of `bytes`.
pub fn write_stream(mut bytes: &[u8], mut write: impl FnMut(&[u8]) -> i64) -> bool {
    while !bytes.is_empty() {
        let count = write(bytes);
        let Some(rest) = bytes.get(count as usize..).filter(|_| count > 0) else { return false };
        bytes = rest;
    }
    true
}
