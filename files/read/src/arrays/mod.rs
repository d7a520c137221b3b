//! Measurements in binary files: NumPy's `npy`, MATLAB's `mat`, and `edf`. Each gives its variables, of which this
//! picks the samples and their rate. Every size in a header is checked against the bytes that are there.

mod edf;
mod mat;
mod npy;
mod numbers;

use std::fs::File;
use std::path::Path;

use crate::{COLUMN, SAMPLE_RATE};
use anyhow::{Context, Result, bail, ensure};
use trundle_dsp::{Message, message};
use trundle_save::{MOST_CHANNELS, printable};

use super::{Opened, ReadOptions, TABLE_RATES, bytes_at, measured};

/// A day of 32 signals at 256 Hz takes this many. They take 8 bytes each until the choice is made.
const MOST_VALUES: usize = 3 << 28;
const MOST_BYTES: u64 = 2 << 30;
/// What a variable is called that is the rate, or the time from one sample to the next, in lower-case letters.
const RATES: [&str; 9] = [
    "fs",
    "sr",
    "rate",
    "srate",
    "samplerate",
    "samplingrate",
    "samplingfrequency",
    "sfreq",
    "fsample",
];
const INTERVALS: [&str; 4] = ["dt", "ts", "interval", "sampleinterval"];
const TIMES: [&str; 4] = ["t", "time", "times", "timestamps"];

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Npy,
    Mat,
    /// Before version 5.
    OldMat,
    Edf,
    /// What it is, and how Python reads it.
    Unread(&'static str, &'static str),
}

pub(super) fn recognise(start: &[u8]) -> Option<Kind> {
    let has = |at: usize, signature: &[u8]| {
        start.get(at..).is_some_and(|rest| rest.starts_with(signature))
    };
    let is_seed = |start: &[u8; 8]| {
        start[..6].iter().all(u8::is_ascii_digit)
            && b"DRQM".contains(&start[6])
            && b" \0".contains(&start[7])
    };
    Some(match () {
        _ if has(0, b"\x93NUMPY") => Kind::Npy,
        _ if has(0, b"MATLAB 7.3") => {
            Kind::Unread("MATLAB 7.3, which is HDF5", "h5py, or save it from MATLAB with -v7")
        }
        _ if has(0, b"MATLAB") && (has(126, b"IM") || has(126, b"MI")) => Kind::Mat,
        _ if edf::is_one(start) => Kind::Edf,
        _ if [0, 512, 1024, 2048].iter().any(|&at| has(at, b"\x89HDF\r\n\x1a\n")) => {
            Kind::Unread("HDF5", "h5py")
        }
        _ if has(0, b"TDSm") => Kind::Unread("TDMS", "npTDMS"),
        _ if has(0, b"MS\x03")
            || (start.first_chunk().is_some_and(is_seed) && !super::table::is_text(start)) =>
        {
            Kind::Unread("miniSEED", "ObsPy")
        }
        _ if has(0, b"PK\x03\x04")
            && super::after(&start[..start.len().min(300)], b".npy").is_some() =>
        {
            Kind::Unread("an archive of NumPy's arrays", "numpy.load")
        }
        _ => return None,
    })
}

/// These have no signature.
pub(super) fn by_name(path: &Path) -> Option<Kind> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "hea" | "dat" if path.with_extension("hea").is_file() => {
            Some(Kind::Unread("a WFDB record", "wfdb"))
        }
        "mat" if mat::is_old(&bytes_at(&File::open(path).ok()?, 0, 20)) => Some(Kind::OldMat),
        _ => None,
    }
}

/// An array, or a signal.
struct Variable {
    name: String,
    /// Of one length, and at least one.
    channels: Vec<Vec<f64>>,
    rate: Option<f64>,
}

impl Variable {
    /// Time is the longer axis of `shape`. In `is_by_column` order, its first axis varies fastest.
    fn new(name: String, values: Vec<f64>, shape: &[usize], is_by_column: bool) -> Result<Self> {
        let channels =
            match shape.iter().copied().filter(|&length| length != 1).collect::<Vec<_>>()[..] {
                _ if values.is_empty() => vec![values],
                [] | [_] => vec![values],
                [first, second] => {
                    let (count, fastest) =
                        (first.min(second), if is_by_column { first } else { second });
                    ensure!(
                        count <= MOST_CHANNELS,
                        "it has {count} channels, and {MOST_CHANNELS} can be read"
                    );
                    match fastest == count {
                        true => (0..count)
                            .map(|at| values[at..].iter().step_by(count).copied().collect())
                            .collect(),
                        false => values.chunks(fastest).map(<[f64]>::to_vec).collect(),
                    }
                }
                _ => bail!("it has more than two axes; save channels by samples"),
            };
        Ok(Self { name, channels, rate: None })
    }

    fn length(&self) -> usize {
        self.channels[0].len()
    }

    /// The structure that it is a field of, and its own name in lower-case letters.
    fn path(&self) -> (&str, String) {
        let (owner, name) = self.name.rsplit_once('.').unwrap_or(("", &self.name));
        (owner, name.to_lowercase().replace(|letter: char| !letter.is_alphabetic(), ""))
    }

    /// The rate that it states, as a number or as the even times of `length` samples.
    fn stated_rate(&self, length: usize) -> Option<f64> {
        let ([values], name) = (&self.channels[..], self.path().1) else { return None };
        match values[..] {
            [rate] if RATES.contains(&&*name) => Some(rate),
            [interval] if INTERVALS.contains(&&*name) => Some(1.0 / interval),
            [first, .., last] if TIMES.contains(&&*name) && values.len() == length => {
                let step = (last - first) / (length - 1) as f64;
                values
                    .array_windows()
                    .all(|[a, b]| (b - a - step).abs() < 0.4 * step)
                    .then(|| 1.0 / step)
            }
            _ => None,
        }
    }
}

pub(super) fn open(file: &File, kind: Kind, options: &ReadOptions) -> Result<Opened> {
    if let Kind::Unread(name, reader) = kind {
        bail!(
            "it is {name}, which Trundle does not read; in Python, read it with {reader}, and give the samples to trundle.envelope or write them with numpy.save"
        );
    }
    ensure!(file.metadata()?.len() <= MOST_BYTES, "it is over 2 GB; save a shorter part");
    let (bytes, mut remarks) = (bytes_at(file, 0, MOST_BYTES), Vec::new());
    let variables = match kind {
        Kind::Npy => npy::read(&bytes)?,
        Kind::Mat => mat::read(&bytes)?,
        Kind::OldMat => mat::read_old(&bytes)?,
        _ => edf::read(&bytes, &mut remarks)?,
    };
    drop(bytes);
    let chosen = choose(&variables, options.column.as_deref(), &mut remarks)?;
    let first = &variables[chosen[0].0];
    // One in the same structure comes first.
    let rates =
        variables.iter().filter_map(|other| Some((other.stated_rate(first.length())?, other)));
    let stated = rates
        .filter(|(_, other)| ["", first.path().0].contains(&other.path().0))
        .min_by_key(|(_, other)| other.path().0.is_empty());
    let found = first
        .rate
        .map(|rate| (rate, "its header"))
        .or(stated.map(|(rate, other)| (rate, &*other.name)));
    let rate = options.sample_rate.or(found.map(|found| found.0));
    let rate = rate.ok_or_else(|| {
        message!("it states no rate; give its samples a second with ", SAMPLE_RATE)
    })?;
    let rate = if (rate.round() / rate - 1.0).abs() < 1e-9 { rate.round() } else { rate };
    ensure!(
        TABLE_RATES.contains(&rate),
        message!("it gives {rate:e} samples a second; give another rate with ", SAMPLE_RATE)
    );
    let note = found.filter(|_| options.sample_rate.is_none());
    let note =
        note.map(|found| format!("{} samples a second, from {}", rate as f32, printable(found.1)));

    let mut variables = variables;
    let channels = chosen
        .iter()
        .map(|&(variable, channel)| std::mem::take(&mut variables[variable].channels[channel]));
    let mut opened = measured::open(channels.collect(), rate, options, remarks);
    opened.notes.extend(note);
    Ok(opened)
}

/// The variable and the channel of each that is `wanted`, or else of all that are like the longest.
fn choose(
    variables: &[Variable],
    wanted: Option<&str>,
    remarks: &mut Vec<Message>,
) -> Result<Vec<(usize, usize)>> {
    let is_samples = |variable: &Variable| {
        variable.length() > 1 && variable.stated_rate(variable.length()).is_none()
    };
    let candidates = || variables.iter().enumerate().filter(|(_, variable)| is_samples(variable));
    let places = |is_kept: &dyn Fn(&Variable) -> bool| -> Vec<(usize, usize)> {
        let kept = candidates().filter(|(_, variable)| is_kept(variable));
        kept.flat_map(|(at, variable)| {
            (0..variable.channels.len()).map(move |channel| (at, channel))
        })
        .collect()
    };
    let names = |is_named: &dyn Fn(&Variable) -> bool| {
        let named =
            candidates().map(|(_, variable)| variable).filter(|variable| is_named(variable));
        printable(named.take(40).map(|variable| &*variable.name).collect::<Vec<_>>().join(", "))
    };
    let longest =
        candidates().map(|(_, variable)| variable).rev().max_by_key(|variable| variable.length());
    let longest = longest.context("it has no array of real numbers")?;
    let Some(wanted) = wanted.map(str::trim) else {
        let is_alike = |variable: &Variable| {
            variable.length() == longest.length() && variable.path().0 == longest.path().0
        };
        let (others, chosen) = (names(&|variable| !is_alike(variable)), places(&is_alike));
        remarks.extend((!others.is_empty()).then(|| {
            message!("it also has {others}, which were left out; read one with ", COLUMN)
        }));
        ensure!(
            chosen.len() <= MOST_CHANNELS,
            message!("it has over {MOST_CHANNELS} channels; choose one with ", COLUMN)
        );
        return Ok(chosen);
    };
    let all = places(&|_| true);
    let named = candidates().find(|(_, variable)| variable.name.eq_ignore_ascii_case(wanted));
    let numbered = wanted.parse::<usize>().ok().and_then(|number| all.get(number.wrapping_sub(1)));
    match (named, numbered) {
        (Some((_, named)), _) => Ok(places(&|variable| std::ptr::eq(variable, named))),
        (_, Some(&place)) => Ok(vec![place]),
        _ => bail!(
            "it has nothing called `{}`, only {} channels in: {}",
            printable(wanted),
            all.len(),
            names(&|_| true)
        ),
    }
}
