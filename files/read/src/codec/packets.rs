//! One track of a container that Symphonia unpacks, packet by packet and with its times.

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::ops::Range;

use anyhow::{Context, Result, bail};
use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::MediaSource;
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::decoder::Codec;
use super::matroska::Survey;
use super::mp4::{Edits, Fragment, Movie};
use super::track::{self, Chosen};
use super::{Container, opus, trust};
use crate::foreign::Foreign;
use crate::guard::guarded;
use crate::timeline::{self, Piece, Source, Trim};
use crate::{Opened, ReadOptions};

/// Ogg's and Matroska's times may be a packet out. A shorter gap than this is not a lost packet.
const ROUGH_SECONDS: f64 = 0.03;
/// How much of a trimmed movie is decoded before its start. It is as much as in ffmpeg, so that the
/// noise which an AAC decoder makes up is the same.
const RUN_IN_SECONDS: f64 = 1.0;
const MOST_PACKETS_IN_A_PAGE: usize = 255;

/// What is known of a file besides what Symphonia says.
pub(super) struct Outline {
    pub container: Container,
    pub movie: Option<Movie>,
    pub survey: Survey,
}

struct Packets {
    reader: Box<dyn FormatReader>,
    container: Container,
    track: Track,
    codec: Codec,
    rate: f64,
    /// What has been read of the track and not yet decoded.
    ahead: VecDeque<Result<Option<Packet>, Error>>,
    /// The frames that are the recording, and a movie's own delay.
    kept: Range<u64>,
    delay_seconds: f64,
    /// How much at the start is to be passed over undecoded, and how much has been.
    unwanted_seconds: f64,
    unplayed_seconds: f64,
    /// The first time on this track, and the earliest on another before it.
    start: Option<f64>,
    others_start: Option<f64>,
    /// A movie's fragments from the current one on, and what that one's time adds to Symphonia's.
    fragments: VecDeque<Fragment>,
    shift_seconds: f64,
    has_length: bool,
    end_padding_seconds: f64,
    is_whole: bool,
    /// Frames at the start of a chained Opus stream that are still to be dropped.
    to_drop: usize,
}

pub(super) fn open(
    source: Box<dyn MediaSource>,
    outline: &Outline,
    options: &ReadOptions,
) -> Result<Opened> {
    let (container, movie) = (outline.container, outline.movie.as_ref());
    let reader = track::probe(source)?;
    let Chosen { track, parameters, sound } = track::choose(reader.tracks(), movie, options)?;
    if let Some(name) = trust::foreign_name(&parameters, container) {
        bail!(Foreign::Named(name));
    }
    let codec = guarded(|| Codec::new(&parameters, container))??;
    let (speakers, delay) = match &codec {
        Codec::Opus(opus) => (opus.speakers, opus.delay),
        // Symphonia's readers make up a layout from the count.
        Codec::Symphonia(_) => (None, 0),
    };
    let fragments = sound.map_or_else(VecDeque::new, |sound| sound.fragments.clone().into());
    let mut packets = Packets {
        end_padding_seconds: *outline.survey.paddings.get(&track.id.into()).unwrap_or(&0.0),
        is_whole: outline.survey.is_whole,
        has_length: fragments.is_empty(),
        rate: codec.sample_rate().into(),
        delay_seconds: sound.map_or(0.0, |sound| sound.delay_seconds),
        kept: delay..u64::MAX,
        reader,
        container,
        track,
        codec,
        fragments,
        ahead: VecDeque::new(),
        unwanted_seconds: 0.0,
        unplayed_seconds: 0.0,
        start: None,
        others_start: None,
        shift_seconds: 0.0,
        to_drop: 0,
    };
    let tagged = movie.and_then(|movie| movie.tagged.clone());
    packets.trim(
        sound.and_then(|sound| sound.edits.clone()),
        tagged.filter(|_| parameters.codec == CODEC_ID_AAC),
    )?;
    let mut opened = timeline::open(packets)?;
    opened.provenance.speakers = speakers;
    trust::unless_doubtful(opened, parameters.codec)
}

impl Packets {
    fn seconds(&self, ticks: f64) -> f64 {
        ticks * track::tick_seconds(&self.track).unwrap_or(1.0 / self.rate)
    }

    /// Keeps to a movie's edit list, or else to the frames that its encoder has `tagged`.
    fn trim(&mut self, edits: Option<Edits>, tagged: Option<Range<u64>>) -> Result<()> {
        match (edits, tagged) {
            (Some(Edits::Montage), _) => {
                bail!(Foreign::Named("a movie that is cut together from several parts".to_owned()))
            }
            (Some(Edits::Part(seconds)), tagged) if seconds.start > 0.0 || tagged.is_none() => {
                // The list's length may be rounded to a millisecond; the track's own is exact if it is less.
                let ticks = self.track.duration.map(Duration::get).filter(|&ticks| ticks > 0);
                let own_end = ticks.filter(|_| self.has_length && seconds.end.is_finite());
                let own_end = own_end.map_or(f64::INFINITY, |ticks| self.seconds(ticks as f64));
                let frame = |seconds: f64| (seconds * self.rate).round() as u64;
                self.kept = frame(seconds.start)..frame(own_end.min(seconds.end + 1e-3));
                self.unwanted_seconds = seconds.start - RUN_IN_SECONDS;
            }
            (_, Some(tagged)) => self.kept = tagged,
            _ => {}
        }
        Ok(())
    }

    /// What comes `count` packets from now on this track.
    fn peek(&mut self, count: usize) -> Option<&Packet> {
        while self.ahead.len() <= count && matches!(self.ahead.back(), None | Some(Ok(Some(_)))) {
            match self.reader.next_packet() {
                Ok(Some(other)) if other.track_id != self.track.id => self.note_other(&other),
                read => self.ahead.push_back(read),
            }
        }
        self.ahead.get(count)?.as_ref().ok()?.as_ref()
    }

    fn note_other(&mut self, packet: &Packet) {
        if self.start.is_none() && self.container == Container::Matroska {
            let track = self.reader.tracks().iter().find(|track| track.id == packet.track_id);
            let time =
                track.and_then(track::tick_seconds).map(|tick| tick * packet.pts.get() as f64);
            self.others_start = self.others_start.or(time);
        }
    }

    /// The next packet and its time, or `None` at the end.
    fn take(&mut self, piece: &mut Piece) -> Result<Option<(Packet, f64)>> {
        loop {
            self.peek(0);
            match self.ahead.pop_front().unwrap_or(Ok(None)) {
                Ok(Some(packet)) => {
                    let time = self.time_of(&packet);
                    let end = time + self.seconds(packet.dur.get() as f64)
                        - *self.start.get_or_insert(time);
                    if self.unwanted_seconds <= 0.0
                        || end > self.unwanted_seconds + self.seconds(0.5)
                    {
                        self.unwanted_seconds = 0.0;
                        return Ok(Some((packet, time)));
                    }
                    self.unplayed_seconds = end;
                }
                Ok(None) => return Ok(None),
                Err(Error::ResetRequired) => {
                    self.follow_chain()?;
                    piece.is_new_link = true;
                }
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(Error::IoError(_)) if self.is_whole => return Ok(None),
                Err(error) => {
                    piece.fault = Some(format!("the recording is cut off or damaged ({error})"));
                    return Ok(None);
                }
            }
        }
    }

    /// Call once for each packet. Symphonia lays a movie's fragments end to end, whatever they say.
    fn time_of(&mut self, packet: &Packet) -> f64 {
        let time = self.seconds(packet.pts.get() as f64);
        if let Some(fragment) = self.fragments.front_mut() {
            self.shift_seconds =
                fragment.start_seconds.take().map_or(self.shift_seconds, |start| start - time);
            fragment.packets -= 1;
            self.fragments.pop_front_if(|fragment| fragment.packets == 0);
        }
        time + self.shift_seconds
    }

    /// Whether nothing is left of the stream, or of its link in a chain, but packets of pure padding.
    fn is_at_end(&mut self) -> bool {
        let is_ogg = self.container == Container::Ogg;
        let is_padding = |packet: &Packet| is_ogg && packet.dur.get() == 0;
        (0..MOST_PACKETS_IN_A_PAGE).all(|count| self.peek(count).is_none_or(is_padding))
    }

    /// The frames at the end of `packet` that are the encoder's padding. Symphonia would trim every Ogg
    /// page that ends early, and RFC 7845 only the last.
    fn take_padding(&mut self, packet: &mut Packet) -> usize {
        let trim = std::mem::replace(&mut packet.trim_end, Duration::ZERO);
        packet.dur = packet.dur.saturating_add(trim);
        let seconds = self.seconds(trim.get() as f64).max(self.end_padding_seconds);
        if seconds > 0.0 && self.is_at_end() { (seconds * self.rate).round() as usize } else { 0 }
    }

    /// Goes on to the next link of a chained Ogg stream.
    fn follow_chain(&mut self) -> Result<()> {
        let track = self.reader.default_track(TrackType::Audio);
        let (track, parameters) = track
            .and_then(|track| Some((track, track::audio_parameters(track)?)))
            .context("a later part of it has no audio")?;
        if let Some(name) = trust::foreign_name(parameters, self.container) {
            bail!(
                "a later part of it is {name}; convert it to one format first, for instance with ffmpeg"
            );
        }
        self.codec = Codec::new(parameters, self.container)?;
        self.track = track.clone();
        self.to_drop = if let Codec::Opus(opus) = &self.codec { opus.delay as usize } else { 0 };
        Ok(())
    }
}

impl Source for Packets {
    fn next(&mut self, piece: &mut Piece) -> Result<bool> {
        let Some((mut packet, mut time)) = self.take(piece)? else { return Ok(false) };
        // An encoder may end any stream with one such frame, which does no harm.
        if piece.sample_rate == 0
            && matches!(self.codec, Codec::Opus(_))
            && opus::is_misread(&packet.data)
        {
            bail!(Foreign::Named("Opus in frames of 2.5 ms".to_owned()));
        }
        let padding = self.take_padding(&mut packet);
        let length = (self.seconds(packet.dur.get() as f64) * self.rate).round();
        self.codec.decode(&packet, length as u64, piece);

        let frames = piece.frames();
        if self.container == Container::Ogg {
            // After a lost page, a Vorbis packet is right at its end only.
            time += self.seconds(packet.block_dur().get() as f64) - frames as f64 / self.rate;
        }
        let dropped = self.to_drop.min(frames);
        self.to_drop -= dropped;
        for channel in &mut piece.audio {
            channel.truncate(frames.saturating_sub(padding).max(dropped));
            channel.drain(..dropped);
        }
        let has_time = piece.frames() > 0 && self.container != Container::Chunked;
        piece.time = has_time.then_some(time + dropped as f64 / self.rate);
        Ok(true)
    }

    fn plan(&self) -> Trim {
        // Ogg counts from the start of a stream that may have been joined part way.
        let before = if self.container == Container::Ogg { self.track.start_ts.get() } else { 0 };
        let claimed = self.track.num_frames.filter(|&frames| frames > 0 && self.has_length);
        let kept = self.kept.end.saturating_sub(self.kept.start);
        let after_others = self.start.zip(self.others_start).map(|(start, others)| start - others);
        let mut plan = Trim {
            kept: self.kept.clone(),
            frames: claimed.map(|frames| frames.saturating_sub(before.max(0) as u64).min(kept)),
            unplayed_seconds: self.unplayed_seconds,
            delay_seconds: after_others.unwrap_or(self.delay_seconds),
            ..Trim::default()
        };
        if self.container != Container::Mp4 {
            plan.rough_seconds = ROUGH_SECONDS;
        }
        plan
    }
}
