//! A time scale, and times as people write them.

use std::str::FromStr;

use crate::{Error, Unit};

/// Longest first.
const UNITS: [(&str, f64); 8] = [
    ("d", 86_400.0),
    ("h", 3600.0),
    ("min", 60.0),
    ("s", 1.0),
    ("ms", 1e-3),
    ("us", 1e-6),
    ("ns", 1e-9),
    ("ps", 1e-12),
];

/// What counts as the wave, and what as its envelope.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Scale {
    /// The plugin's: periods of 1.5 to 40 ms are the wave.
    Audio,
    /// Found from the samples alone, whatever their rate.
    Auto,
    /// What repeats within this time is bridged, and what is slower is followed.
    Seconds(f64),
}

impl FromStr for Scale {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().to_lowercase().as_str() {
            "audio" => Ok(Self::Audio),
            "auto" => Ok(Self::Auto),
            time => parse_seconds(time)
                .filter(|&seconds| seconds > 0.0)
                .map(Self::Seconds)
                .ok_or_else(|| {
                    Error::value("the scale", "auto, audio, or a time such as 20ms or 1.5s", text)
                }),
        }
    }
}

/// Reads a time in any unit from `ps` to `d`. A bare number is in milliseconds.
pub fn parse_seconds(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase().replace(['µ', 'μ'], "u");
    let with_unit = UNITS
        .iter()
        .find_map(|(unit, seconds)| Some(Unit::Ratio.read(text.strip_suffix(unit)?)? * seconds));
    with_unit.or_else(|| Some(Unit::Ratio.read(&text)? / 1000.0)).filter(|time| time.is_finite())
}

/// A time to three figures, as [`parse_seconds`] reads it.
pub fn format_seconds(seconds: f64) -> String {
    // A minute and a half reads better as seconds.
    let fits = |unit: &&(&str, f64)| seconds >= if unit.1 > 1.0 { 2.0 * unit.1 } else { unit.1 };
    let (unit, size) = UNITS.iter().find(fits).unwrap_or(&UNITS[UNITS.len() - 1]);
    let rounded: f64 = format!("{:.2e}", seconds / size).parse().unwrap_or_default();
    format!("{rounded}{unit}")
}
