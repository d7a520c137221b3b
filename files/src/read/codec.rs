//! FLAC, Ogg Vorbis, MP3, M4A and other compressed audio, through Symphonia.

use std::fs::File;
use std::io::{ErrorKind, Seek};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::{CUT_OFF, Decoder, Format, Opened, edit_list};
use crate::Block;

const UNKNOWN: &str =
    "it is not audio in a format that can be read (WAV, AIFF, CAF, FLAC, Ogg Vorbis, MP3, M4A)";

struct Codec {
    container: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    /// The latest packet, and its rate.
    packet: Block,
    packet_rate: u32,
    /// Whether `packet` is still to be handed out.
    is_pending: bool,
    format: Format,
    frames_decoded: u64,
    /// The frames that are the recording, and not the encoder's padding.
    kept: Range<u64>,
    damage: Option<String>,
}

/// A damaged file must not bring the program down, even where a decoder panics on it.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    IS_DECODING.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    IS_DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(anyhow!("it is too damaged to decode")))
}

thread_local! {
    static IS_DECODING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Whether a panic on this thread will be caught and returned as an error. For panic hooks.
pub fn is_decoding() -> bool {
    IS_DECODING.get()
}

fn probe(mut file: &File, may_seek: bool) -> Result<Box<dyn FormatReader>, Error> {
    file.rewind()?;
    let file = file.try_clone()?;
    let source: Box<dyn MediaSource> =
        if may_seek { Box::new(file) } else { Box::new(ReadOnlySource::new(file)) };
    let stream = MediaSourceStream::new(source, Default::default());
    symphonia::default::get_probe().probe(
        &Default::default(),
        stream,
        Default::default(),
        Default::default(),
    )
}

fn is_unknown(error: &Error) -> bool {
    matches!(error, Error::Unsupported(what) if what.contains("no suitable format"))
}

/// Fails if the start of a stream is of no known format.
pub(super) fn recognise(start: &File) -> Result<()> {
    guarded(|| {
        if probe(start, true).is_err_and(|error| is_unknown(&error)) {
            bail!(UNKNOWN)
        } else {
            Ok(())
        }
    })
}

pub(super) fn open(mut file: File) -> Result<Opened> {
    let recorded = edit_list::recorded_part(&mut file);
    // Given the chance, some readers look at the end first, and give up if it has been cut off.
    let mut codec = guarded(|| start(&file, true))
        .or_else(|error| guarded(|| start(&file, false)).map_err(|_| error))?;
    if let Some(seconds) = recorded {
        let frame = |seconds: f64| (seconds * f64::from(codec.packet_rate)).round() as u64;
        // The list's length may be rounded to a millisecond; the track's own is exact if it is less.
        codec.kept = frame(seconds.start)
            ..codec
                .format
                .frames
                .filter(|&frames| frames > 0)
                .unwrap_or(u64::MAX)
                .min(frame(seconds.end + 1e-3));
    }
    Ok((codec.format, Box::new(codec)))
}

fn start(file: &File, may_seek: bool) -> Result<Codec> {
    let container = probe(file, may_seek).map_err(|error| match error {
        error if is_unknown(&error) => anyhow!(UNKNOWN),
        error => anyhow!("its header cannot be read: {error}"),
    })?;
    let (track_id, decoder, frames) = start_track(&*container)?;
    let format = Format { sample_rate: 0, channels: 0, frames, is_exact: false };
    let mut codec = Codec {
        container,
        decoder,
        track_id,
        packet: Block::new(),
        packet_rate: 0,
        is_pending: true,
        format,
        frames_decoded: 0,
        kept: 0..u64::MAX,
        damage: None,
    };
    // Some containers leave the rate and the channels to the codec, so the first packet decides.
    ensure!(
        codec.next_packet()?,
        "it holds no audio{}",
        codec.damage.map_or(String::new(), |damage| format!(": {damage}"))
    );
    codec.format =
        Format { sample_rate: codec.packet_rate, channels: codec.packet.len(), ..format }
            .check()?;
    Ok(codec)
}

fn start_track(container: &dyn FormatReader) -> Result<(u32, Box<dyn AudioDecoder>, Option<u64>)> {
    let track = container.default_track(TrackType::Audio).context("it has no audio track")?;
    let parameters =
        track.codec_params.as_ref().and_then(|parameters| parameters.audio()).context(UNKNOWN)?;
    let decoder =
        symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default());
    Ok((
        track.id,
        decoder.map_err(|error| anyhow!("its codec cannot be decoded: {error}"))?,
        track.num_frames,
    ))
}

impl Codec {
    /// Decodes into `packet`. Returns false at the end.
    fn next_packet(&mut self) -> Result<bool> {
        /// The longest packet of any of these codecs.
        const LONGEST_PACKET: u64 = 1 << 16;
        loop {
            let packet = match self.container.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track_id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => return Ok(false),
                // The next link of a chained Ogg stream.
                Err(Error::ResetRequired) => {
                    (self.track_id, self.decoder, _) = start_track(&*self.container)?;
                    continue;
                }
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(error) => {
                    self.damage = Some(format!("the recording is cut off or damaged ({error})"));
                    return Ok(false);
                }
            };
            match self.decoder.decode(&packet) {
                Ok(audio) => {
                    audio.copy_to_vecs_planar(&mut self.packet);
                    self.packet_rate = audio.spec().rate();
                }
                Err(error) => {
                    // Silence in its place keeps the rest in time.
                    self.damage = Some(format!("damaged parts were replaced by silence ({error})"));
                    let frames = packet.dur.get().min(LONGEST_PACKET) as usize;
                    self.packet.iter_mut().for_each(|channel| *channel = vec![0.0; frames]);
                }
            }
            if !self.packet.is_empty() {
                return Ok(true);
            }
        }
    }
}

impl Decoder for Codec {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        /// A claimed length may be an estimate, or count the encoder's padding.
        const SLACK_FRAMES: u64 = 4096;
        if !std::mem::take(&mut self.is_pending) && !guarded(|| self.next_packet())? {
            if self
                .format
                .frames
                .is_some_and(|claimed| self.frames_decoded + SLACK_FRAMES < claimed)
            {
                self.damage.get_or_insert_with(|| CUT_OFF.to_owned());
            }
            return Ok(false);
        }
        let is_same = (self.packet_rate, self.packet.len())
            == (self.format.sample_rate, self.format.channels);
        ensure!(is_same, "its sample rate or channel count changes part way through");
        let frames = self.packet[0].len() as u64;
        let within = |frame: u64| frame.saturating_sub(self.frames_decoded).min(frames) as usize;
        let kept = within(self.kept.start)..within(self.kept.end.max(self.kept.start));
        block
            .iter_mut()
            .zip(&self.packet)
            .for_each(|(channel, samples)| channel.extend_from_slice(&samples[kept.clone()]));
        self.frames_decoded += frames;
        Ok(true)
    }

    fn damage(&self) -> Option<String> {
        self.damage.clone()
    }
}
