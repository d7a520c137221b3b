//! What stands above the data: the columns' names, and perhaps the rate.

use trundle_dsp::Message;
use trundle_dsp::analysis::unit_seconds;
use trundle_save::printable;

use super::cells::Rows;
use super::column::Column;
use super::numbers::{Cell, Marks};
use super::units::is_unit;

/// No header is longer, and only its end is read if one is.
const MOST_LINES: usize = 2000;
/// A name, and a unit or a further name.
const MOST_HEADINGS: usize = 2;

/// How a rate and an interval are called, without what stands between their words.
const RATES: [&str; 15] = [
    "samplingrate",
    "samplerate",
    "samplingfrequency",
    "samplefrequency",
    "samplingfreq",
    "samplespersecond",
    "datarate",
    "scanrate",
    "framerate",
    "acquisitionrate",
    "abtastrate",
    "abtastfrequenz",
    "srate",
    "fs",
    "rate",
];
const INTERVALS: [&str; 15] = [
    "samplinginterval",
    "sampleinterval",
    "samplingperiod",
    "sampleperiod",
    "timeinterval",
    "timeincrement",
    "timestep",
    "xincrement",
    "xincr",
    "increment",
    "interval",
    "deltax",
    "deltat",
    "abtastintervall",
    "dt",
];
/// These mean it only as the whole of a name: a heart rate is not the rate.
const WHOLE_NAMES: [&str; 5] = ["rate", "fs", "increment", "interval", "dt"];
/// Units of a rate, after `k`, `m` or `g`. All but the first two say that a number is the rate.
const RATE_UNITS: [&str; 7] = ["hz", "hertz", "sps", "sa/s", "s/s", "samples/s", "samples/sec"];

pub(super) struct Header<'a> {
    /// With their numbers.
    lines: Vec<(usize, &'a str)>,
    /// A rate that stood in the first rows of the data, and its line.
    pub stamped: Option<(f64, usize)>,
}

/// A word or a number of a line, and the cell that it is in.
struct Token {
    text: String,
    number: Option<f64>,
    place: usize,
}

impl<'a> Header<'a> {
    /// All that is above line `end`.
    pub fn new(rows: &Rows<'a>, end: usize) -> Self {
        let mut lines: Vec<(usize, &str)> =
            rows.lines_and_comments().take_while(|line| line.0 < end).collect();
        lines.drain(..lines.len().saturating_sub(MOST_LINES));
        Self { lines, stamped: None }
    }

    /// Whether its last line has a cell at `place`.
    pub fn covers(&self, rows: &Rows, place: usize) -> bool {
        self.lines.last().is_some_and(|line| rows.with_cells(line.1, |cells| cells.len() > place))
    }

    /// Gives `columns` their headings, from the last lines that have a cell for each.
    pub fn name(&self, rows: &Rows, columns: &mut [Column], remarks: &mut Vec<Message>) {
        let width = columns.last().map_or(0, |column| column.place + 1);
        let damaged = self.damaged_row(rows, columns, width);
        remarks.extend(damaged.map(|(number, line)| {
            format!(
                "line {number} (`{}`) has words among its numbers, and was left out",
                printable(line.trim())
            )
            .into()
        }));
        let mut found: Vec<Vec<String>> = Vec::new();
        for &(_, line) in self.lines.iter().rev().skip(damaged.iter().len()).take(MOST_HEADINGS) {
            // "Labels:= a b c" names them too.
            let line = line
                .split_once(":=")
                .filter(|(key, _)| key.trim().eq_ignore_ascii_case("labels"))
                .map_or(line, |parts| parts.1.trim());
            let (count, names) = rows.with_cells(line, |cells| {
                let names = columns
                    .iter()
                    .map(|column| cells.get(column.place).copied().unwrap_or_default().to_owned());
                (cells.len(), names.collect::<Vec<String>>())
            });
            let is_statement = line.contains(":=")
                || (!found.is_empty()
                    && !found[0].iter().any(|name| is_unit(name))
                    && !found[0][0].is_empty());
            if count < width || (count > width && rows.is_split_by_spaces()) || is_statement {
                break;
            }
            found.push(names);
        }
        // Units stand under the names.
        found.reverse();
        for (index, column) in columns.iter_mut().enumerate() {
            column.headings = found
                .iter()
                .map(|row| row[index].clone())
                .filter(|name| !name.is_empty())
                .collect();
        }
    }

    /// Its last line, if that has numbers right under a whole row of names, and so was meant as data.
    fn damaged_row(
        &self,
        rows: &Rows,
        columns: &[Column],
        width: usize,
    ) -> Option<(usize, &'a str)> {
        let [.., (_, upper), last] = self.lines[..] else { return None };
        let kinds = |line: &str| {
            rows.with_cells(line, |cells| {
                (cells.len() == width).then(|| {
                    columns
                        .iter()
                        .map(|column| Cell::of(cells[column.place]))
                        .collect::<Vec<Cell>>()
                })
            })
        };
        let is_damaged = kinds(upper)?.iter().all(|&kind| kind == Cell::Words)
            && kinds(last.1)?.into_iter().any(Cell::is_value)
            && self.rate(rows, 0).is_none_or(|stated| stated.1 != last.0);
        is_damaged.then_some(last)
    }

    /// Whether it says that there are `count` samples.
    pub fn counts_samples(&self, count: usize) -> bool {
        self.lines.iter().any(|line| line.1.to_lowercase().contains(&format!(" {count} samples")))
    }

    /// The first rate or interval that it states, as a rate, and its line. Of one for each column, it is
    /// the one at `place`.
    pub fn rate(&self, rows: &Rows, place: usize) -> Option<(f64, usize)> {
        let tokens: Vec<Vec<Token>> =
            self.lines.iter().map(|line| rows.with_cells(line.1, tokens)).collect();
        let stated = |index: usize| {
            let below = tokens.get(index + 1).map_or(&[][..], Vec::as_slice);
            let rate = (0..tokens[index].len())
                .find_map(|start| stated(&tokens[index], start, below, place))?;
            (rate.is_finite() && rate > 0.0).then_some((rate, self.lines[index].0))
        };
        self.stamped
            .or_else(|| (0..tokens.len()).find_map(stated))
            .or_else(|| self.rate_over_column(&tokens, place))
            .or_else(|| self.rate_over_frames(&tokens))
    }

    /// A frequency that is all of the cell right over a column is its rate.
    fn rate_over_column(&self, tokens: &[Vec<Token>], place: usize) -> Option<(f64, usize)> {
        let cell: Vec<&Token> =
            tokens.last()?.iter().filter(|token| token.place == place).collect();
        let [Token { number: Some(number), .. }, unit] = cell[..] else { return None };
        // Columns that are only named by frequencies have nothing over those.
        let is_under_a_name = tokens.len() > 1 && *number > 0.0;
        Some((number * hertz(&unit.text)?.0, self.lines.last()?.0)).filter(|_| is_under_a_name)
    }

    /// A lone number under a one-word title, over columns that count frames, is their rate.
    fn rate_over_frames(&self, tokens: &[Vec<Token>]) -> Option<(f64, usize)> {
        let [[_title], [Token { number: Some(rate), .. }]] =
            [&tokens.first()?[..], &tokens.get(1)?[..]]
        else {
            return None;
        };
        let counts_frames = |line: &Vec<Token>| {
            line.iter().map(|token| token.text.as_str()).take(3).eq(["frame", "sub", "frame"])
        };
        tokens.iter().any(counts_frames).then_some((*rate, self.lines[1].0))
    }
}

fn tokens(cells: &[&str]) -> Vec<Token> {
    let mut tokens = Vec::new();
    for (place, cell) in cells.iter().enumerate() {
        let parts = cell.split(|c: char| c.is_whitespace() || "_:=()[]{}\"';".contains(c));
        for part in parts
            .map(|part| part.trim_end_matches([',', '.']).to_lowercase())
            .filter(|part| !part.is_empty())
        {
            // A unit may follow a number with no space.
            let numbered = (1..=part.len().min(40))
                .rev()
                .find_map(|end| Some((Marks::read_either(part.get(..end)?)?, end)));
            let (number, end) = numbered.unzip();
            tokens.extend(number.map(|_| Token { text: String::new(), number, place }));
            let text = part[end.unwrap_or(0)..].replace('-', "");
            tokens.extend((!text.is_empty()).then_some(Token { text, number: None, place }));
        }
    }
    tokens
}

fn hertz(unit: &str) -> Option<(f64, usize)> {
    [("", 1.0), ("k", 1e3), ("m", 1e6), ("g", 1e9)].into_iter().find_map(|(prefix, factor)| {
        Some((
            factor,
            RATE_UNITS.iter().position(|known| Some(*known) == unit.strip_prefix(prefix))?,
        ))
    })
}

/// The rate that `line` states from token `start` on, or with the line `below` it.
fn stated(line: &[Token], start: usize, below: &[Token], place: usize) -> Option<f64> {
    if let (Some(number), Some(unit)) = (line[start].number, line.get(start + 1)) {
        let per_sample = unit
            .text
            .strip_suffix("/sample")
            .and_then(unit_seconds)
            .map(|seconds| 1.0 / (number * seconds));
        return per_sample
            .or(hertz(&unit.text).filter(|unit| unit.1 > 1).map(|unit| number * unit.0));
    }
    let (name, end) = (start + 1..=line.len().min(start + 3)).rev().find_map(|end| {
        let words = &line[start..end];
        let name: String =
            words.iter().map(|word| if word.number.is_some() { "#" } else { &word.text }).collect();
        RATES.iter().chain(&INTERVALS).find(|known| **known == name).map(|name| (*name, end))
    })?;
    let follows_word = start.checked_sub(1).is_some_and(|before| {
        line[before].number.is_none()
            && line[before].place == line[start].place
            && hertz(&line[before].text).is_none()
    });
    if WHOLE_NAMES.contains(&name) && follows_word {
        return None;
    }
    let is_rate = RATES.contains(&name);
    let factor = |token: &Token| {
        if is_rate { hertz(&token.text).map(|unit| unit.0) } else { unit_seconds(&token.text) }
    };
    let between = line[end..]
        .iter()
        .take_while(|token| {
            factor(token).is_some() || ["in", "is", "of", "/"].contains(&token.text.as_str())
        })
        .count();
    let (units, rest) = line[end..].split_at(between);
    let value = match rest.iter().take_while(|token| token.number.is_some()).count() {
        0 if line.iter().any(|token| token.number.is_some()) => return None,
        0 => &below[below.iter().position(|token| token.place == line[start].place)?..],
        count => &rest[rest[..count].iter().position(|token| token.place == place).unwrap_or(0)..],
    };
    let number =
        value[0].number? * units.iter().chain(value.get(1)).find_map(factor).unwrap_or(1.0);
    Some(if is_rate { number } else { 1.0 / number })
}
