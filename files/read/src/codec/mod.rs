//! Compressed audio. Symphonia misreads some of it with no error, so it gets only the pairs of container
//! and codec that the tests hold against ffmpeg, and Trundle does the trimming and keeps the time.

mod decoder;
mod flac;
mod frames;
mod matroska;
mod mp4;
mod opus;
mod packets;
pub(super) mod tags;
mod track;
mod trust;

use std::fs::File;
use std::io::Seek;

use anyhow::{Error, Result};
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::foreign::Foreign;
use super::{Opened, ReadOptions, track_index};
pub(super) use frames::has_frames;
use matroska::Survey;
use packets::Outline;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Container {
    /// WAV, AIFF or CAF with compressed audio.
    Chunked,
    Flac,
    Ogg,
    Mp4,
    Matroska,
    /// MP3 or ADTS, which are nothing but frames.
    Frames,
}

/// `start` is where the file's leading tags end. What is better left to ffmpeg gives a
/// [`Foreign`] error.
pub(super) fn open(
    mut file: &File,
    start: u64,
    container: Container,
    options: &ReadOptions,
) -> Result<Opened> {
    if matches!(container, Container::Frames | Container::Flac) {
        let open = if container == Container::Flac { flac::open } else { frames::open };
        let opened = open(file, start)?;
        options.track.map(|track| track_index(track, 1)).transpose()?;
        return Ok(opened);
    }
    let outline = Outline {
        container,
        movie: (container == Container::Mp4).then(|| mp4::Movie::read(file)).flatten(),
        survey: if container == Container::Matroska { Survey::of(file) } else { Survey::default() },
    };
    let mut attempt = |may_seek: bool| {
        file.rewind()?;
        let source: Box<dyn MediaSource> = match may_seek {
            true => Box::new(file.try_clone()?),
            false => Box::new(ReadOnlySource::new(file.try_clone()?)),
        };
        packets::open(source, &outline, options)
    };
    // Given the chance, some readers look at the end first, and give up if it has been cut off.
    let is_unread = |error: &Error| matches!(error.downcast_ref(), Some(Foreign::Unread(_)));
    match attempt(true) {
        Err(first) if is_unread(&first) => {
            attempt(false).map_err(|second| if is_unread(&second) { first } else { second })
        }
        outcome => outcome,
    }
}
