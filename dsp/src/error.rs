use std::ops::RangeInclusive;

/// The sample rates, in Hz, that the detector and the engine accept.
pub const SAMPLE_RATES: RangeInclusive<f32> = 1_000.0..=768_000.0;

/// Why something could not be set up. Processing itself never fails.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The rate is outside [`SAMPLE_RATES`].
    #[error("a sample rate of {0} Hz is outside {min} to {max} Hz", min = SAMPLE_RATES.start(), max = SAMPLE_RATES.end())]
    SampleRate(f32),
    /// A value is not one that its setting accepts.
    #[error("{name} must be {expected}, not {actual}")]
    Value {
        /// The setting.
        name: &'static str,
        /// What it accepts.
        expected: String,
        /// What it was given.
        actual: String,
    },
    /// The sound has no pseudo-cycles to model.
    #[error("the sound has no steady pitch, so it has no pseudo-cycles to model")]
    Unpitched,
    /// A point of a curve is faulty.
    #[error("point {number} of the curve, `{text}`: {cause}")]
    CurvePoint {
        /// Which point, from 1.
        number: usize,
        /// What it was given as.
        text: String,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// An option was given that the method has no use for. It holds the option's name.
    #[error("the method has no use for `{0}`")]
    Misplaced(&'static str),
    /// There is nothing to fit a curve to.
    #[error("there is no hit in it")]
    NoHit,
    /// The only hit is cut off by the key's end.
    #[error("its only hit is still sounding at the end")]
    NoWholeHit,
}

impl Error {
    pub(crate) fn value(
        name: &'static str,
        expected: impl ToString,
        actual: impl ToString,
    ) -> Self {
        Self::Value { name, expected: expected.to_string(), actual: actual.to_string() }
    }
}
