//! A time scale, and times as people write them.

use std::str::FromStr;

use crate::{Error, Unit};

/// Longest first, each with its symbol and then its other names.
const UNITS: [(&[&str], f64); 8] = [
    (&["d", "day", "days"], 86_400.0),
    (&["h", "hour", "hours"], 3600.0),
    (&["min", "minute", "minutes"], 60.0),
    (&["s", "sec", "secs", "second", "seconds"], 1.0),
    (&["ms", "msec", "millis", "millisecond", "milliseconds"], 1e-3),
    (&["us", "µs", "μs", "usec", "micros", "microseconds"], 1e-6),
    (&["ns", "nsec", "nanos", "nanoseconds"], 1e-9),
    (&["ps"], 1e-12),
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

/// The length of the unit of time that `word` names in lower case, such as "ms" or "hours".
pub fn unit_seconds(word: &str) -> Option<f64> {
    UNITS.iter().find(|unit| unit.0.contains(&word)).map(|unit| unit.1)
}

/// Reads a time in any unit from `ps` to `d`. A bare number is in milliseconds.
pub fn parse_seconds(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    // The number may end in a letter too, as in "2k".
    let before = |name: &&str| Unit::Ratio.read(text.strip_suffix(name)?);
    let with_unit =
        UNITS.iter().find_map(|(names, seconds)| Some(names.iter().find_map(before)? * seconds));
    with_unit.or_else(|| Some(Unit::Ratio.read(&text)? / 1000.0)).filter(|time| time.is_finite())
}

/// A time to three figures, as [`parse_seconds`] reads it.
pub fn format_seconds(seconds: f64) -> String {
    // A minute and a half reads better as seconds.
    let fits = |unit: &&(&[&str], f64)| seconds >= if unit.1 > 1.0 { 2.0 * unit.1 } else { unit.1 };
    let (names, size) = UNITS.iter().find(fits).unwrap_or(&UNITS[UNITS.len() - 1]);
    let rounded: f64 = format!("{:.2e}", seconds / size).parse().unwrap_or_default();
    format!("{rounded}{}", names[0])
}
