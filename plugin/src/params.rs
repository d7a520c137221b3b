//! The host's parameters, made from the engine's table of settings.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::params::InternalParamMut;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use trundle_dsp::{Id, Kind, Lookahead, Settings};

use crate::journal::Journal;
use crate::outbox::Outbox;
use crate::state;
use crate::view::View;

/// One parameter. A choice is an integer with names.
pub enum Control {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// Evaluates `$body` with `$param` bound to whichever kind of parameter `$control` holds.
macro_rules! with_param {
    ($control:expr, $param:ident => $body:expr) => {
        match $control {
            $crate::params::Control::Float($param) => $body,
            $crate::params::Control::Int($param) => $body,
            $crate::params::Control::Bool($param) => $body,
        }
    };
}
pub(crate) use with_param;

impl Control {
    fn new(id: Id, changed: &Arc<AtomicBool>) -> Self {
        let (parameter, default) = (id.parameter(), id.default_value());
        let changed = Arc::clone(changed);
        let notify = move || changed.store(true, Ordering::Release);
        match parameter.kind {
            Kind::Number { min, middle, max, .. } => {
                let factor = 0.5f32.log((middle - min) / (max - min));
                let param = FloatParam::new(
                    parameter.name,
                    default,
                    FloatRange::Skewed { min, max, factor },
                )
                .with_value_to_string(Arc::new(|value| parameter.format(value)))
                .with_string_to_value(Arc::new(|text| parameter.parse_clamped(text)));
                Self::Float(param.with_callback(Arc::new(move |_| notify())))
            }
            Kind::Integer(..) | Kind::Choice(_) => {
                let (min, max) = parameter.range();
                let param = IntParam::new(
                    parameter.name,
                    default as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_value_to_string(Arc::new(|value| parameter.format(value as f32)))
                .with_string_to_value(Arc::new(|text| {
                    parameter.parse_clamped(text).map(|value| value as i32)
                }))
                .with_callback(Arc::new(move |_| notify()));
                // The lookahead is the latency, which a host cannot follow during playback.
                Self::Int(if id == Id::Lookahead { param.non_automatable() } else { param })
            }
            Kind::Switch => {
                let param = BoolParam::new(parameter.name, default != 0.0)
                    .with_callback(Arc::new(move |_| notify()));
                Self::Bool(if id == Id::Bypass { param.make_bypass() } else { param })
            }
        }
    }

    /// The value with the host's modulation, as [`Settings::get`] would give it.
    pub fn value(&self) -> f32 {
        match self {
            Self::Float(param) => param.value(),
            Self::Int(param) => param.value() as f32,
            Self::Bool(param) => param.value().into(),
        }
    }

    /// Where the knob stands, from 0 to 1, without the host's modulation.
    pub fn position(&self) -> f32 {
        with_param!(self, param => param.unmodulated_normalized_value())
    }

    /// What CLAP multiplies a position by.
    pub fn steps(&self) -> f32 {
        with_param!(self, param => param.step_count().unwrap_or(1) as f32)
    }

    /// Any thread may call this and the next two. They ignore what is not a number.
    pub fn set_position(&self, position: f32) {
        if position.is_finite() {
            // SAFETY: the parameter is alive, and its values are atomic.
            unsafe {
                with_param!(self, param => param._internal_set_normalized_value(position.clamp(0.0, 1.0)))
            };
        }
    }

    pub fn modulate(&self, offset: f32) {
        if offset.is_finite() {
            // SAFETY: as above.
            unsafe { with_param!(self, param => param._internal_modulate_value(offset)) };
        }
    }

    /// Takes a value of its own type, as [`state::repair`] leaves them.
    pub fn restore(&self, saved: &ParamValue) {
        // SAFETY: as above.
        unsafe {
            match (self, saved) {
                (Self::Float(param), &ParamValue::F32(value)) => {
                    param._internal_set_plain_value(value)
                }
                (Self::Int(param), &ParamValue::I32(value)) => {
                    param._internal_set_plain_value(value)
                }
                (Self::Bool(param), &ParamValue::Bool(value)) => {
                    param._internal_set_plain_value(value)
                }
                _ => false,
            };
        }
    }

    /// Where `value` is on the knob, from 0 to 1.
    pub fn position_of(&self, value: f32) -> f32 {
        match self {
            Self::Float(param) => param.preview_normalized(value),
            Self::Int(param) => param.preview_normalized(value as i32),
            Self::Bool(_) => value,
        }
    }
}

pub struct TrundleParams {
    /// Indexed by `Id as usize`. It never grows: hosts hold pointers into it.
    controls: Box<[Control]>,
    /// Set when any value changes, so that a block of one sample need not read them all.
    changed: Arc<AtomicBool>,
    /// These two are never touched by the audio thread.
    view: Mutex<View>,
    journal: Mutex<Journal>,
    pub outbox: Outbox,
}

impl Default for TrundleParams {
    fn default() -> Self {
        let changed = Arc::default();
        Self {
            controls: Id::ALL.iter().map(|&id| Control::new(id, &changed)).collect(),
            changed,
            view: Mutex::default(),
            journal: Mutex::default(),
            outbox: Outbox::default(),
        }
    }
}

impl TrundleParams {
    pub fn control(&self, id: Id) -> &Control {
        &self.controls[id as usize]
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        Id::ALL.iter().for_each(|&id| settings.set(id, self.control(id).value()));
        settings
    }

    pub fn lookahead(&self) -> Lookahead {
        let index = self.control(Id::Lookahead).value() as usize;
        Lookahead::ALL[index.min(Lookahead::ALL.len() - 1)]
    }

    /// Whether any value has changed since the last call.
    pub fn take_changed(&self) -> bool {
        self.changed.load(Ordering::Relaxed) && self.changed.swap(false, Ordering::Acquire)
    }

    pub fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

// SAFETY: the pointers lead into `controls`, which stays in place for as long as `self` lives.
unsafe impl Params for TrundleParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |&id: &Id| {
            (
                id.parameter().id.to_owned(),
                with_param!(self.control(id), param => param.as_ptr()),
                // Groups would reorder the parameters in hosts built on JUCE, some of which save an
                // index. CLAP always saves the ID, and gets the groups in `formats`.
                String::new(),
            )
        };
        Id::ALL.iter().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::fields(&self.view())
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        *self.view() = View::from_fields(fields);
        *self.journal() = Journal::default();
    }
}
