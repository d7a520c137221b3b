//! The text of a CSV result: its headings, and a time and values for each row.

use std::borrow::Cow;
use std::io::Write as _;
use std::sync::Arc;

use crate::{Labels, Provenance};

pub(super) struct Sheet {
    sample_rate: f64,
    decimals: usize,
    labels: Option<Arc<Labels>>,
}

impl Sheet {
    pub fn new(sample_rate: f64, provenance: &Provenance) -> Self {
        // Seven tell the samples of any audio apart. Above that, a thousandth of a step is kept.
        let decimals = if sample_rate <= 1e6 { 7 } else { sample_rate.log10().ceil() as usize + 3 };
        Self { sample_rate, decimals, labels: provenance.labels.clone() }
    }

    /// The first line. `name` is that of a single column which does not stand for a channel.
    pub fn headings(&self, channels: usize, name: Option<&str>) -> String {
        let given = |index: usize| {
            let heading =
                self.labels.as_ref()?.headings.get(index).filter(|text| !text.is_empty())?;
            // A spreadsheet would run it as a formula.
            let guard = if heading.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
            Some(quoted(&format!("{guard}{}", crate::printable(heading))).into_owned())
        };
        let channel = |number: usize| {
            name.map(str::to_owned).or_else(|| given(number)).unwrap_or(format!("channel_{number}"))
        };
        let time = given(0).unwrap_or("time_s".to_owned());
        (1..=channels).fold(time, |line, number| line + "," + &channel(number)) + "\n"
    }

    pub fn write_row(&self, bytes: &mut Vec<u8>, seconds: f64, values: &[f32]) {
        let row = (seconds * self.sample_rate).round() as usize;
        // Writing to memory cannot fail.
        let _ = match self.labels.as_ref().and_then(|labels| labels.time(row)) {
            Some(time) => write!(bytes, "{}", quoted(time)),
            None => write!(bytes, "{seconds:.0$}", self.decimals),
        };
        values.iter().for_each(|value| _ = write!(bytes, ",{value}"));
        bytes.push(b'\n');
    }
}

fn quoted(text: &str) -> Cow<'_, str> {
    match text.contains([',', '"']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")).into(),
        false => text.into(),
    }
}
