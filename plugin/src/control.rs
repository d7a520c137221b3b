//! One parameter as the framework describes it to hosts: its name, its text, and where each value
//! lies between 0 and 1. The value that it holds is never read; [`Store`](crate::store::Store) has it.

use std::sync::Arc;

use nice_plug::prelude::*;
use trundle_dsp::{Id, Kind};

/// A choice is an integer with names.
pub enum Control {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// Evaluates `$body` with `$param` bound to whichever kind of parameter `$control` holds.
macro_rules! with_param {
    ($control:expr, $param:ident => $body:expr) => {
        match $control {
            $crate::control::Control::Float($param) => $body,
            $crate::control::Control::Int($param) => $body,
            $crate::control::Control::Bool($param) => $body,
        }
    };
}
pub(crate) use with_param;

impl Control {
    pub fn new(id: Id) -> Self {
        let (parameter, default) = (id.parameter(), id.default_value());
        match parameter.kind {
            Kind::Number { min, middle, max, .. } => {
                let factor = 0.5f32.log((middle - min) / (max - min));
                Self::Float(
                    FloatParam::new(
                        parameter.name,
                        default,
                        FloatRange::Skewed { min, max, factor },
                    )
                    .with_value_to_string(Arc::new(|value| parameter.format(value)))
                    .with_string_to_value(Arc::new(|text| parameter.parse_clamped(text))),
                )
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
                }));
                // The lookahead is the latency, which a host cannot follow during playback.
                Self::Int(if id == Id::Lookahead { param.non_automatable() } else { param })
            }
            Kind::Switch => {
                let param = BoolParam::new(parameter.name, default != 0.0);
                Self::Bool(if id == Id::Bypass { param.make_bypass() } else { param })
            }
        }
    }

    /// What CLAP multiplies a position by.
    pub fn steps(&self) -> f32 {
        with_param!(self, param => param.step_count().unwrap_or(1) as f32)
    }

    /// Where `value` is on the knob, from 0 to 1.
    pub fn position_of(&self, value: f32) -> f32 {
        match self {
            Self::Float(param) => param.preview_normalized(value),
            Self::Int(param) => param.preview_normalized(value as i32),
            Self::Bool(_) => value,
        }
    }

    /// The value at a position, or at the end that it lies beyond.
    pub fn value_at(&self, position: f32) -> f32 {
        let position = position.clamp(0.0, 1.0);
        match self {
            Self::Float(param) => param.preview_plain(position),
            Self::Int(param) => param.preview_plain(position) as f32,
            Self::Bool(param) => param.preview_plain(position).into(),
        }
    }
}
