//! Columns of numbers in a text file, as instruments and spreadsheets save them. `cells` finds the rows
//! and the cells, and `numbers` and `clock` read a cell. `block` finds the data among the rows, `header`
//! reads what stands above it, and `time` finds the rate.

mod block;
mod cells;
mod clock;
mod column;
mod header;
mod numbers;
mod time;
mod units;

use std::io::Read;
use std::sync::Arc;

use crate::{COLUMN, SAMPLE_RATE};
use anyhow::{Result, ensure};
use trundle_dsp::message;
use trundle_save::{Labels, MOST_CHANNELS, printable, text};

use super::{Opened, ReadOptions, TABLE_RATES, measured};
use block::Table;
use cells::Rows;
use column::Column;

/// A day of two leads at 250 Hz takes about this much.
const MOST_BYTES: u64 = 512 << 20;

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

pub(super) fn open(source: impl Read, options: &ReadOptions) -> Result<Opened> {
    let text = text::decode_leniently(&text::read_from(source, MOST_BYTES)?);
    let rows = Rows::new(&text)?;
    let mut table = Table::read(&rows)?;
    let timers = time::take_timers(&mut table.columns);
    ensure!(!table.columns.is_empty(), "it has times, and no column of samples");
    if let Some(wanted) = &options.column {
        choose(&mut table.columns, wanted)?;
    }
    let timers = time::keep_one_clock(&mut table, timers);
    let timing = time::rate(&rows, &table, &timers, options.sample_rate)?;
    ensure!(
        TABLE_RATES.contains(&timing.rate),
        message!(
            format!("it gives {:e} rows a second", timing.rate),
            ", and from one in 11 days to 100 GHz can be read; give another rate with ",
            SAMPLE_RATE
        )
    );
    ensure!(
        table.columns.len() <= MOST_CHANNELS,
        message!(
            "it has ",
            table.columns.len().to_string(),
            " columns, and {MOST_CHANNELS} can be read; choose one with ",
            COLUMN
        )
    );

    let labels = options.keeps_times.then(|| labels(&rows, &table, timing.shown));
    let Table { columns, mut remarks, .. } = table;
    remarks.extend(timing.remark);
    let values = columns.into_iter().map(|column| column.values).collect();
    let mut opened = measured::open(values, timing.rate, options, remarks);
    opened.notes.extend(timing.note);
    opened.provenance.labels = labels.map(Arc::new);
    Ok(opened)
}

/// Keeps the column that is `wanted`: by its number, by a heading, or by that without its unit.
fn choose(columns: &mut Vec<Column>, wanted: &str) -> Result<()> {
    /// A longer list is no help in one line.
    const MOST_NAMED: usize = 40;
    let text = wanted.trim().to_lowercase();
    let is_called = |column: &Column, cut: &[char]| {
        let bare =
            |heading: &str| heading.split(cut).next().unwrap_or_default().trim().to_lowercase();
        column.headings.iter().any(|heading| bare(heading) == text)
    };
    let tests: [&dyn Fn(&Column) -> bool; 3] = [
        &|column| text.parse() == Ok(column.place + 1),
        &|column| is_called(column, &[]),
        &|column| is_called(column, &['(', '[']),
    ];
    let test = tests.into_iter().find(|test| columns.iter().any(test));
    let names: Vec<String> = columns.iter().take(MOST_NAMED).map(Column::title).collect();
    columns.retain(|column| test.is_some_and(|test| test(column)));
    ensure!(
        !columns.is_empty(),
        "it has no column of samples called `{}`, only: {}",
        printable(wanted),
        names.join(", ")
    );
    Ok(())
}

/// The times are those of the column that is `shown`.
fn labels(rows: &Rows, table: &Table, shown: Option<&Column>) -> Labels {
    let names = table.columns.iter().map(|column| column.name().to_owned());
    let time_name =
        |column: &Column| if column.name().is_empty() { "time" } else { column.name() }.to_owned();
    let headings = [shown.map(time_name).unwrap_or_default()].into_iter().chain(names).collect();
    let mut labels = Labels { headings, ..Labels::default() };
    if let Some(column) = shown {
        let mut wanted = table.lines.iter().peekable();
        for (_, line) in rows.lines().filter(|(number, _)| wanted.next_if_eq(&number).is_some()) {
            rows.with_cells(line, |cells| {
                labels.times.push_str(cells.get(column.place).unwrap_or(&""))
            });
            labels.ends.push(labels.times.len());
        }
    }
    labels
}
