//! Recognises a format by its content, and gives it to a reader that is known to get it right.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use trundle_save::Temporary;

use super::codec::{self, Container, tags};
use super::ffmpeg;
use super::foreign::Foreign;
use super::{Opened, ReadOptions, arrays, bytes_at, pcm, table, track_index};

/// Enough to recognise any format.
const START_BYTES: u64 = 4096;

/// Formats that are left to ffmpeg, by how they start.
const FOREIGN: [(&[u8], &str); 13] = [
    (b"wvpk", "WavPack"),
    (b"\x0b\x77", "AC-3"),
    (b"\x7f\xfe\x80\x01", "DTS"),
    (b"MAC ", "Monkey's Audio"),
    (b"TTA1", "True Audio"),
    (b"\x30\x26\xb2\x75", "Windows Media"),
    (b"FLV\x01", "Flash video"),
    (b"\0\0\x01\xba", "MPEG video"),
    (b"\x06\x0e\x2b\x34", "MXF"),
    (b".snd", "Sun audio"),
    (b"#!AMR", "AMR"),
    (b"DSD ", "DSD"),
    (b"NIST_1A", "NIST SPHERE"),
];

enum Kind {
    /// WAV, AIFF or CAF, which `pcm` is asked about first.
    Chunked,
    Held(Container),
    Text,
    Array(arrays::Kind),
    Foreign(&'static str),
    /// MP3 and ADTS have no signature, and are known by a run of frames.
    Unknown,
}

fn recognise(start: &[u8]) -> Kind {
    let has = |at: usize, signature: &[u8]| {
        start.get(at..).is_some_and(|rest| rest.starts_with(signature))
    };
    // Packets of 188 bytes, or of 192 with a time before each.
    let is_broadcast = [(0, 188), (4, 192)]
        .iter()
        .any(|(first, size)| (0..8).all(|packet| has(first + packet * size, b"G")));
    if let Some(kind) = arrays::recognise(start) {
        return Kind::Array(kind);
    }
    match start.first_chunk::<4>().unwrap_or(&[0; 4]) {
        b"RIFF" if has(8, b"AVI ") => Kind::Foreign("AVI"),
        _ if table::is_text(start) => Kind::Text,
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" | b"riff" | b"FORM" | b"caff" => Kind::Chunked,
        b"fLaC" => Kind::Held(Container::Flac),
        b"OggS" => Kind::Held(Container::Ogg),
        b"\x1a\x45\xdf\xa3" => Kind::Held(Container::Matroska),
        _ if [b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip"]
            .iter()
            .any(|name| has(4, *name)) =>
        {
            Kind::Held(Container::Mp4)
        }
        _ if is_broadcast => Kind::Foreign("an MPEG transport stream"),
        _ => FOREIGN
            .iter()
            .find(|known| has(0, known.0))
            .map_or(Kind::Unknown, |known| Kind::Foreign(known.1)),
    }
}

/// `spool` is the temporary file that `path` names, if it is one.
pub(super) fn open_file(
    path: &Path,
    file: File,
    options: &ReadOptions,
    spool: Option<Temporary>,
) -> Result<Opened> {
    ensure!(file.metadata()?.len() > 0, "it is empty");
    let start = tags::start(&file);
    let kind = arrays::by_name(path)
        .map_or_else(|| recognise(&bytes_at(&file, start, START_BYTES)), Kind::Array);
    let is_table = matches!(kind, Kind::Text | Kind::Array(_));
    ensure!(
        is_table || (options.sample_rate.is_none() && options.column.is_none()),
        trundle_dsp::message!(
            crate::SAMPLE_RATE,
            " and ",
            crate::COLUMN,
            " are for tables, and it is not one"
        )
    );
    ensure!(
        matches!(kind, Kind::Text) || !options.keeps_times,
        "--keep-times is for tables, and it is not one"
    );
    let one_track =
        |opened: Opened| options.track.map_or(Ok(0), |track| track_index(track, 1)).map(|_| opened);
    let opened = match kind {
        Kind::Chunked => match pcm::open_file(&file, start)? {
            Some(opened) => one_track(opened),
            None => codec::open(&file, start, Container::Chunked, options),
        },
        Kind::Held(container) => codec::open(&file, start, container, options),
        Kind::Text => (&file)
            .rewind()
            .map_err(Into::into)
            .and_then(|()| table::open(&file, options))
            .and_then(one_track),
        Kind::Array(kind) => arrays::open(&file, kind, options).and_then(one_track),
        Kind::Foreign(name) => Err(Foreign::Named(name.to_owned()).into()),
        Kind::Unknown => codec::open(&file, start, Container::Frames, options),
    };
    match opened.map_err(anyhow::Error::downcast::<Foreign>) {
        Ok(opened) => Ok(opened),
        Err(Err(error)) => Err(error),
        Err(Ok(foreign)) => ffmpeg::open(path, options, foreign, spool),
    }
}

pub(super) fn open_stream(
    mut stream: impl Read + Send + 'static,
    options: &ReadOptions,
) -> Result<Opened> {
    let mut start = Vec::new();
    (&mut stream).take(START_BYTES).read_to_end(&mut start)?;
    let is_text = matches!(recognise(&start), Kind::Text);
    let is_plain = *options
        == ReadOptions { takes_off_levels: options.takes_off_levels, ..ReadOptions::default() }
        && !is_text
        && !matches!(pcm::open_stream(Cursor::new(start.clone())), Ok(None));
    let stream = Cursor::new(start).chain(stream);
    if is_plain {
        return pcm::open_stream(stream)?
            .context("this kind of compressed audio can be read from a file, but not from a pipe");
    } else if is_text {
        return table::open(stream, options);
    }
    let spool = spool(stream)?;
    let (path, file) = (spool.path().to_owned(), spool.file().try_clone()?);
    open_file(&path, file, options, Some(spool))
}

/// Copies a pipe to a temporary file.
pub(super) fn spool(mut stream: impl Read) -> Result<Temporary> {
    /// Room for a tag with cover art before the audio.
    const PROBED_BYTES: u64 = 32 << 20;
    const MOST_BYTES: u64 = 16 << 30;

    let spool = Temporary::private().context("cannot make a temporary file for it")?;
    let mut file = spool.file();
    let mut copy = |most_bytes: u64| {
        file.seek(io::SeekFrom::End(0))
            .and_then(|_| io::copy(&mut (&mut stream).take(most_bytes), &mut file))
            .context("cannot copy it to a temporary file")
    };
    if copy(PROBED_BYTES)? == PROBED_BYTES {
        // An endless stream of something else is stopped before it fills the disk.
        let (file, start) = (spool.file(), tags::start(spool.file()));
        let is_known = !matches!(recognise(&bytes_at(file, start, START_BYTES)), Kind::Unknown)
            || codec::has_frames(file, start);
        ensure!(is_known, Foreign::Unknown.to_string());
        ensure!(
            copy(MOST_BYTES)? < MOST_BYTES,
            "it is over 16 GB, too much to keep from a pipe; give it as a file"
        );
    }
    Ok(spool)
}
