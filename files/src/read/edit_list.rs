//! An AAC encoder puts some tens of milliseconds of its own before the audio, and an M4A file's edit
//! list says how much. Symphonia does not apply it, which would leave a key that late.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// The part of the first sound track that is the recording, in seconds.
pub(super) fn recorded_part(file: &mut File) -> Option<Range<f64>> {
    let whole = 0..file.metadata().ok()?.len();
    (number(file, 4, 4)? == u64::from(u32::from_be_bytes(*b"ftyp"))).then_some(())?;
    let movie = find(file, whole, &[b"moov"])?;
    let movie_scale = time_scale(file, movie.clone(), &[b"mvhd"])?;
    let track = boxes(file, movie, b"trak").into_iter().find(|track| {
        let handler = find(file, track.clone(), &[b"mdia", b"hdlr"]);
        handler.and_then(|handler| number(file, handler.start + 8, 4))
            == Some(u32::from_be_bytes(*b"soun").into())
    })?;
    let track_scale = time_scale(file, track.clone(), &[b"mdia", b"mdhd"])?;
    let list = find(file, track, &[b"edts", b"elst"])?.start;
    // A list of several edits is a montage, which is more than an encoder's trim.
    (number(file, list + 4, 4)? == 1).then_some(())?;
    let width = if number(file, list, 1)? == 1 { 8 } else { 4 };
    let length = number(file, list + 8, width)? as f64 / movie_scale;
    let start = Some(number(file, list + 8 + width, width)? as f64 / track_scale)
        .filter(|&start| start < 1.0)?;
    // The length is zero in a fragmented file.
    Some(start..if length > 0.0 { start + length } else { f64::INFINITY })
}

fn number(file: &mut File, position: u64, width: u64) -> Option<u64> {
    let mut bytes = [0; 8];
    file.seek(SeekFrom::Start(position))
        .and_then(|_| file.read_exact(&mut bytes[8 - width as usize..]))
        .ok()?;
    Some(u64::from_be_bytes(bytes))
}

/// The contents of the boxes called `name` among the first few in `within`.
fn boxes(file: &mut File, mut within: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
    let next = || {
        let start = within.start;
        let (header, size) = match number(file, start, 4)? {
            1 => (16, number(file, start + 8, 8)?),
            size => (8, size),
        };
        within.start =
            start.checked_add(size).filter(|&end| size >= header && end <= within.end)?;
        Some((number(file, start + 4, 4)?, start + header..within.start))
    };
    let wanted = u64::from(u32::from_be_bytes(*name));
    std::iter::from_fn(next)
        .take(256)
        .filter(|found| found.0 == wanted)
        .map(|found| found.1)
        .collect()
}

fn find(file: &mut File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    path.iter().try_fold(within, |within, name| boxes(file, within, name).into_iter().next())
}

/// Ticks per second, from a movie or media header.
fn time_scale(file: &mut File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<f64> {
    let header = find(file, within, path)?.start;
    let dates = if number(file, header, 1)? == 1 { 16 } else { 8 };
    number(file, header + 4 + dates, 4).filter(|&scale| scale > 0).map(|scale| scale as f64)
}
