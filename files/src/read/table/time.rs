//! Finds a table's time column, and its rate from that.

use anyhow::{Result, bail, ensure};

use super::Column;

const NAMES: [&str; 14] = [
    "time",
    "t",
    "timestamp",
    "elapsed",
    "seconds",
    "sec",
    "secs",
    "milliseconds",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
    "tijd",
    "время",
];
/// Columns that only count the rows.
const COUNTERS: [&str; 9] = ["", "index", "sample", "samples", "n", "i", "no", "row", "id"];
const UNITS: [(&str, f64); 13] = [
    ("s", 1.0),
    ("sec", 1.0),
    ("seconds", 1.0),
    ("ms", 1e-3),
    ("msec", 1e-3),
    ("millis", 1e-3),
    ("milliseconds", 1e-3),
    ("us", 1e-6),
    ("µs", 1e-6),
    ("μs", 1e-6),
    ("ns", 1e-9),
    ("min", 60.0),
    ("h", 3600.0),
];
/// How far a time may be from its place, in steps. Times are often rounded, but at a half a missing row
/// would go unnoticed.
const UNEVENNESS: f64 = 0.4;
const DAY_SECONDS: f64 = 86_400.0;

fn words(heading: &str) -> Vec<String> {
    heading
        .to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn unit_seconds(heading: &str) -> Option<f64> {
    words(heading)
        .iter()
        .rev()
        .find_map(|word| UNITS.iter().find(|unit| unit.0 == word))
        .map(|unit| unit.1)
}

pub(super) fn is_unit(heading: &str) -> bool {
    words(heading).len() == 1 && unit_seconds(heading).is_some()
}

/// Takes the counters and the time out of `columns`. If the rate `is_wanted`, returns what the times give.
pub(super) fn take_rate(
    columns: &mut Vec<Column>,
    lines: &[usize],
    is_wanted: bool,
) -> Result<Option<f64>> {
    let counts = |column: &Column| column.values.array_windows().all(|[a, b]| b - a == 1.0);
    while columns.len() > 1
        && !columns[0].has_clock_times
        && counts(&columns[0])
        && COUNTERS.contains(&words(&columns[0].heading).concat().as_str())
    {
        columns.remove(0);
    }
    let is_named = |column: &Column| {
        let words = words(&column.heading);
        column.has_clock_times
            || is_unit(&column.heading)
            || words.first().is_some_and(|word| NAMES.contains(&word.as_str()))
    };
    let rises = |column: &Column| {
        column.values.array_windows().all(|[a, b]| a <= b)
            && column.values.first() < column.values.last()
    };
    let named = columns.iter().position(|column| {
        is_named(column) && (column.place == 0 || column.has_clock_times || rises(column))
    });
    let Some(place) =
        named.or(Some(0).filter(|_| rises(&columns[0]))).filter(|_| columns.len() > 1)
    else {
        return Ok(None);
    };
    let Column { heading, values: mut times, has_clock_times, .. } = columns.remove(place);
    if !is_wanted {
        return Ok(None);
    }

    if let Some(row) = times.iter().position(|time| !time.is_finite()) {
        bail!(
            "line {} has no time; fill it in, or give its rows a second with --sample-rate",
            lines[row]
        );
    }
    for row in 1..times.len() {
        // A clock starts again at midnight.
        if has_clock_times && times[row] < times[row - 1] - DAY_SECONDS / 2.0 {
            times[row] += DAY_SECONDS * ((times[row - 1] - times[row]) / DAY_SECONDS).round();
        }
    }
    let (steps, length) = (times.len() as f64 - 1.0, times[times.len() - 1] - times[0]);
    let step = length / steps;
    ensure!(
        step > 0.0,
        "its times do not rise from the first row to the last; give its rows a second with --sample-rate"
    );
    let offset = |row: usize, step: f64| ((times[row] - times[0]) / step - row as f64).abs();
    if !(0..times.len()).all(|row| offset(row, step) <= UNEVENNESS) {
        let jump = |row: &usize| (times[*row] - times[*row - 1] - step).abs();
        let worst = (1..times.len()).max_by(|a, b| jump(a).total_cmp(&jump(b))).unwrap_or(0);
        bail!(
            "its times are not evenly spaced, most of all at line {}; resample it, or take the rows as even with --sample-rate",
            lines[worst]
        );
    }
    let unit = if has_clock_times { 1.0 } else { unit_seconds(&heading).unwrap_or(1.0) };
    // Rounded times give a rate that is a little off a whole one.
    let (rate, rounding) =
        (1.0 / (step * unit), (0..times.len()).map(|row| offset(row, step)).fold(1e-6, f64::max));
    Ok(Some(if (rate.round() / rate - 1.0).abs() * steps <= 2.0 * rounding {
        rate.round()
    } else {
        rate
    }))
}
