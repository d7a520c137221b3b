//! Parsers for numeric flags. All take what the plugin's boxes take: `1k`, `100Hz`, `1.5s`, `29,97`.

use std::ops::RangeInclusive;

use trundle_dsp::Unit;
use trundle_dsp::analysis::parse_seconds;

pub fn number(
    unit: Unit,
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let symbol = if unit == Unit::Ratio { "" } else { unit.symbol() };
        let advice = if text.contains(',') { "; write three decimals with a point" } else { "" };
        let fault = || {
            format!("it must be a number from {} to {} {symbol}", range.start(), range.end())
                .trim()
                .to_owned()
                + advice
        };
        unit.read(text).filter(|value| range.contains(value)).ok_or_else(fault)
    }
}

/// It also takes `MHz` and `GHz`.
pub fn hertz(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let scaled = [("M", 1e6), ("G", 1e9)].into_iter().find_map(|(prefix, factor)| {
            Some(
                Unit::Ratio.read(text.trim().trim_end_matches("Hz").strip_suffix(prefix)?)?
                    * factor,
            )
        });
        number(Unit::Hz(0.0), range.clone())(&scaled.map_or(text.to_owned(), |hz| hz.to_string()))
    }
}

/// A time of at least `least` ms, in any unit from `ps` to `d`.
pub fn milliseconds(least: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let other = parse_seconds(text).filter(|_| Unit::Ms.read(text).is_none());
        number(Unit::Ms, least..=1e13)(
            &other.map_or(text.to_owned(), |time| (1000.0 * time).to_string()),
        )
    }
}

pub fn whole(range: RangeInclusive<usize>) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |text| {
        let value = Unit::Ratio
            .read(text)
            .filter(|value| *value >= 0.0 && (value - value.round()).abs() < 1e-6);
        let value = value.map(|value| value.round() as usize).filter(|value| range.contains(value));
        value.ok_or_else(|| {
            format!("it must be a whole number from {} to {}", range.start(), range.end())
        })
    }
}
