//! Finds a table's times and counters, and its rate from them or from its header.

use crate::SAMPLE_RATE;
use anyhow::{Result, bail};
use trundle_dsp::analysis::unit_seconds;
use trundle_dsp::{Mention, Message, message};

use super::block::Table;
use super::cells::Rows;
use super::clock::DAY_SECONDS;
use super::column::Column;
use super::units::words;

const NAMES: [&str; 19] = [
    "time",
    "t",
    "timestamp",
    "timer",
    "datetime",
    "date",
    "elapsed",
    "epoch",
    "unix",
    "utc",
    "ts",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
    "tijd",
    "время",
    "times",
    "unixtime",
];
/// Words for a column that only counts the rows.
const COUNTERS: [&str; 12] = [
    "index", "sample", "samples", "n", "i", "no", "row", "id", "frame", "sequence", "nseq",
    "counter",
];
/// How far a time may be from its place, in steps. Times are often rounded, but at a half a missing row
/// would go unnoticed.
const UNEVENNESS: f64 = 0.4;
/// The same for a computer's clock, whose steps are all uneven.
const JITTER: f64 = 3.0;
/// How far a header's rate may be from that of the times, as a share. It is often rounded.
const AGREEMENT: f64 = 0.01;

/// The unit of time that stands over `column`. In "m/s" there is none.
fn stated_unit(column: &Column) -> Option<f64> {
    let of = |heading: &String| {
        let is_ratio = heading.contains('/') && !NAMES.contains(&words(heading).first()?.as_str());
        unit_seconds(words(heading).last().filter(|_| !is_ratio)?)
    };
    column.headings.iter().find_map(of)
}

/// The values down to the last that is there.
fn filled(column: &Column) -> &[f64] {
    &column.values
        [..column.values.iter().rposition(|value| value.is_finite()).map_or(0, |last| last + 1)]
}

fn has_word(column: &Column, known: &[&str]) -> bool {
    column
        .headings
        .iter()
        .flat_map(|heading| words(heading))
        .any(|word| known.contains(&word.as_str()))
}

/// A column that is not samples.
pub(super) struct Timer {
    column: Column,
    is_counter: bool,
}

/// Takes the times and the counters out of `columns`.
pub(super) fn take_timers(columns: &mut Vec<Column>) -> Vec<Timer> {
    let (mut timers, mut samples) = (Vec::<Timer>::new(), Vec::new());
    let count = columns.len();
    for column in columns.drain(..) {
        let values = filled(&column);
        let steps = || values.array_windows().map(|[a, b]| b - a);
        let known = || values.iter().filter(|value| value.is_finite());
        let rises = known().is_sorted() && known().next() < values.last();
        // It may stand still, or go round.
        let is_round = |[_, next]: &[f64; 2]| *next == 0.0 || *next == 1.0;
        let counts = steps().any(|step| step == 1.0)
            && values.array_windows().all(|pair| {
                [0.0, 1.0].contains(&(pair[1] - pair[0])) || (pair[1] < pair[0] && is_round(pair))
            });
        let is_leading = samples.is_empty() && timers.len() + 1 < count;
        let is_first = is_leading && timers.iter().all(|timer| timer.is_counter);
        let starts_as_time =
            words(column.name()).first().is_some_and(|word| NAMES.contains(&word.as_str()));
        let is_named = has_word(&column, &NAMES) || stated_unit(&column).is_some();
        let is_counted = has_word(&column, &COUNTERS);
        let is_time = column.has_clock_times
            || (count > 1
                && is_named
                && !(is_counted && counts)
                && (rises || (is_first && starts_as_time)));
        let is_counter = match steps().all(|step| step == 1.0) {
            true => is_leading || (is_counted && count > 1),
            false if is_counted => is_leading && (counts || steps().all(|step| step == 0.0)),
            // With no name it must count every row, and always go round from the same number.
            false => {
                let tops =
                    || values.array_windows().filter(|[a, b]| b - a != 1.0).map(|pair| pair[0]);
                is_leading && counts && tops().all(|top| Some(top) == tops().next() && top > 2.0)
            }
        };
        if is_time || is_counter || (rises && is_leading && timers.is_empty()) {
            timers.push(Timer { column, is_counter: is_counter && !is_time });
        } else {
            samples.push(column);
        }
    }
    *columns = samples;
    timers
}

/// Where sensors have times of their own, keeps the columns that share the first one's. Returns its timers.
pub(super) fn keep_one_clock(table: &mut Table, timers: Vec<Timer>) -> Vec<Timer> {
    let times: Vec<&Column> =
        timers.iter().filter(|timer| !timer.is_counter).map(|timer| &timer.column).collect();
    // A column's times are the nearest to its left, unless the table starts with samples and ends with times.
    let [start, end] = [0, table.columns.len() - 1].map(|index| table.columns[index].place);
    let come_after = times.iter().all(|times| times.place > start)
        && times.iter().any(|times| times.place > end);
    let own = |column: &Column| match come_after {
        true => times.iter().find(|times| times.place > column.place).copied(),
        false => times.iter().rfind(|times| times.place < column.place).or(times.first()).copied(),
    };
    let Some(first) = own(&table.columns[0]) else { return timers };
    let (wanted, first_place) = (filled(first), first.place);
    let is_alike = |times: &[f64]| {
        times.iter().map(|time| time.to_bits()).eq(wanted.iter().map(|time| time.to_bits()))
    };
    let alike: Vec<usize> =
        times.iter().filter(|times| is_alike(filled(times))).map(|times| times.place).collect();
    let others: Vec<Column> = table
        .columns
        .extract_if(.., |column| own(column).is_some_and(|times| !alike.contains(&times.place)))
        .collect();
    if let Some(other) = others.first() {
        let (number, count) = (other.place + 1, others.len());
        table.remarks.push(message!(
            "{count} of its columns, from ",
            other.title(),
            " on, have other times and were left out; read one with ",
            Mention::Number("column", number.to_string())
        ));
    }
    // A slower sensor's columns end sooner.
    let rows =
        table.columns.iter().map(|column| filled(column).len()).fold(wanted.len(), usize::max);
    table.lines.truncate(rows);
    table.columns.iter_mut().for_each(|column| column.values.truncate(rows));
    // A date and a time of day, or two kinds of time, stand side by side.
    let mut start = first_place;
    while timers.iter().any(|timer| timer.column.place + 1 == start) {
        start -= 1;
    }
    timers.into_iter().filter(|timer| (start..=first_place).contains(&timer.column.place)).collect()
}

/// A table's rate, and what there is to say of it.
#[derive(Default)]
pub(super) struct Timing<'a> {
    pub rate: f64,
    /// The column that tells the rows apart.
    pub shown: Option<&'a Column>,
    pub note: Option<String>,
    pub remark: Option<Message>,
}

/// The rate that is `given`, or else the one from the `timers`, or else the header's.
pub(super) fn rate<'a>(
    rows: &Rows,
    table: &Table,
    timers: &'a [Timer],
    given: Option<f64>,
) -> Result<Timing<'a>> {
    let times = || timers.iter().filter(|timer| !timer.is_counter).map(|timer| &timer.column);
    let shown = times().next_back().or(timers.first().map(|timer| &timer.column));
    if let Some(rate) = given {
        return Ok(Timing { rate, shown, ..Timing::default() });
    }
    // Of several, the one with the least to say against it.
    let measured = times().map(|column| measure(column, &table.lines)).min_by_key(|timing| {
        timing.as_ref().map_or((true, true, true), |timing| {
            (false, timing.remark.is_some(), timing.note.is_some())
        })
    });
    let stated = table.header.rate(rows, table.columns[0].place);
    let from_header = |(rate, line): (f64, usize), remark: Option<Message>| {
        // An interval is a rounded number, and so is one over it.
        let rate = if (rate.round() / rate - 1.0).abs() < 1e-9 { rate.round() } else { rate };
        Timing {
            rate,
            shown,
            note: Some(format!("{} rows a second, from line {line}", rate as f32)),
            remark,
        }
    };
    match (measured, stated) {
        (Some(Ok(mut timing)), Some(stated)) => {
            let agrees = |unit: &f64| (timing.rate / unit / stated.0 - 1.0).abs() < AGREEMENT;
            // Times with no unit are in whichever one the header's rate makes them.
            if timing.note.is_some() && [1e-9, 1e-6, 1e-3, 60.0, 3600.0].iter().any(agrees) {
                return Ok(from_header(stated, None));
            } else if !agrees(&1.0) {
                let (own, other) = (timing.rate as f32, stated.0 as f32);
                timing.remark = Some(message!(
                    "its times give {own} rows a second, and line ",
                    stated.1.to_string(),
                    " says {other}; the times were taken, and ",
                    Mention::Number("sample_rate", other.to_string()),
                    " takes the other"
                ));
            }
            Ok(timing)
        }
        (Some(Err(fault)), Some(stated)) => {
            let cause = fault.to_string().split(';').next().unwrap_or_default().to_owned();
            Ok(from_header(stated, Some(message!("{cause}; the rows were taken as even"))))
        }
        (Some(measured), _) => measured,
        (None, Some(stated)) => Ok(from_header(stated, None)),
        (None, None) => match timers.first() {
            Some(counter) => bail!(lacks_rate(&format!(
                "column {} only counts the rows, and it states no rate",
                counter.column.title()
            ))),
            None => bail!(lacks_rate("it has no time column")),
        },
    }
}

fn lacks_rate(cause: &str) -> Message {
    message!("{cause}; give its rows a second with ", SAMPLE_RATE)
}

fn measure<'a>(column: &'a Column, lines: &[usize]) -> Result<Timing<'a>> {
    let mut times = column.values[..lines.len()].to_vec();
    if let Some(row) = times.iter().position(|time| !time.is_finite()) {
        bail!(message!(
            "line ",
            lines[row].to_string(),
            " has no time; fill it in, or give its rows a second with ",
            SAMPLE_RATE
        ));
    }
    for row in 1..times.len() {
        // A clock starts again at midnight.
        if column.has_clock_times && times[row] < times[row - 1] - DAY_SECONDS / 2.0 {
            times[row] += DAY_SECONDS * ((times[row - 1] - times[row]) / DAY_SECONDS).round();
        }
    }
    let steps = times.len() as f64 - 1.0;
    let step = times.last().zip(times.first()).map_or(0.0, |(last, first)| last - first) / steps;
    if step.is_nan() || step <= 0.0 {
        bail!(lacks_rate("its times do not rise from the first row to the last"));
    }
    let (unit, assumed) = unit(column, times[0]);
    let rate = 1.0 / (step * unit);
    let offset = |row: usize| ((times[row] - times[0]) / step - row as f64).abs();
    let furthest = (0..times.len()).map(offset).fold(1e-6, f64::max);
    let mut remark = None;
    if furthest > UNEVENNESS {
        let jump = |row: &usize| ((times[*row] - times[*row - 1]) / step - 1.0).abs();
        // A clock that is read less often than the samples stands still between its ticks.
        let tick = times
            .array_windows()
            .map(|[a, b]| (b - a) / step)
            .filter(|&gap| gap > 0.0)
            .fold(f64::MAX, f64::min);
        let is_jitter = 4 * (1..times.len()).filter(|row| jump(row) > 0.1).count() > times.len();
        if !is_jitter || furthest > JITTER.max(1.5 * tick) {
            let worst = (1..times.len()).max_by(|a, b| jump(a).total_cmp(&jump(b))).unwrap_or(0);
            bail!(message!(
                "its times are not evenly spaced, most of all at line ",
                lines[worst].to_string(),
                "; resample it, or take the rows as even with ",
                Mention::Number("sample_rate", (rate as f32).to_string())
            ));
        }
        remark = Some(Message::from(format!(
            "its times stray by up to {furthest:.1} rows; the rows were taken as even, at {} a second",
            rate as f32
        )));
    }
    // Rounded times give a rate that is a little off a round one.
    let is_near = |round: &f64| (round / rate - 1.0).abs() * steps <= 2.0 * furthest;
    let figures = format!("{rate:.3e}").parse().ok().filter(|_| rate > 1e6);
    let rate = figures.into_iter().chain([rate.round()]).find(is_near).unwrap_or(rate);
    let note = assumed.map(|unit| {
        format!("{} rows a second, with column {} taken as {unit}", rate as f32, column.title())
    });
    Ok(Timing { rate, shown: Some(column), note, remark })
}

/// The seconds in a unit of `column`, and its name if that was only assumed.
fn unit(column: &Column, first: f64) -> (f64, Option<&'static str>) {
    match (stated_unit(column), first) {
        _ if column.has_clock_times => (1.0, None),
        (Some(seconds), _) => (seconds, None),
        (None, 2e4..8e4) if has_word(column, &["date", "datetime"]) => {
            (DAY_SECONDS, Some("a spreadsheet's days"))
        }
        (None, 1e17..) => (1e-9, Some("nanoseconds since 1970")),
        (None, 1e14..) => (1e-6, Some("microseconds since 1970")),
        (None, 1e11..) => (1e-3, Some("milliseconds since 1970")),
        _ => (1.0, Some("seconds")),
    }
}
