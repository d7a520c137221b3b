//! What a cell holds, with a decimal point or a decimal comma.

use anyhow::{Result, bail};

use crate::printable;

/// What may stand between groups of three digits, besides the mark that is not the decimal one.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cell {
    /// Empty, or marked as missing.
    Missing,
    Number,
    /// A time of day or a duration, in seconds.
    Clock(f64),
    Words,
}

impl Cell {
    pub fn of(text: &str) -> Self {
        let text = text.trim();
        if Marks::POINT.read(text).or_else(|| Marks::COMMA.read(text)).is_some() {
            Self::Number
        } else if ["", "nan", "na", "n/a", "#n/a", "null", "-", "inf", "-inf"]
            .iter()
            .any(|mark| text.eq_ignore_ascii_case(mark))
        {
            Self::Missing
        } else {
            clock_seconds(text).map_or(Self::Words, Self::Clock)
        }
    }
}

/// From "12:03:07.25", "3:07,25" or "2024-05-01T12:03:07.25Z". The date is left out.
fn clock_seconds(text: &str) -> Option<f64> {
    let text = text.trim_matches(['[', ']']).trim_end_matches('Z');
    let clock = text.split([' ', 'T']).find(|part| part.contains(':'))?.split(['+', '-']).next()?;
    let mut parts = clock
        .split(':')
        .map(|part| part.replace(',', ".").parse::<f64>().ok().filter(|value| value.is_finite()));
    parts
        .try_fold(0.0, |sum, part| Some(60.0 * sum + part?))
        .filter(|_| text.starts_with(|c: char| c.is_ascii_digit()))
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

    pub fn read(self, text: &str) -> Option<f64> {
        let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
        if !text.contains(self.group)
            && let Some(value) = finite(text)
        {
            return Some(value);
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
    pub fn note(&mut self, line: usize, cells: &[&str]) {
        for cell in cells.iter().filter(|cell| cell.contains(['.', ','])) {
            let place = match [Marks::POINT, Marks::COMMA].map(|marks| marks.read(cell).is_some()) {
                [true, false] => 0,
                [false, true] => 1,
                [true, true] => 2,
                [false, false] => continue,
            };
            self.0[place].get_or_insert_with(|| (line, printable(cell)));
        }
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
