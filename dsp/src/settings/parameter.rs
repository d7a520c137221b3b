//! One setting as a user meets it: its range, and its value as text.

use crate::Error;

/// One of the named values of a setting.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Choice {
    /// Its name in presets and on the command line.
    pub id: &'static str,
    /// Its name on screen.
    pub label: &'static str,
    /// What it does.
    pub help: &'static str,
}

/// The unit of a number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unit {
    /// Decibels.
    Db,
    /// Milliseconds.
    Ms,
    /// Percent.
    Percent,
    /// A ratio to one.
    Ratio,
    /// Hertz. At the value held, one end of the range, the filter is off.
    Hz(f32),
}

impl Unit {
    /// Values are rounded to this many steps to the unit. It is far finer than anyone hears, and
    /// makes a value that has been through a host's 0..1 range equal to the one that was typed.
    fn steps(self) -> f64 {
        if matches!(self, Self::Db | Self::Ratio) { 100.0 } else { 10.0 }
    }

    /// What may follow a typed number, and the factor that it stands for. The plain unit is last.
    fn suffixes(self) -> &'static [(&'static str, f64)] {
        match self {
            Self::Db => &[
                ("LUFS", 1.0),
                ("LKFS", 1.0),
                ("LU", 1.0),
                ("dBTP", 1.0),
                ("dBFS", 1.0),
                ("dB", 1.0),
            ],
            Self::Ms => &[("s", 1000.0), ("ms", 1.0)],
            Self::Percent => &[("%", 1.0)],
            Self::Ratio => &[(":1", 1.0)],
            Self::Hz(_) => &[("Hz", 1.0)],
        }
    }

    /// Reads a number as people type it: with or without this unit, with a decimal point or comma, and
    /// with `k` for a thousand.
    pub fn read(self, text: &str) -> Option<f64> {
        let text = plain(text);
        number(&text).or_else(|| {
            self.suffixes().iter().find_map(|(suffix, factor)| {
                Some(number(text.strip_suffix(&plain(suffix))?)? * factor)
            })
        })
    }

    /// The unit as it is written after a number.
    pub fn symbol(self) -> &'static str {
        self.suffixes().last().map_or("", |suffix| suffix.0)
    }
}

/// The values that a setting takes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// A number in a range.
    Number {
        /// The lowest value.
        min: f32,
        /// The value with a knob half way round.
        middle: f32,
        /// The highest value.
        max: f32,
        /// Its unit.
        unit: Unit,
    },
    /// A whole number from the first to the second.
    Integer(u8, u8),
    /// An index into these. A released list never changes, since hosts spread it over 0 to 1.
    Choice(&'static [Choice]),
    /// Off (0) or on (1).
    Switch,
}

/// Describes one field of [`Settings`](crate::Settings). Values of every kind travel as `f32`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Parameter {
    /// Its lasting name in hosts, saved state and presets; with hyphens, its command-line flag.
    pub id: &'static str,
    /// Its name on screen.
    pub name: &'static str,
    /// What it does, in a sentence or two.
    pub help: &'static str,
    /// Its values.
    pub kind: Kind,
}

impl Parameter {
    /// The lowest and the highest value.
    pub fn range(&self) -> (f32, f32) {
        match self.kind {
            Kind::Number { min, max, .. } => (min, max),
            Kind::Integer(min, max) => (min.into(), max.into()),
            Kind::Choice(choices) => (0.0, (choices.len() - 1) as f32),
            Kind::Switch => (0.0, 1.0),
        }
    }

    /// Its unit as it is written. [`Unit`] cannot grow, so the other kinds of decibel go by the setting.
    pub fn symbol(&self) -> &'static str {
        match (self.id, self.kind) {
            ("target_lufs", _) => "LUFS",
            ("over_key", _) => "LU",
            ("ceiling", _) => "dBTP",
            (_, Kind::Number { unit, .. }) => unit.symbol(),
            _ => "",
        }
    }

    /// The nearest value that the setting takes.
    pub(crate) fn nearest(&self, value: f32) -> f32 {
        let steps = if let Kind::Number { unit, .. } = self.kind { unit.steps() } else { 1.0 };
        let (min, max) = self.range();
        // Adding zero turns minus zero into zero.
        ((f64::from(value.clamp(min, max)) * steps).round() / steps) as f32 + 0.0
    }

    /// The value with its unit, in a form that [`parse`](Self::parse) reads back.
    pub fn format(&self, value: f32) -> String {
        let value = self.nearest(value);
        let tenths = (value * 10.0).round() / 10.0 + 0.0;
        match self.kind {
            Kind::Number { unit: Unit::Hz(off), .. } if value == off => "Off".to_owned(),
            // Rounded up, it would read back as off.
            Kind::Number { unit: Unit::Hz(_), .. } if value > 19_990.0 => self.format(19_990.0),
            Kind::Number { unit: Unit::Hz(_), .. } if value >= 999.5 => {
                format!("{:.2} kHz", value / 1000.0)
            }
            Kind::Number { unit: Unit::Ratio, .. } => format!("{tenths:.1}:1"),
            Kind::Number { unit: Unit::Db, .. } => format!("{tenths:.1} {}", self.symbol()),
            Kind::Number { unit, .. } if value < 99.95 => format!("{tenths} {}", unit.symbol()),
            Kind::Number { unit, .. } => format!("{value:.0} {}", unit.symbol()),
            Kind::Integer(..) => format!("{value}"),
            Kind::Choice(choices) => {
                choices.get(value as usize).map_or("", |choice| choice.label).to_owned()
            }
            Kind::Switch => if value == 0.0 { "Off" } else { "On" }.to_owned(),
        }
    }

    /// Reads a value as people type it: in any case, with or without its unit, with a decimal point
    /// or comma. A value out of range is an error.
    pub fn parse(&self, text: &str) -> Result<f32, Error> {
        let (min, max) = self.range();
        self.read(text)
            .filter(|value| (min..=max).contains(value))
            .map(|value| self.nearest(value))
            .ok_or_else(|| Error::value(self.id, self.expected(), format!("`{text}`")))
    }

    /// Like [`parse`](Self::parse), but as on a knob: a value out of range gives the nearest end, as
    /// does "inf", and a level whose range has only one sign takes that sign.
    pub fn parse_clamped(&self, text: &str) -> Option<f32> {
        let Kind::Number { min, max, unit, .. } = self.kind else {
            return self.read(text).map(|value| self.nearest(value));
        };
        let words = text.trim().to_lowercase().replace('\u{2212}', "-");
        let is_endless = ["inf", "\u{221e}"]
            .iter()
            .any(|word| words.trim_start_matches(['+', '-']).starts_with(word));
        let value = match is_endless {
            true if words.starts_with('-') => f32::NEG_INFINITY,
            true => f32::INFINITY,
            false => self.read(text)?,
        };
        Some(self.nearest(match unit {
            Unit::Db if min >= 0.0 => value.abs(),
            Unit::Db if max <= 0.0 && !words.starts_with('+') => -value.abs(),
            _ => value,
        }))
    }

    /// The values that it takes, in words.
    pub fn expected(&self) -> String {
        match self.kind {
            Kind::Number { min, max, unit: Unit::Hz(_), .. } => {
                format!("{min} to {max} Hz, or off")
            }
            Kind::Number { min, max, unit: Unit::Ratio, .. } => format!("{min} to {max}"),
            Kind::Number { min, max, .. } => format!("{min} to {max} {}", self.symbol()),
            Kind::Integer(min, max) => format!("{min} to {max}"),
            Kind::Choice(choices) => {
                let ids: Vec<&str> = choices.iter().map(|choice| choice.id).collect();
                format!("one of {}", ids.join(", "))
            }
            Kind::Switch => "on or off".to_owned(),
        }
    }

    fn read(&self, text: &str) -> Option<f32> {
        let text = plain(text);
        match self.kind {
            Kind::Number { unit: Unit::Hz(off), .. } if text == "off" => Some(off),
            Kind::Number { unit, .. } => {
                unit.read(&text).map(|value| value as f32).filter(|value| value.is_finite())
            }
            Kind::Integer(..) => {
                number(&text).filter(|value| value.fract() == 0.0).map(|value| value as f32)
            }
            Kind::Choice(choices) => {
                // A dotted note value may be written with its dot.
                let id = text
                    .strip_suffix('.')
                    .map_or_else(|| text.clone(), |note| note.to_owned() + "d");
                let is_it = |choice: &Choice| id == choice.id || text == plain(choice.label);
                choices.iter().position(is_it).map(|index| index as f32)
            }
            Kind::Switch => match text.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
        }
    }
}

fn plain(text: &str) -> String {
    text.to_lowercase().replace(char::is_whitespace, "").replace('\u{2212}', "-")
}

/// A finite number. "1,500" is refused: it is 1.5 to some people and 1500 to others.
fn number(text: &str) -> Option<f64> {
    let (text, factor) = text.strip_suffix('k').map_or((text, 1.0), |text| (text, 1000.0));
    if text.split_once(',').is_some_and(|(whole, digits)| {
        digits.len() == 3 && !whole.trim_start_matches(['-', '0']).is_empty()
    }) {
        return None;
    }
    Some(text.replace(',', ".").parse::<f64>().ok()? * factor).filter(|value| value.is_finite())
}
