//! One track of a container that Symphonia unpacks.

use std::io::ErrorKind;
use std::ops::Range;

use anyhow::{Context, Result, bail};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

use super::mp4::{Edits, Movie};
use super::opus::{self, Opus};
use super::timeline::{self, Piece, Source};
use super::{Container, flac, guarded, trust};
use crate::Block;
use crate::read::ffmpeg::Foreign;
use crate::read::{Opened, ReadOptions, track_index};

/// The longest packet of any of these codecs.
const LONGEST_PACKET: u64 = 1 << 16;
/// Ogg's and Matroska's times are rough. A shorter gap than this is not a lost packet.
const ROUGH_SECONDS: f64 = 0.03;
/// A longer gap than this is not a lost packet either, but a damaged time.
const LONGEST_GAP_SECONDS: f64 = 600.0;
/// How much of a trimmed movie is decoded before its start. It is as much as in ffmpeg, so that the
/// noise which an AAC decoder makes up is the same.
const RUN_IN_SECONDS: f64 = 1.0;

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters, container: Container) -> Result<Self> {
        let codec = if parameters.codec == CODEC_ID_OPUS {
            Opus::new(
                parameters.extra_data.as_deref().unwrap_or_default(),
                container == Container::Mp4,
            )
            .map(|opus| Self::Opus(Box::new(opus)))
        } else {
            symphonia::default::get_codecs()
                .make_audio_decoder(parameters, &Default::default())
                .map(Self::Symphonia)
                .map_err(Into::into)
        };
        codec.map_err(|error| {
            Foreign::Unread(format!("its codec cannot be decoded ({error})")).into()
        })
    }

    /// Puts a packet's audio in `piece`. A damaged one is `frames` that are lost.
    pub fn decode(&mut self, packet: &Packet, frames: u64, piece: &mut Piece) {
        let mut decode = |audio: &mut Block| match self {
            Self::Opus(decoder) => decoder.decode(&packet.data, audio).ok().map(|()| {
                audio.iter_mut().for_each(|channel| {
                    channel.truncate(channel.len().saturating_sub(packet.trim_end.get() as usize))
                });
                opus::RATE
            }),
            Self::Symphonia(decoder) => decoder.decode(packet).ok().map(|decoded| {
                decoded.copy_to_vecs_planar(audio);
                decoded.spec().rate()
            }),
        };

        match guarded(|| decode(&mut piece.audio)) {
            Ok(Some(sample_rate)) => piece.sample_rate = sample_rate,
            _ => {
                piece.audio.clear();
                piece.lost += frames.min(LONGEST_PACKET);
            }
        }
    }
}

pub(super) struct Packets {
    reader: Box<dyn FormatReader>,
    container: Container,
    track_id: u32,
    parameters: AudioCodecParameters,
    codec: Codec,
    /// Of the track's times.
    tick_seconds: f64,
    /// The time at which the last packet ended, in frames.
    end: Option<f64>,
    /// What is still to be passed over undecoded at the start, in seconds.
    unplayed_seconds: f64,
    /// Frames at the start of a chained Opus stream that are still to be dropped.
    to_drop: usize,
    pub speakers: Option<u32>,
    kept: Range<u64>,
    frames: Option<u64>,
    remarks: Vec<String>,
}

fn audio_parameters(track: &Track) -> Option<&AudioCodecParameters> {
    track.codec_params.as_ref()?.audio()
}

impl Packets {
    pub fn open(
        source: Box<dyn MediaSource>,
        container: Container,
        movie: Option<&Movie>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let unread = |cause: &dyn std::fmt::Display| {
            Foreign::Unread(format!("its header cannot be read ({cause})"))
        };
        let stream = MediaSourceStream::new(source, Default::default());
        let probe = || {
            symphonia::default::get_probe().probe(
                &Default::default(),
                stream,
                Default::default(),
                Default::default(),
            )
        };
        let reader =
            guarded(probe).map_err(|error| unread(&error))?.map_err(|error| unread(&error))?;

        let heard: Vec<&Track> =
            reader.tracks().iter().filter(|track| audio_parameters(track).is_some()).collect();
        let ids: Vec<u32> = movie.map_or_else(
            || heard.iter().map(|track| track.id).collect(),
            |movie| movie.tracks.iter().map(|track| track.id).collect(),
        );
        let index = match (options.track, movie) {
            _ if ids.is_empty() => {
                bail!(Foreign::Unread("it has no audio track that Trundle knows".to_owned()))
            }
            (Some(track), _) => track_index(track, ids.len())?,
            (None, Some(movie)) => {
                movie.tracks.iter().position(|track| track.is_enabled).unwrap_or(0)
            }
            // Symphonia does not say which is the default.
            (None, None) if ids.len() > 1 => bail!(Foreign::Named(
                "a file of several audio tracks with none chosen by --track".to_owned()
            )),
            (None, None) => 0,
        };
        let unknown = || Foreign::Unread("its codec is not one that Trundle knows".to_owned());
        let track =
            heard.into_iter().find(|track| track.id == ids[index]).ok_or_else(unknown)?.clone();
        let (mut parameters, sound) = (
            audio_parameters(&track).ok_or_else(unknown)?.clone(),
            movie.map(|movie| &movie.tracks[index]),
        );
        if let Some(name) = trust::foreign_name(&parameters, container) {
            bail!(Foreign::Named(name));
        }
        if sound.is_some_and(|sound| sound.is_big_endian) {
            parameters.codec = match parameters.codec {
                CODEC_ID_PCM_S24LE => CODEC_ID_PCM_S24BE,
                CODEC_ID_PCM_S32LE => CODEC_ID_PCM_S32BE,
                CODEC_ID_PCM_F32LE => CODEC_ID_PCM_F32BE,
                CODEC_ID_PCM_F64LE => CODEC_ID_PCM_F64BE,
                other => other,
            };
        }
        let codec = guarded(|| Codec::new(&parameters, container))??;

        let rate = f64::from(if let Codec::Opus(_) = codec {
            opus::RATE
        } else {
            parameters.sample_rate.unwrap_or(0)
        });
        let tick_seconds = track
            .time_base
            .map_or(1.0 / rate, |base| f64::from(base.numer.get()) / f64::from(base.denom.get()));
        let (mut kept, mut speakers, mut remarks) = (0..u64::MAX, None, Vec::new());
        if let Codec::Opus(opus) = &codec {
            kept.start = opus.delay;
            speakers = opus.speakers;
        } else if let Some(Channels::Positioned(places)) =
            parameters.channels.as_ref().filter(|channels| channels.count() > 2)
        {
            // The other containers' readers make up a layout from the count.
            speakers = (container == Container::Flac).then(|| flac::usual_speakers(places.bits()));
        }
        let (mut frames, mut unplayed_seconds) =
            (track.num_frames.filter(|&frames| frames > 0), f64::MIN);
        match (
            sound.and_then(|sound| sound.edits.clone()),
            movie.and_then(|movie| movie.tagged.clone()),
        ) {
            (Some(Edits::Montage), _) => {
                bail!(Foreign::Named("a movie that is cut together from several parts".to_owned()))
            }
            (Some(Edits::Part { seconds, delay }), tagged)
                if seconds.start > 0.0 || tagged.is_none() =>
            {
                // The list's length may be rounded to a millisecond; the track's own is exact if it is less.
                let [start, end] = [seconds.start, seconds.end + 1e-3]
                    .map(|seconds| (seconds * rate).round() as u64);
                let own_end = track
                    .duration
                    .map(|ticks| (ticks.get() as f64 * tick_seconds * rate).round() as u64);
                kept = start
                    ..own_end
                        .filter(|&own_end| own_end > 0 && seconds.end.is_finite())
                        .map_or(end, |own_end| own_end.min(end));
                unplayed_seconds = seconds.start - RUN_IN_SECONDS;
                frames = frames.map(|frames| frames.min(kept.end.saturating_sub(start)));
                remarks.extend((delay > 0.05).then(|| {
                    format!(
                        "its audio starts {delay:.3} s into the movie, and times count from there"
                    )
                }));
            }
            (_, Some(tagged)) if parameters.codec == CODEC_ID_AAC => kept = tagged,
            _ => {}
        }
        Ok(Self {
            reader,
            container,
            track_id: track.id,
            parameters,
            codec,
            tick_seconds,
            end: None,
            unplayed_seconds,
            to_drop: 0,
            speakers,
            kept,
            frames,
            remarks,
        })
    }

    pub fn into_opened(mut self) -> Result<Opened> {
        let (kept, frames, remarks) =
            (self.kept.clone(), self.frames, std::mem::take(&mut self.remarks));
        let (may_hide_highs, speakers) = (trust::may_hide_highs(&self.parameters), self.speakers);
        let mut opened = timeline::open(self, kept, frames, remarks, may_hide_highs)?;
        opened.provenance.speakers = speakers;
        Ok(opened)
    }

    /// Goes on to the next link of a chained Ogg stream.
    fn follow_chain(&mut self) -> Result<()> {
        let track = self
            .reader
            .default_track(TrackType::Audio)
            .context("a later part of it has no audio")?;
        let parameters = audio_parameters(track).context("a later part of it has no audio")?;
        if let Some(name) = trust::foreign_name(parameters, self.container) {
            bail!(
                "a later part of it is {name}; convert it to one format first, for instance with ffmpeg"
            );
        }
        self.codec = Codec::new(parameters, self.container)?;
        self.track_id = track.id;
        self.end = None;
        self.to_drop = if let Codec::Opus(opus) = &self.codec { opus.delay as usize } else { 0 };
        Ok(())
    }

    /// How many frames the reader has passed over before `packet`, which has given `frames`.
    fn gap(&mut self, packet: &Packet, frames: u64, rate: f64) -> u64 {
        let at = |ticks: f64| ticks * self.tick_seconds * rate;
        let (end, rough) = match self.container {
            Container::Flac => (at(packet.pts.get() as f64) + frames as f64, 0.5),
            Container::Matroska => {
                (at(packet.pts.get() as f64) + frames as f64, ROUGH_SECONDS * rate)
            }
            // After a lost page, a Vorbis packet is right at its end only.
            Container::Ogg => (
                at(packet.pts.get() as f64 + packet.block_dur().get() as f64
                    - packet.trim_end.get() as f64),
                ROUGH_SECONDS * rate,
            ),
            _ => return 0,
        };
        let first =
            if self.container == Container::Flac && end < LONGEST_PACKET as f64 + frames as f64 {
                0.0
            } else {
                end - frames as f64
            };
        let due = self.end.unwrap_or(first) + frames as f64;
        let is_lost = (rough..LONGEST_GAP_SECONDS * rate).contains(&(end - due));
        self.end =
            Some(if is_lost || (end - due).abs() > LONGEST_GAP_SECONDS * rate { end } else { due });
        if is_lost { (end - due).round() as u64 } else { 0 }
    }
}

impl Source for Packets {
    fn next(&mut self, piece: &mut Piece) -> Result<bool> {
        let packet = loop {
            match self.reader.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track_id => {
                    let seconds = packet.dur.get() as f64 * self.tick_seconds;
                    self.unplayed_seconds -= seconds;
                    if self.unplayed_seconds < -self.tick_seconds / 2.0 {
                        break packet;
                    }
                    piece.unplayed_seconds += seconds;
                }
                Ok(Some(_)) => {}
                Ok(None) => return Ok(false),
                Err(Error::ResetRequired) => self.follow_chain()?,
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(error) => {
                    piece.fault = Some(format!("the recording is cut off or damaged ({error})"));
                    return Ok(false);
                }
            }
        };
        // An encoder may end any stream with one such frame, which does no harm.
        if piece.sample_rate == 0
            && matches!(self.codec, Codec::Opus(_))
            && opus::is_misread(&packet.data)
        {
            bail!(Foreign::Named("Opus in frames of 2.5 ms".to_owned()));
        }
        let rate = f64::from(if piece.sample_rate > 0 {
            piece.sample_rate
        } else {
            self.parameters.sample_rate.unwrap_or(0)
        });
        self.codec.decode(
            &packet,
            (packet.dur.get() as f64 * self.tick_seconds * rate).round() as u64,
            piece,
        );
        let frames = piece.audio.first().map_or(0, Vec::len);
        piece.lost += self.gap(&packet, piece.lost + frames as u64, rate);
        let dropped = self.to_drop.min(frames);
        self.to_drop -= dropped;
        piece.audio.iter_mut().for_each(|channel| drop(channel.drain(..dropped)));
        Ok(true)
    }
}
