//! Splits text into rows and cells, whatever stands between them.

use anyhow::{Result, bail};

use super::numbers::{Cell, is_error};

/// A table's separator and shape are taken from about this many rows, spread through it.
const SAMPLED_ROWS: usize = 500;

pub(super) struct Rows<'a> {
    text: &'a str,
    /// `None` for runs of spaces.
    separator: Option<char>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        let with = |separator: Option<char>| Self { text, separator };
        // Excel names the separator in a line of its own.
        let declared = text
            .lines()
            .next()
            .and_then(|line| line.trim_matches('"').strip_prefix("sep=")?.chars().next());
        if declared.is_some() {
            return Ok(with(declared));
        }
        let lines: Vec<&str> = with(None).sample().collect();
        // A date alone is not, or the space before its time of day would seem to be the separator.
        let is_counted = |cell: &str| match Cell::of(cell) {
            Cell::Clock => cell.contains(':'),
            kind => kind == Cell::Number,
        };
        let numbers = |separator: Option<char>| -> usize {
            let count = |cells: &[&str]| cells.iter().filter(|cell| is_counted(cell)).count();
            lines.iter().map(|line| with(separator).with_cells(line, count)).sum()
        };
        let share = |separator: char| {
            lines
                .iter()
                .filter(|line| with(Some(separator)).with_cells(line, |cells| cells.len() > 1))
                .count()
        };
        if let Some(separator) =
            ['\t', ';', '|'].into_iter().find(|&separator| 2 * share(separator) > lines.len())
        {
            return Ok(with(Some(separator)));
        }
        // Commas are decimal marks if the words between the spaces are as many numbers as they are.
        let words: usize = lines.iter().map(|line| line.split_whitespace().count()).sum();
        let (by_spaces, by_commas) = (numbers(None), numbers(Some(',')));
        if share(',') == 0 || (2 * by_spaces > words && 2 * by_spaces > 3 * lines.len()) {
            return Ok(with(Some('\n').filter(|_| numbers(Some('\n')) >= by_spaces)));
        }
        // One comma and no point on each line may be two columns, or one with decimal commas.
        let numeric = || lines.iter().filter(|line| Cell::of(line) == Cell::Number);
        if 2 * numeric().count() <= lines.len()
            || numeric().any(|line| line.contains('.') || line.contains(", "))
        {
            return Ok(with(Some(',')));
        }
        let header = with(None).lines_and_comments().map(|line| line.1);
        let heading = header.take_while(|line| Cell::of(line) != Cell::Number).last();
        let has_fraction = numeric().any(|line| {
            line.split_once(',')
                .is_none_or(|(_, digits)| digits.len() > 1 && digits.starts_with('0'))
        });
        match heading {
            _ if has_fraction => Ok(with(Some('\n'))),
            Some(heading) => Ok(with(Some(if heading.contains(',') { ',' } else { '\n' }))),
            None if by_commas == 0 => Ok(with(Some('\n'))),
            None => bail!(
                "`{}` may be one number or two; add a line of headings, or save it with decimal points",
                lines[0].trim()
            ),
        }
    }

    /// Each line that has something on it, with its number from 1, and whether it is a comment. A comment
    /// comes without its mark.
    fn marked_lines(&self) -> impl Iterator<Item = (usize, &'a str, bool)> + use<'a> {
        let is_blank = |line: &str| {
            line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '\x1a'))
        };
        (1..).zip(self.text.lines()).filter_map(move |(number, line)| {
            let start = line.trim_start();
            let has_error = || start.split([',', ';', '|', '\t', ' ']).next().is_some_and(is_error);
            let comment = start.strip_prefix(['#', '%']).filter(|_| !has_error());
            let line = comment.unwrap_or(line);
            (!is_blank(line)).then_some((number, line, comment.is_some()))
        })
    }

    /// Those that are no comment.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        self.marked_lines().filter(|line| !line.2).map(|(number, line, _)| (number, line))
    }

    /// All of them, since a heading may be a comment too.
    pub fn lines_and_comments(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        self.marked_lines().map(|(number, line, _)| (number, line))
    }

    /// Some of the lines, from the first on, so that a long header does not outweigh the data.
    pub fn sample(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let count = self.text.bytes().filter(|&byte| byte == b'\n').count();
        self.lines().step_by((count / SAMPLED_ROWS) | 1).map(|line| line.1)
    }

    pub fn has_semicolons(&self) -> bool {
        self.separator == Some(';')
    }

    pub fn is_split_by_spaces(&self) -> bool {
        self.separator.is_none()
    }

    /// Gives `work` the cells of `line`, with no quotes or spaces around them.
    pub fn with_cells<T>(&self, line: &str, work: impl FnOnce(&[&str]) -> T) -> T {
        let mut is_quoted = false;
        let splits = |c: char| {
            is_quoted ^= c == '"';
            !is_quoted && self.separator.map_or(c == ' ' || c == '\t', |separator| c == separator)
        };
        let cells = line.split(splits).filter(|cell| self.separator.is_some() || !cell.is_empty());
        let bare = |cell| {
            str::trim_matches(cell, |c: char| {
                c.is_whitespace() || matches!(c, '"' | '\'' | '=' | '\u{200b}' | '\u{feff}')
            })
        };
        work(&cells.map(bare).collect::<Vec<&str>>())
    }
}
