//! What Symphonia leaves out of MP4 and MOV: which track is the default, which part of it is the
//! recording, and the order of the bytes of uncompressed samples.

use std::fs::File;
use std::ops::Range;

use crate::read::{after, bytes_at, integer};

/// An edit list with more entries is a montage in any case.
const MOST_EDITS: u64 = 8;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Edits {
    /// The seconds of the track that are played, and how long after the file's start.
    Part {
        seconds: Range<f64>,
        delay: f64,
    },
    Montage,
}

#[derive(Debug)]
pub(super) struct SoundTrack {
    pub id: u32,
    pub is_enabled: bool,
    pub edits: Option<Edits>,
    /// Whether it has wide samples that are big-endian, as they are unless an `enda` box says otherwise.
    pub is_big_endian: bool,
}

#[derive(Debug)]
pub(super) struct Movie {
    pub tracks: Vec<SoundTrack>,
    /// The frames that are the recording, as Apple's encoders tag them.
    pub tagged: Option<Range<u64>>,
}

impl Movie {
    pub fn read(file: &File) -> Option<Self> {
        let movie = find(file, 0..file.metadata().ok()?.len(), &[b"moov"])?;
        let scale = dated(file, movie.clone(), &[b"mvhd"]).filter(|&scale| scale > 0)? as f64;
        let tracks = boxes(file, movie.clone(), b"trak")
            .into_iter()
            .filter_map(|track| sound_track(file, track, scale));
        Some(Self { tracks: tracks.collect(), tagged: tagged_part(file, movie) })
    }
}

fn sound_track(file: &File, track: Range<u64>, movie_scale: f64) -> Option<SoundTrack> {
    let handler = find(file, track.clone(), &[b"mdia", b"hdlr"])?;
    (bytes_at(file, handler.start + 8, 4) == b"soun").then_some(())?;
    let description = find(file, track.clone(), &[b"mdia", b"minf", b"stbl", b"stsd"])?;
    let description =
        bytes_at(file, description.start, (description.end - description.start).min(1024));
    let is_wide = matches!(description.get(12..16), Some(b"in24" | b"in32" | b"fl32" | b"fl64"));
    let is_turned =
        after(&description, b"enda").is_some_and(|flag| description.get(flag + 1) == Some(&1));
    Some(SoundTrack {
        id: dated(file, track.clone(), &[b"tkhd"])? as u32,
        is_enabled: number(file, find(file, track.clone(), &[b"tkhd"])?.start, 4)? & 1 == 1,
        edits: edits(file, track, movie_scale),
        is_big_endian: is_wide && !is_turned,
    })
}

fn edits(file: &File, track: Range<u64>, movie_scale: f64) -> Option<Edits> {
    const NORMAL_SPEED: u64 = 1 << 16;
    let scale = dated(file, track.clone(), &[b"mdia", b"mdhd"]).filter(|&scale| scale > 0)? as f64;
    let list = find(file, track, &[b"edts", b"elst"])?.start;
    let (width, count) =
        (if number(file, list, 1)? == 1 { 8 } else { 4 }, number(file, list + 4, 4)?);
    let (mut part, mut delay) = (None, 0.0);
    for entry in (0..count.min(MOST_EDITS)).map(|index| list + 8 + index * (2 * width + 4)) {
        let (length, start) =
            (number(file, entry, width)? as f64 / movie_scale, number(file, entry + width, width)?);
        // An edit that starts at -1 is empty.
        if start >> (8 * width - 1) == 1 {
            delay += if part.is_none() { length } else { 0.0 };
        } else if part.is_some()
            || count > MOST_EDITS
            || number(file, entry + 2 * width, 4)? != NORMAL_SPEED
        {
            return Some(Edits::Montage);
        } else {
            // The length is zero in a fragmented file.
            let start = start as f64 / scale;
            part = Some(start..if length > 0.0 { start + length } else { f64::INFINITY });
        }
    }
    Some(Edits::Part { seconds: part?, delay })
}

/// From the `iTunSMPB` tag: hexadecimal numbers, of which the second is the delay and the fourth the length.
fn tagged_part(file: &File, movie: Range<u64>) -> Option<Range<u64>> {
    let meta = find(file, movie, &[b"udta", b"meta"])?;
    let list = find(file, meta.start + 4..meta.end, &[b"ilst"])?;
    let mut tags = boxes(file, list, b"----").into_iter();
    let tag = tags.find(|tag| {
        after(&bytes_at(file, tag.start, (tag.end - tag.start).min(128)), b"iTunSMPB").is_some()
    })?;
    let data = find(file, tag, &[b"data"])?;
    let text = bytes_at(file, data.start + 8, (data.end - data.start).saturating_sub(8).min(256));
    let mut numbers = str::from_utf8(&text)
        .ok()?
        .split_whitespace()
        .map(|word| u64::from_str_radix(word, 16).ok());
    let (delay, length) = (numbers.nth(1)?.filter(|&delay| delay < 1 << 14)?, numbers.nth(1)??);
    Some(delay..if length > 0 { delay.saturating_add(length) } else { u64::MAX })
}

fn number(file: &File, position: u64, width: u64) -> Option<u64> {
    let bytes = bytes_at(file, position, width);
    (bytes.len() as u64 == width).then(|| integer(&bytes, true))
}

/// The contents of the boxes called `name` among the first few in `within`.
fn boxes(file: &File, mut within: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
    let next = || {
        let start = within.start;
        let (header, size) = match number(file, start, 4)? {
            0 => (8, within.end.saturating_sub(start)),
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

fn find(file: &File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    path.iter().try_fold(within, |within, name| boxes(file, within, name).into_iter().next())
}

/// The number after the two dates in a header: a time scale, or a track's ID.
fn dated(file: &File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<u64> {
    let header = find(file, within, path)?.start;
    number(file, header + 4 + if number(file, header, 1)? == 1 { 16 } else { 8 }, 4)
}
