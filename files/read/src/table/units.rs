//! The words of a heading, and the units among them.

use trundle_dsp::analysis::unit_seconds;

pub(super) fn words(heading: &str) -> Vec<String> {
    heading
        .to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Whether a heading is only a unit, of time or of what instruments commonly measure.
pub(super) fn is_unit(heading: &str) -> bool {
    const OTHERS: [&str; 9] = ["v", "mv", "uv", "µv", "volt", "volts", "mm", "deg", "pa"];
    matches!(&words(heading)[..], [word] if unit_seconds(word).is_some() || OTHERS.contains(&word.as_str()))
}
