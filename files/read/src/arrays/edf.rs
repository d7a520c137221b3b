//! The European Data Format, and BioSemi's with 24 bits: a header of text, and then records, each with a stretch of
//! every signal.

use anyhow::{Context, Result, ensure};
use trundle_dsp::Message;
use trundle_save::printable;

use super::numbers::{CUT_OFF, Number};
use super::{MOST_VALUES, Variable};

/// The header has this much for the file, and as much for each signal.
const HEADER_BYTES: usize = 256;
/// Signals that are not samples.
const MARKERS: [&str; 3] = ["EDF Annotations", "BDF Annotations", "Status"];

fn text(bytes: &[u8], start: usize, length: usize) -> String {
    let field = bytes.get(start..start + length).unwrap_or_default();
    field
        .iter()
        .map(|&byte| char::from(byte))
        .collect::<String>()
        .trim_matches([' ', '\0'])
        .to_owned()
}

fn number(bytes: &[u8], start: usize, length: usize) -> Option<f64> {
    text(bytes, start, length)
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// The count of signals, if the header's stated length goes with it.
fn signals(bytes: &[u8]) -> Option<usize> {
    let count = number(bytes, 252, 4)? as usize;
    (number(bytes, 184, 8)? == (HEADER_BYTES * (count.min(9999) + 1)) as f64 && count <= 9999)
        .then_some(count)
}

pub(super) fn is_one(start: &[u8]) -> bool {
    (start.starts_with(b"0       ") || start.starts_with(b"\xffBIOSEMI"))
        && signals(start).is_some()
}

/// It adds to `remarks`.
pub(super) fn read(bytes: &[u8], remarks: &mut Vec<Message>) -> Result<Vec<Variable>> {
    const DAMAGED: &str = "its header is damaged";
    let (count, kind) =
        (signals(bytes).context(DAMAGED)?, Number::Signed(if bytes[0] == 0xff { 3 } else { 2 }));
    let records = bytes.get(HEADER_BYTES * (count + 1)..).context(CUT_OFF)?;
    // Each field stands for all signals before the next does.
    let own = |field: usize, signal: usize| {
        number(bytes, HEADER_BYTES + field * count + 8 * signal, 8).context(DAMAGED)
    };
    let samples =
        |signal: usize| own(216, signal).map(|samples| (samples as usize).min(MOST_VALUES));
    let lengths: Vec<usize> = (0..count).map(samples).collect::<Result<_>>()?;
    let (record_bytes, seconds) =
        (kind.bytes() * lengths.iter().sum::<usize>(), number(bytes, 244, 8).context(DAMAGED)?);
    let found =
        records.len().checked_div(record_bytes).filter(|&found| found > 0).context(CUT_OFF)?;
    // A recorder that was never stopped leaves -1.
    let claimed = number(bytes, 236, 8)
        .filter(|&claimed| claimed > 0.0)
        .map_or(found, |claimed| claimed as usize);
    remarks.extend(
        (found < claimed)
            .then(|| format!("it is cut off: it has {found} of its {claimed} records").into()),
    );
    remarks.extend(
        text(bytes, 192, 5)
            .ends_with("+D")
            .then(|| "its records may have gaps between them, and were joined".to_owned().into()),
    );
    ensure!(
        found.min(claimed) * record_bytes / kind.bytes() <= MOST_VALUES,
        "it has over {MOST_VALUES} numbers; save a shorter part"
    );

    let (mut variables, mut end) = (Vec::new(), 0);
    for (signal, length) in lengths.into_iter().enumerate() {
        let (name, start) = (text(bytes, HEADER_BYTES + 16 * signal, 16), end);
        end += length * kind.bytes();
        if MARKERS.contains(&name.as_str()) {
            continue;
        }
        let [least, most, least_count, most_count] =
            [104, 112, 120, 128].map(|field| own(field, signal));
        let (least, least_count) = (least?, least_count?);
        let step = (most? - least) / (most_count? - least_count);
        ensure!(step.is_finite(), "{DAMAGED}: {} has no range", printable(&name));
        let numbers = records
            .chunks_exact(record_bytes)
            .take(claimed)
            .flat_map(|record| record[start..end].chunks_exact(kind.bytes()));
        let values = numbers.map(|number| least + step * (kind.value(number, false) - least_count));
        variables.push(Variable {
            name,
            channels: vec![values.collect()],
            rate: Some(length as f64 / seconds),
        });
    }
    Ok(variables)
}
