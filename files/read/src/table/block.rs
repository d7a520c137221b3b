//! Finds the data among a table's rows: the long regular block. What stands above it is a header.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use trundle_dsp::Message;
use trundle_save::{MOST_CHANNELS, printable};

use super::cells::Rows;
use super::clock::DayOrder;
use super::column::Column;
use super::header::Header;
use super::numbers::{Cell, Evidence};

/// This many regular rows in a run are data. A header may have fewer.
const DATA_ROWS: usize = 8;
/// Room for a time column beside each channel.
const MOST_COLUMNS: usize = 2 * MOST_CHANNELS;

pub(super) struct Table<'a> {
    pub header: Header<'a>,
    pub columns: Vec<Column>,
    /// Each row's line.
    pub lines: Vec<usize>,
    pub remarks: Vec<Message>,
}

/// Which cells of a row are numbers or times.
fn shape(row: &[&str]) -> Vec<bool> {
    let mut shape: Vec<bool> = row.iter().map(|cell| Cell::of(cell).is_value()).collect();
    shape.truncate(shape.iter().rposition(|&is_number| is_number).map_or(0, |last| last + 1));
    shape
}

/// How a row compares with the commonest.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// It has words where that has numbers.
    Words,
    /// It lacks some of those numbers.
    Partly,
    Fully,
}

fn fit(cells: &[&str], usual: &[bool]) -> Fit {
    let kinds = (0..usual.len())
        .filter(|&place| usual[place])
        .map(|place| Cell::of(cells.get(place).unwrap_or(&"")));
    kinds.fold(Fit::Fully, |fit, kind| match kind {
        Cell::Words => Fit::Words,
        Cell::Missing if fit == Fit::Fully => Fit::Partly,
        _ => fit,
    })
}

fn excerpt(line: &str) -> String {
    printable(line.trim().chars().take(40).collect::<String>())
}

impl<'a> Table<'a> {
    pub fn read(rows: &Rows<'a>) -> Result<Self> {
        let mut shapes: Vec<Vec<bool>> =
            rows.sample().map(|line| rows.with_cells(line, shape)).collect();
        shapes.retain(|shape| !shape.is_empty());
        shapes.sort();
        let alike =
            shapes.chunk_by(PartialEq::eq).max_by_key(|alike| (alike.len(), alike[0].len()));
        let usual = &alike.context("it is not audio, but text with no column of numbers")?[0];
        ensure!(
            usual.len() <= MOST_COLUMNS,
            "it has {} columns, and {MOST_CHANNELS} can be read; put the samples down a column, not along a row",
            usual.len()
        );
        let mut remarks = Vec::new();
        let block = find_block(rows, usual, &mut remarks)?;
        let mut table = Self {
            header: Header::new(rows, block.start),
            columns: Vec::new(),
            lines: Vec::new(),
            remarks,
        };
        table.read_columns(rows, usual, block)?;
        ensure!(!table.columns.is_empty(), "it has no regular block of numbers");
        table.header.name(rows, &mut table.columns, &mut table.remarks);
        table.unwrap_rows();
        take_stamp(&mut table);
        take_counts(&mut table);
        if let ([_], Some(gap)) =
            (&table.columns[..], table.lines.array_windows().find(|[line, next]| next - line > 1))
        {
            table.remarks.push(format!("empty lines were passed over, the first at line {}; if they stand for missing samples, write NaN in them", gap[0] + 1).into());
        }
        Ok(table)
    }

    fn read_columns(&mut self, rows: &Rows, usual: &[bool], block: Range<usize>) -> Result<()> {
        let lines = || rows.lines().filter(|(number, _)| block.contains(number));
        // By place: how many numbers and words it has, and the line of its first number.
        let mut counts: Vec<(usize, usize, usize)> = Vec::new();
        let (mut evidence, mut order) = (Evidence::default(), DayOrder::default());
        for (number, line) in lines() {
            rows.with_cells(line, |cells| {
                counts.resize(counts.len().max(cells.len().min(MOST_COLUMNS)), (0, 0, usize::MAX));
                for (cell, (numbers, words, first)) in cells.iter().zip(&mut counts) {
                    let kind = Cell::of(cell);
                    (*numbers, *words) = (
                        *numbers + usize::from(kind.is_value()),
                        *words + usize::from(kind == Cell::Words),
                    );
                    match kind {
                        Cell::Number => evidence.note(number, cell),
                        Cell::Clock => order.note(cell),
                        _ => continue,
                    }
                    *first = number.min(*first);
                }
            });
            self.lines.push(number);
        }
        let marks = evidence.marks(rows.has_semicolons())?;
        for (place, &(numbers, words, first)) in counts.iter().enumerate() {
            let is_usual = usual.get(place) == Some(&true);
            // A stray number past the end of the other rows means a separator too many.
            ensure!(
                place < usual.len()
                    || words > 0
                    || !(1..DATA_ROWS).contains(&numbers)
                    || self.header.covers(rows, place),
                "line {first} has more numbers than the other lines; give each the same columns"
            );
            if is_usual || (numbers > words && numbers >= DATA_ROWS) {
                self.columns.push(Column {
                    place,
                    values: Vec::with_capacity(self.lines.len()),
                    ..Column::default()
                });
            }
        }
        ensure!(
            self.columns.len() * self.lines.len() <= super::MOST_BYTES as usize / 2,
            "it has too many cells, counting the empty ones; save fewer columns"
        );
        lines().try_for_each(|(number, line)| {
            rows.with_cells(line, |cells| {
                for column in &mut self.columns {
                    let cell = cells.get(column.place).copied().unwrap_or_default();
                    let value = marks.read(cell).or_else(|| {
                        let before = column.place.checked_sub(1).and_then(|place| cells.get(place));
                        let seconds = order.seconds(cell, before.unwrap_or(&""));
                        column.has_clock_times |= seconds.is_some();
                        seconds
                    });
                    ensure!(
                        value.is_some() || Cell::of(cell) != Cell::Number,
                        "line {number}: `{}` is not a number",
                        printable(cell)
                    );
                    column.values.push(value.unwrap_or(f64::NAN));
                }
                Ok(())
            })
        })
    }

    /// Makes one column of samples that run along the rows, which shows in a header that counts all cells.
    fn unwrap_rows(&mut self) {
        let is_plain = |column: &Column| column.headings.is_empty() && !column.has_clock_times;
        let cells =
            self.columns.iter().flat_map(|column| &column.values).filter(|value| value.is_finite());
        if self.columns.len() < 2
            || !self.columns.iter().all(is_plain)
            || !self.header.counts_samples(cells.count())
        {
            return;
        }
        let along = (0..self.lines.len())
            .flat_map(|row| self.columns.iter().map(move |column| (row, column.values[row])));
        let (lines, values) = along
            .filter(|cell| cell.1.is_finite())
            .map(|(row, value)| (self.lines[row], value))
            .unzip();
        (self.lines, self.columns) = (lines, vec![Column { values, ..Column::default() }]);
    }
}

/// A run of lines with no words where the data has numbers.
struct Run {
    lines: Range<usize>,
    full_rows: usize,
}

/// The lines of the data. Words in the middle of it are an error.
fn find_block(rows: &Rows, usual: &[bool], remarks: &mut Vec<Message>) -> Result<Range<usize>> {
    let (mut runs, mut is_in_run) = (Vec::<Run>::new(), false);
    for (number, line) in rows.lines() {
        let fit = rows.with_cells(line, |cells| fit(cells, usual));
        if fit != Fit::Words && !is_in_run {
            runs.push(Run { lines: number..number, full_rows: 0 });
        }
        is_in_run = fit != Fit::Words;
        if let Some(run) = runs.last_mut().filter(|_| is_in_run) {
            run.lines.end = number + 1;
            run.full_rows += usize::from(fit == Fit::Fully);
        }
    }
    let longest = runs.iter().map(|run| run.full_rows).max().unwrap_or(0);
    let index = runs
        .iter()
        .position(|run| run.full_rows >= longest.min(DATA_ROWS))
        .context("it has no rows of numbers")?;
    let from = |first: usize| rows.lines().skip_while(move |(number, _)| *number < first);
    let among = |words: Range<usize>| {
        let mut lines = from(words.start).take_while(|(number, _)| words.contains(number));
        let (first, line) = lines.next().unwrap_or_default();
        match lines.last() {
            None => format!(
                "line {first} has words among the numbers: `{}`; take it out",
                excerpt(line)
            ),
            Some((last, _)) => format!(
                "lines {first} to {last} have words among the numbers, from `{}` on; take them out, or save each part by itself",
                excerpt(line)
            ),
        }
    };
    let Range { mut start, end } = runs[index].lines;
    if let Some(next) = runs[index + 1..].iter().find(|run| run.full_rows > 0) {
        bail!(among(end..next.lines.start));
    }
    // A few whole rows and then one line with a number in it are the start of the data, damaged.
    if runs[..index].last().is_some_and(|run| run.full_rows > 0 && run.lines.end + 1 == start) {
        let is_damaged =
            |cells: &[&str]| shape(cells).iter().zip(usual).any(|(has, wants)| *has && *wants);
        let is_damaged = from(start - 1).take(1).any(|(_, line)| rows.with_cells(line, is_damaged));
        ensure!(!is_damaged, among(start - 1..start));
    }
    remarks.extend(from(end).next().map(|(number, line)| {
        format!("from line {number} on (`{}`) it is not numbers, and was left out", excerpt(line))
            .into()
    }));

    // Lines of a header can be all numbers too, but not as many as the rows under them have.
    let first: Vec<(usize, usize, Vec<bool>)> = (from(start)
        .take_while(|line| line.0 < end)
        .take(DATA_ROWS))
    .map(|(number, line)| rows.with_cells(line, |cells| (number, cells.len(), shape(cells))))
    .collect();
    if let Some((_, width, last)) = first.last() {
        let has_words = |number: usize| {
            let is_worded = |cells: &[&str]| cells.iter().any(|cell| Cell::of(cell) == Cell::Words);
            from(number).take(1).any(|(_, line)| rows.with_cells(line, is_worded))
        };
        let is_header = |(number, cells, shape): &&(usize, usize, Vec<bool>)| {
            // Notes may stand beside the first rows, past an empty column.
            let start = usual.iter().position(|&is_number| is_number).unwrap_or(0);
            let is_beside = |cells: &[&str]| start > 1 && cells[start - 1].is_empty();
            let has_notes = shape.get(start..) == Some(&usual[start..])
                && from(*number).take(1).any(|(_, line)| rows.with_cells(line, is_beside));
            shape != last
                && shape != usual
                && !has_notes
                && (cells != width || shape.is_empty() || has_words(*number))
        };
        start = first.iter().find(|row| !is_header(row)).map_or(start, |row| row.0);
    }
    Ok(start..end)
}

/// Takes out two first rows that are the start, in seconds since 1970, and the rate.
fn take_stamp(table: &mut Table) {
    let Some(&[start, rate, _, ..]) = table.columns.first().map(|column| &column.values[..]) else {
        return;
    };
    let is_stamped = |column: &Column| {
        column.headings.is_empty()
            && column.values[..2] == [start, rate]
            && column.values[2..].iter().all(|value| value.abs() < 1e-3 * start)
    };
    if (1e9..4e9).contains(&start) && rate > 0.0 && table.columns.iter().all(is_stamped) {
        table.header.stamped = Some((rate, table.lines[1]));
        table.lines.drain(..2);
        table.columns.iter_mut().for_each(|column| drop(column.values.drain(..2)));
    }
}

/// Takes out a first row that only says how many samples each column has.
fn take_counts(table: &mut Table) {
    let counts = |column: &Column| {
        let (first, rest) = column.values.split_first()?;
        let count = rest.iter().filter(|value| value.is_finite()).count();
        first
            .is_finite()
            .then_some(*first == count as f64 && count >= DATA_ROWS && rest[0] != first - 1.0)
    };
    let verdicts: Vec<bool> = table.columns.iter().filter_map(counts).collect();
    if !verdicts.is_empty() && !verdicts.contains(&false) {
        table.lines.remove(0);
        table.columns.iter_mut().for_each(|column| _ = column.values.remove(0));
    }
}
