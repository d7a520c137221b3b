//! NumPy's file of one array: a Python dictionary as text, and then the numbers.

use anyhow::{Context, Result, bail};
use trundle_save::printable;

use super::Variable;
use super::numbers::{CUT_OFF, Number};
use crate::field;

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Variable>> {
    let start = if bytes.get(6) == Some(&1) { 10 } else { 12 };
    let end = start + field(bytes, 8, start - 8, false) as usize;
    let header = String::from_utf8_lossy(bytes.get(start..end).context(CUT_OFF)?)
        .replace('"', "'")
        .replace(' ', "");
    let value = |key: &str, end: char| {
        let found = header.split_once(key).and_then(|(_, rest)| rest.split_once(end));
        found.map(|found| found.0).context("its header is damaged")
    };
    let kind = value("'descr':", ',')?.trim_matches(['\'', '}']);
    let number = match (kind.get(1..2), kind.get(2..).and_then(|bytes| bytes.parse().ok())) {
        (Some("f"), Some(bytes @ (4 | 8))) => Number::Float(bytes),
        (Some("i"), Some(bytes @ (1 | 2 | 4 | 8))) => Number::Signed(bytes),
        (Some("u" | "b"), Some(bytes @ (1 | 2 | 4 | 8))) => Number::Unsigned(bytes),
        (Some("c"), _) => {
            bail!("its numbers are complex; save their magnitude, numpy.abs(x), or their real part")
        }
        _ => {
            bail!("its type is `{}`; save plain numbers, as with x.astype(float)", printable(kind))
        }
    };
    let axes = value("'shape':(", ')')?.split(',').filter(|axis| !axis.is_empty());
    let shape: Result<Vec<usize>, _> =
        axes.map(|axis| axis.trim_end_matches('L').parse()).collect();
    let shape = shape.ok().context("its header is damaged")?;
    let values = number.read(&bytes[end..], &shape, kind.starts_with('>'))?;
    Ok(vec![Variable::new(
        "the array".to_owned(),
        values,
        &shape,
        header.contains("'fortran_order':True"),
    )?])
}
