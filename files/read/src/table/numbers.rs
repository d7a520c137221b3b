//! What a cell holds, with a decimal point or a decimal comma.

use anyhow::{Result, bail};
use trundle_save::printable;

use super::clock::is_clock;

const MISSING: [&str; 11] =
    ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "inf", "-inf"];
/// What may stand between groups of three digits, besides the mark that is not the decimal one.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cell {
    /// Empty, or marked as missing.
    Missing,
    Number,
    /// A date, a time of day or a duration.
    Clock,
    Words,
}

impl Cell {
    pub fn of(text: &str) -> Self {
        let text = text.trim();
        if Marks::read_either(text).is_some() {
            Self::Number
        } else if MISSING.iter().any(|mark| text.eq_ignore_ascii_case(mark)) || is_error(text) {
            Self::Missing
        } else if is_clock(text) {
            Self::Clock
        } else {
            Self::Words
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Clock)
    }
}

/// Whether `text` is what a spreadsheet shows for a formula that failed, in any language: `#DIV/0!`,
/// `#NAME?`, `#WERT!`, `#N/A` or `Err:502`.
pub(super) fn is_error(text: &str) -> bool {
    let is_shouted = |name: &str| !name.contains(|c: char| c.is_lowercase() || c == ' ');
    let is_named =
        |name: &str| name.ends_with(['!', '?']) || ["N/A", "NV", "N/D", "N/B"].contains(&name);
    text.strip_prefix('#').is_some_and(|name| is_shouted(name) && is_named(name))
        || text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok())
}

/// A table's decimal mark, and the other, which may group digits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Marks {
    decimal: char,
    group: char,
}

impl Marks {
    const POINT: Self = Self { decimal: '.', group: ',' };
    const COMMA: Self = Self { decimal: ',', group: '.' };

    pub fn read_either(text: &str) -> Option<f64> {
        Self::POINT.read(text).or_else(|| Self::COMMA.read(text))
    }

    pub fn read(self, text: &str) -> Option<f64> {
        let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
        if !text.contains(self.group)
            && let Some(value) = finite(text)
        {
            return Some(value);
        }
        // A comma with nothing after it parts two cells.
        if text.is_empty() || text.ends_with(',') || text.contains([':', '/']) {
            return None;
        }
        let text = text.replace('\u{2212}', "-");
        let (whole, fraction) = text
            .split_once(self.decimal)
            .map_or((&text[..], None), |(whole, fraction)| (whole, Some(fraction)));
        let groups: Vec<&str> =
            whole.split(|c: char| c == self.group || SPACERS.contains(&c)).collect();
        let lead = groups[0].trim_start_matches(['+', '-']);
        let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let is_grouped = (1..=3).contains(&lead.len())
            && !lead.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3 && is_digits(group));
        (groups.len() == 1 || is_grouped).then_some(())?;
        finite(
            &fraction.map_or_else(
                || groups.concat(),
                |fraction| format!("{}.{fraction}", groups.concat()),
            ),
        )
    }
}

/// What the cells of a table show of its marks: the first that can be read only with a point, only
/// with a comma, and either way, each with its line.
#[derive(Default)]
pub(super) struct Evidence([Option<(usize, String)>; 3]);

impl Evidence {
    pub fn note(&mut self, line: usize, cell: &str) {
        // Most tables show their point at once, and only a comma can then add anything.
        if !cell.contains(',') && (self.0[0].is_some() || !cell.contains('.')) {
            return;
        }
        let place = match [Marks::POINT, Marks::COMMA].map(|marks| marks.read(cell).is_some()) {
            [true, false] => 0,
            [false, true] => 1,
            _ => 2,
        };
        self.0[place].get_or_insert_with(|| (line, printable(cell)));
    }

    /// One table has one kind.
    pub fn marks(self, has_semicolons: bool) -> Result<Marks> {
        match self.0 {
            [Some(point), Some(comma), _] => bail!(
                "line {} has `{}` and line {} has `{}`; use one decimal mark throughout",
                point.0,
                point.1,
                comma.0,
                comma.1
            ),
            [None, Some(_), _] => Ok(Marks::COMMA),
            [None, None, Some((_, cell))] if cell.contains(',') && has_semicolons => {
                Ok(Marks::COMMA)
            }
            [None, None, Some((number, cell))] if cell.contains(',') => bail!(
                "line {number}: the comma in `{cell}` may mark decimals or thousands; save it with decimal points and no grouping"
            ),
            _ => Ok(Marks::POINT),
        }
    }
}
