//! What Symphonia leaves out of MP4 and MOV: which track is the default, which part of it is the
//! recording, when its fragments start, and the order of the bytes of uncompressed samples.

use std::collections::HashMap;
use std::fs::File;
use std::ops::Range;

use crate::{after, bytes_at, integer};

/// An edit list with more entries is a montage in any case.
const MOST_EDITS: u64 = 8;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Edits {
    /// The seconds of the track that are played.
    Part(Range<f64>),
    Montage,
}

/// A run of a track's packets, in a file that was written as a stream.
#[derive(Debug, Clone)]
pub(super) struct Fragment {
    pub start_seconds: Option<f64>,
    /// At least one.
    pub packets: u64,
}

#[derive(Debug)]
pub(super) struct SoundTrack {
    pub id: u32,
    pub is_enabled: bool,
    pub edits: Option<Edits>,
    pub fragments: Vec<Fragment>,
    /// How long after the file's start it is heard.
    pub delay_seconds: f64,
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
        let tracks = boxes(file, movie.clone(), b"trak");
        let mut runs = fragments(file, &tracks);
        let starts = runs.values().filter_map(|run| run[0].start_seconds);
        let start = starts.fold(f64::INFINITY, f64::min);
        let read = |track: Range<u64>| {
            let mut sound = sound_track(file, track, scale)?;
            sound.fragments = runs.remove(&sound.id).unwrap_or_default();
            let own_start = sound.fragments.first().and_then(|first| first.start_seconds);
            sound.delay_seconds += own_start.map_or(0.0, |own_start| own_start - start);
            Some(sound)
        };
        Some(Self {
            tracks: tracks.into_iter().filter_map(read).collect(),
            tagged: tagged_part(file, movie),
        })
    }
}

/// Each track's fragments, by its ID. Packets that come before them all count as one with no time.
fn fragments(file: &File, tracks: &[Range<u64>]) -> HashMap<u32, Vec<Fragment>> {
    let describe = |track: &Range<u64>| {
        let sizes = find(file, track.clone(), &[b"mdia", b"minf", b"stbl", b"stsz"])?;
        let described = (track_scale(file, track.clone())?, number(file, sizes.start + 8, 4)?);
        Some((dated(file, track.clone(), &[b"tkhd"])? as u32, described))
    };
    let tracks: HashMap<u32, (f64, u64)> = tracks.iter().filter_map(describe).collect();
    let mut runs: HashMap<u32, Vec<Fragment>> = HashMap::new();
    let mut add = |part: Range<u64>| {
        let id = number(file, find(file, part.clone(), &[b"tfhd"])?.start + 4, 4)? as u32;
        let &(scale, unfragmented) = tracks.get(&id)?;
        let ticks = find(file, part.clone(), &[b"tfdt"])
            .and_then(|time| number(file, time.start + 4, field_width(file, time.start)?));
        let counts =
            boxes(file, part, b"trun").into_iter().map(|run| number(file, run.start + 4, 4));
        let packets = counts.sum::<Option<u64>>().filter(|&packets| packets > 0)?;
        let first =
            (unfragmented > 0).then_some(Fragment { start_seconds: None, packets: unfragmented });
        let run = runs.entry(id).or_insert_with(|| first.into_iter().collect());
        run.push(Fragment { start_seconds: ticks.map(|ticks| ticks as f64 / scale), packets });
        Some(())
    };
    let whole = 0..file.metadata().map_or(0, |metadata| metadata.len());
    for (_, fragment) in all_boxes(file, whole).filter(|found| &found.0 == b"moof") {
        boxes(file, fragment, b"traf").into_iter().for_each(|part| _ = add(part));
    }
    runs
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
    let (edits, delay_seconds) = edits(file, track.clone(), movie_scale).unzip();
    Some(SoundTrack {
        id: dated(file, track.clone(), &[b"tkhd"])? as u32,
        is_enabled: number(file, find(file, track, &[b"tkhd"])?.start, 4)? & 1 == 1,
        edits,
        fragments: Vec::new(),
        delay_seconds: delay_seconds.unwrap_or(0.0),
        is_big_endian: is_wide && !is_turned,
    })
}

/// A track's ticks to a second.
fn track_scale(file: &File, track: Range<u64>) -> Option<f64> {
    Some(dated(file, track, &[b"mdia", b"mdhd"]).filter(|&scale| scale > 0)? as f64)
}

/// The bytes of each time in the box whose contents are at `start`, which depend on its version.
fn field_width(file: &File, start: u64) -> Option<u64> {
    Some(if number(file, start, 1)? == 1 { 8 } else { 4 })
}

/// With the seconds of nothing that come first.
fn edits(file: &File, track: Range<u64>, movie_scale: f64) -> Option<(Edits, f64)> {
    const NORMAL_SPEED: u64 = 1 << 16;
    let scale = track_scale(file, track.clone())?;
    let list = find(file, track, &[b"edts", b"elst"])?.start;
    let (width, count) = (field_width(file, list)?, number(file, list + 4, 4)?);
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
            return Some((Edits::Montage, delay));
        } else {
            // The length is zero in a fragmented file.
            let start = start as f64 / scale;
            part = Some(start..if length > 0.0 { start + length } else { f64::INFINITY });
        }
    }
    Some((Edits::Part(part?), delay))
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

/// The name and the contents of each box in `within`.
fn all_boxes(file: &File, mut within: Range<u64>) -> impl Iterator<Item = ([u8; 4], Range<u64>)> {
    std::iter::from_fn(move || {
        let start = within.start;
        let (header, size) = match number(file, start, 4)? {
            0 => (8, within.end.saturating_sub(start)),
            1 => (16, number(file, start + 8, 8)?),
            size => (8, size),
        };
        within.start =
            start.checked_add(size).filter(|&end| size >= header && end <= within.end)?;
        Some(((number(file, start + 4, 4)? as u32).to_be_bytes(), start + header..within.start))
    })
}

/// The contents of the boxes called `name` among the first few in `within`.
fn boxes(file: &File, within: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
    let named = all_boxes(file, within).take(256).filter(|found| found.0 == *name);
    named.map(|found| found.1).collect()
}

fn find(file: &File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    path.iter().try_fold(within, |within, name| boxes(file, within, name).into_iter().next())
}

/// The number after the two dates in a header: a time scale, or a track's ID.
fn dated(file: &File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<u64> {
    let header = find(file, within, path)?.start;
    number(file, header + 4 + 2 * field_width(file, header)?, 4)
}
