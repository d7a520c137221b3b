//! Columns of numbers in a text file, as instruments and spreadsheets save them. `cells` finds the rows
//! and the cells, `numbers` reads a cell, and `time` finds the rate.

mod cells;
mod numbers;
mod time;

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

use super::{Decoder, Format, Opened, ReadOptions};
use crate::{Block, MOST_CHANNELS, printable, text};
use cells::Rows;
use numbers::Cell;

/// A day of two leads at 250 Hz takes about this much.
const MOST_BYTES: u64 = 512 << 20;
/// A table's shape is taken from the commonest of its first rows.
const SAMPLED_ROWS: usize = 500;

/// Whether a file that starts with `start` is text.
pub(super) fn is_text(start: &[u8]) -> bool {
    let is_printable =
        |c: char| !c.is_control() || c.is_whitespace() || c == '\x1a' || !c.is_ascii();
    // Sound in 16 bits is valid UTF-16 as a rule, but little of it is ASCII.
    let text = text::decode_leniently(start);
    !text.is_empty()
        && text.chars().all(is_printable)
        && 2 * text.chars().filter(char::is_ascii).count() > text.chars().count()
}

struct Column {
    /// From 0.
    place: usize,
    heading: String,
    /// NaN where a cell is empty.
    values: Vec<f64>,
    has_clock_times: bool,
}

/// Which cells of a row are numbers or times.
fn shape(row: &[&str]) -> Vec<bool> {
    let mut shape: Vec<bool> =
        row.iter().map(|cell| matches!(Cell::of(cell), Cell::Number | Cell::Clock(_))).collect();
    shape.truncate(shape.iter().rposition(|&is_number| is_number).map_or(0, |last| last + 1));
    shape
}

pub(super) fn open(source: impl Read, options: &ReadOptions) -> Result<Opened> {
    let text = text::decode_leniently(&text::read_from(source, MOST_BYTES)?);
    let rows = Rows::new(&text)?;
    let mut shapes: Vec<Vec<bool>> = rows
        .lines()
        .take(SAMPLED_ROWS)
        .map(|(_, line)| rows.with_cells(line, shape))
        .filter(|shape| !shape.is_empty())
        .collect();
    shapes.sort();
    let usual = shapes
        .chunk_by(PartialEq::eq)
        .max_by_key(|alike| (alike.len(), alike[0].len()))
        .context("it is not audio, but text with no column of numbers")?;
    let (mut columns, lines, remarks) = read_columns(&rows, &usual[0])?;

    let measured = time::take_rate(&mut columns, &lines, options.sample_rate.is_none())?;
    let sample_rate = options
        .sample_rate
        .or(measured)
        .context("it has no time column; give its rows a second with --sample-rate")?;
    columns.retain(|column| !column.has_clock_times);
    if let Some(wanted) = &options.column {
        let is_wanted = |column: &Column| {
            column.heading.to_lowercase() == wanted.trim().to_lowercase()
                || wanted.trim().parse() == Ok(column.place + 1)
        };
        let names: Vec<String> = columns
            .iter()
            .map(|column| {
                format!("{} {}", column.place + 1, printable(&column.heading)).trim().to_owned()
            })
            .collect();
        columns.retain(is_wanted);
        ensure!(
            !columns.is_empty(),
            "it has no column of samples called `{}`, only: {}",
            printable(wanted),
            names.join(", ")
        );
    }
    ensure!(!columns.is_empty(), "it has times, and no column of samples");
    let format = Format {
        sample_rate,
        channels: columns.len(),
        frames: Some(lines.len() as u64),
        is_exact: true,
    }
    .check()?;
    let samples = columns
        .into_iter()
        .map(|column| column.values.into_iter().map(|value| value as f32).collect());
    Ok(Opened { remarks, is_table: true, ..Opened::new(format, Whole(samples.collect())) })
}

/// Returns the columns that are numbers in `usual`, each row's line, and remarks.
fn read_columns(rows: &Rows, usual: &[bool]) -> Result<(Vec<Column>, Vec<usize>, Vec<String>)> {
    let column = |place: usize| Column {
        place,
        heading: String::new(),
        values: Vec::new(),
        has_clock_times: false,
    };
    let mut columns: Vec<Column> =
        (0..usual.len()).filter(|&place| usual[place]).map(column).collect();
    ensure!(
        columns.len() <= MOST_CHANNELS + 1,
        "it has {} columns, and {MOST_CHANNELS} can be read; put the samples down a column, not along a row",
        columns.len()
    );
    let is_data = |cells: &[&str]| shape(cells) == usual;
    let (first, _) =
        rows.lines().find(|(_, line)| rows.with_cells(line, is_data)).unwrap_or_default();
    let marks = rows.marks(first)?;

    let (mut lines, mut footer, mut remarks) = (Vec::new(), None, Vec::new());
    let mut headings = [vec![String::new(); columns.len()], vec![String::new(); columns.len()]];
    for (number, line) in rows.lines() {
        rows.with_cells(line, |cells| {
            let cell = |column: &Column| cells.get(column.place).copied().unwrap_or_default();
            let has_words = columns.iter().any(|column| Cell::of(cell(column)) == Cell::Words);
            let is_narrow = cells.len() < usual.len();
            // Right under the headings, numbers beside words are a damaged first row.
            let is_damaged = number + 1 == first
                && !is_narrow
                && !shape(cells).is_empty()
                && headings[1].iter().all(|heading| Cell::of(heading) == Cell::Words);
            if lines.is_empty()
                && number < first
                && !is_damaged
                && (has_words || is_narrow || shape(cells).is_empty())
            {
                if !is_narrow {
                    headings.swap(0, 1);
                    headings[1] = columns.iter().map(|column| cell(column).to_owned()).collect();
                }
                return Ok(());
            } else if has_words {
                footer.get_or_insert_with(|| {
                    (number, printable(line.chars().take(40).collect::<String>()))
                });
                return Ok(());
            } else if let Some((number, words)) = &footer {
                bail!("line {number} has words among the numbers: `{words}`; take it out");
            }
            ensure!(
                shape(cells).len() <= usual.len(),
                "line {number} has more numbers than the other lines; give each the same columns"
            );
            for column in &mut columns {
                let value = match Cell::of(cell(column)) {
                    Cell::Clock(seconds) => {
                        column.has_clock_times = true;
                        seconds
                    }
                    Cell::Number => marks.read(cell(column)).with_context(|| {
                        format!("line {number}: `{}` is not a number", printable(cell(column)))
                    })?,
                    _ => f64::NAN,
                };
                column.values.push(value);
            }
            lines.push(number);
            Ok(())
        })?;
    }
    for (index, column) in columns.iter_mut().enumerate() {
        // A row of units may stand under the names.
        let [upper, lower] = [&headings[0][index], &headings[1][index]];
        column.heading = if time::is_unit(lower) && !upper.is_empty() {
            format!("{upper} {lower}")
        } else {
            lower.clone()
        };
    }
    if let ([_], Some(gap)) =
        (&columns[..], lines.array_windows().find(|[line, next]| next - line > 1))
    {
        remarks.push(format!("empty lines were passed over, the first at line {}; if they stand for missing samples, write NaN in them", gap[0] + 1));
    }
    remarks.extend(footer.map(|(number, words)| {
        format!("from line {number} on (`{words}`) it is not numbers, and was left out")
    }));
    Ok((columns, lines, remarks))
}

struct Whole(Block);

impl Decoder for Whole {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        block
            .iter_mut()
            .zip(self.0.drain(..))
            .for_each(|(channel, samples)| channel.extend(samples));
        Ok(false)
    }

    fn damage(&self) -> Option<String> {
        None
    }
}
