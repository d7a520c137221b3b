//! MP3 and ADTS: runs of frames with no container. Symphonia's readers stop at a guessed length, skip
//! damage without a word and end where the format changes, so the frames are found here.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Result, bail};
use symphonia::core::audio::{Channels, Position};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3,
};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::decoder::Codec;
use super::{Container, tags, trust};
use crate::foreign::Foreign;
use crate::timeline::{self, Piece, Source, Trim};
use crate::{CUT_OFF, Opened, after, field};

/// Enough for any header, of a frame or of a tag.
const HEADER_BYTES: usize = 16;
/// How much rubbish may come before the first frame.
const LONGEST_LEAD_BYTES: u64 = 1 << 16;
/// Like frames in a row that make a stream at its start, and after damage. Fewer finds streams in noise.
const FIRST_RUN: usize = 8;
const LATER_RUN: usize = 3;
/// An MP3 decoder's own delay, which LAME's tag leaves out.
const DECODER_DELAY: u64 = 529;

/// What all frames of one recording share.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Kind {
    codec: AudioCodecId,
    sample_rate: u32,
    channels: u32,
    frames: u64,
}

#[derive(Debug, Clone, Copy)]
struct Header {
    kind: Kind,
    bytes: u64,
    /// What the decoder is not given of them.
    skipped: usize,
}

impl Header {
    fn read(bytes: &[u8]) -> Option<Self> {
        let word = field(bytes, 0, 8, true);
        let bits = |start: u32, count: u32| (word << start >> (64 - count)) as u32;
        (bits(0, 11) == 0x7ff).then_some(())?;
        let (version, layer) = (bits(11, 2), 4 - bits(13, 2));
        if layer == 4 {
            const RATES: [u32; 13] = [
                96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000,
                11_025, 8000, 7350,
            ];
            // Any other profile, or several blocks to a frame, is marked as having no known channels.
            let channels = if bits(16, 2) == 1 && bits(54, 2) == 0 { bits(23, 3) } else { 0 };
            let kind = Kind {
                codec: CODEC_ID_AAC,
                sample_rate: *RATES.get(bits(18, 4) as usize)?,
                channels,
                frames: 1024,
            };
            let skipped = if bits(15, 1) == 1 { 7 } else { 9 };
            return (version >= 2 && bits(30, 13) as usize > skipped).then(|| Self {
                kind,
                bytes: bits(30, 13).into(),
                skipped,
            });
        }
        let halvings = [Some(2), None, Some(1), Some(0)][version as usize]?;
        let kilobits: [u32; 14] = match (halvings, layer) {
            (0, 1) => [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
            (0, 2) => [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
            (0, _) => [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
            (_, 1) => [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
            _ => [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        };
        let kilobits = *kilobits.get((bits(16, 4) as usize).checked_sub(1)?)?;
        let sample_rate = [44_100, 48_000, 32_000].get(bits(20, 2) as usize)? >> halvings;
        let (codec, frames, slot) = match layer {
            1 => (CODEC_ID_MP1, 384, 4),
            2 => (CODEC_ID_MP2, 1152, 1),
            _ => (CODEC_ID_MP3, if halvings == 0 { 1152 } else { 576 }, 1),
        };
        let slots = frames * 125 * kilobits / (sample_rate * slot) + bits(22, 1);
        let kind = Kind {
            codec,
            sample_rate,
            channels: if bits(24, 2) == 3 { 1 } else { 2 },
            frames: frames.into(),
        };
        Some(Self { kind, bytes: (slots * slot).into(), skipped: 0 })
    }
}

/// Goes through a file from frame to frame.
struct Walk {
    file: BufReader<File>,
    /// Where `file` is.
    cursor: u64,
    /// What is left of the file.
    rest: Range<u64>,
    kind: Option<Kind>,
}

impl Walk {
    fn new(file: &File, start: u64) -> Result<Self> {
        let (end, mut file) =
            (tags::end(file), BufReader::with_capacity(1 << 16, file.try_clone()?));
        Ok(Self { cursor: file.seek(SeekFrom::Start(start))?, file, rest: start..end, kind: None })
    }

    /// Past the end there are zeros.
    fn read(&mut self, position: u64, bytes: &mut [u8]) {
        let count = bytes.len().min(self.rest.end.saturating_sub(position) as usize);
        bytes[count..].fill(0);
        let outcome = self
            .file
            .seek_relative(position as i64 - self.cursor as i64)
            .and_then(|()| self.file.read_exact(&mut bytes[..count]));
        self.cursor = if outcome.is_ok() {
            position + count as u64
        } else {
            self.file.stream_position().unwrap_or(0)
        };
    }

    fn start_at(&mut self, position: u64) -> [u8; HEADER_BYTES] {
        let mut bytes = [0; _];
        self.read(position, &mut bytes);
        bytes
    }

    /// The frame at `position`, if `count` like ones start there, or fewer that run to a tag or the end.
    fn run_at(&mut self, mut position: u64, count: usize) -> Option<Header> {
        let first = Header::read(&self.start_at(position))?;
        for index in 0..count {
            let bytes = self.start_at(position);
            if position == self.rest.end
                || tags::length(&bytes).is_some()
                || (index > 1 && position > self.rest.end)
            {
                break;
            }
            position += Header::read(&bytes).filter(|next| next.kind == first.kind)?.bytes;
        }
        Some(first)
    }

    /// The next frame's header and position, and how many bytes of rubbish came before it.
    fn next(&mut self) -> Option<(Header, u64, u64)> {
        let mut rubbish = 0;
        while !self.rest.is_empty() && (self.kind.is_some() || rubbish < LONGEST_LEAD_BYTES) {
            let (position, bytes) = (self.rest.start, self.start_at(self.rest.start));
            let header = match Header::read(&bytes) {
                Some(header) if rubbish == 0 && self.kind == Some(header.kind) => Some(header),
                Some(_) => {
                    self.run_at(position, if self.kind.is_some() { LATER_RUN } else { FIRST_RUN })
                }
                None => None,
            };
            if let Some(header) = header {
                self.kind = Some(header.kind);
                self.rest.start += header.bytes;
                return Some((header, position, rubbish));
            }
            let tag = tags::length(&bytes).filter(|_| rubbish == 0);
            self.rest.start += tag.unwrap_or(1);
            rubbish += u64::from(tag.is_none());
        }
        None
    }

    /// If the frame at `position` is an encoder's summary and not audio: the packets that it counts, and
    /// the delay and the padding if it gives them.
    fn summary(
        &mut self,
        header: Header,
        position: u64,
    ) -> Option<(Option<u64>, Option<[u64; 2]>)> {
        let mut bytes = [0; 192];
        self.read(position, &mut bytes[..header.bytes.min(192) as usize]);
        (header.kind.codec == CODEC_ID_MP3).then_some(())?;
        if &bytes[36..40] == b"VBRI" {
            return Some((Some(field(&bytes, 50, 4, true)), None));
        }
        // It stands where the side information would end, and that is all zeros.
        let start = after(&bytes[..42], b"Xing")
            .or_else(|| after(&bytes[..42], b"Info"))
            .filter(|&end| end >= 17 && bytes[6..end - 4].iter().all(|&byte| byte == 0))?;
        let flags = field(&bytes, start, 4, true);
        let lame = start
            + 4
            + [4, 4, 100, 4]
                .iter()
                .zip(0..)
                .map(|(size, bit)| size * (flags >> bit & 1) as usize)
                .sum::<usize>();
        let (is_lame, trims) = (
            matches!(&bytes[lame..lame + 4], b"LAME" | b"Lavf" | b"Lavc"),
            field(&bytes, lame + 21, 3, true),
        );
        Some((
            (flags & 1 == 1).then(|| field(&bytes, start + 4, 4, true)),
            is_lame.then_some([trims >> 12, trims & 0xfff]),
        ))
    }
}

pub(crate) fn has_frames(file: &File, start: u64) -> bool {
    Walk::new(file, start).is_ok_and(|mut walk| walk.next().is_some())
}

pub(super) fn open(file: &File, start: u64) -> Result<Opened> {
    let frames = Frames::new(file, start)?;
    let codec = frames.kind.codec;
    trust::unless_doubtful(timeline::open(frames)?, codec)
}

struct Frames {
    walk: Walk,
    kind: Kind,
    codec: Codec,
    /// The packets that each stretch of rubbish stands for, last first.
    gaps: Vec<u64>,
    is_first: bool,
    kept: Range<u64>,
    frames: u64,
}

impl Frames {
    /// Looks through the whole file once, for its length and its faults.
    fn new(file: &File, start: u64) -> Result<Self> {
        let mut walk = Walk::new(file, start)?;
        let Some((first, position, _)) = walk.next() else { bail!(Foreign::Unknown) };
        let (kind, summary) = (first.kind, walk.summary(first, position));
        let (mut packets, mut summaries, mut gaps, mut usual_bytes) =
            (u64::from(summary.is_none()), 0, Vec::new(), first.bytes as f64);
        while let Some((header, position, rubbish)) = walk.next() {
            if header.kind != kind {
                bail!(Foreign::Named(
                    "a stream whose sample rate or channel count changes part way".to_owned()
                ));
            }
            let is_summary = walk.summary(header, position).is_some();
            if rubbish > 0 {
                gaps.push(if is_summary {
                    0
                } else {
                    (rubbish as f64 / usual_bytes).round() as u64
                });
            }
            usual_bytes += (header.bytes as f64 - usual_bytes) / (packets + 1).min(16) as f64;
            summaries += u64::from(is_summary);
            packets += u64::from(!is_summary);
        }
        // A summary's count says exactly what is lost, unless other recordings have been joined on.
        let (claimed, trims) = summary.unwrap_or_default();
        let claimed = claimed.filter(|_| summaries == 0);
        let guessed = gaps.iter().sum::<u64>();
        if let Some(lost) = claimed
            .and_then(|claimed| claimed.checked_sub(packets))
            .filter(|&lost| lost <= 4 * guessed + 2)
            && let Some(longest) = gaps.iter_mut().max()
        {
            *longest = (*longest + lost).saturating_sub(guessed);
        }
        packets += gaps.iter().sum::<u64>();
        let [delay, padding] = trims.map_or([0; 2], |[delay, padding]| {
            [delay + DECODER_DELAY, padding.saturating_sub(DECODER_DELAY)]
        });
        let end = (packets * kind.frames).saturating_sub(if claimed == Some(packets) {
            padding
        } else {
            0
        });

        let mut parameters = AudioCodecParameters::new();
        let places = Position::from_count(kind.channels).unwrap_or(Position::empty());
        parameters
            .for_codec(kind.codec)
            .with_sample_rate(kind.sample_rate)
            .with_channels(Channels::Positioned(places));
        if let Some(name) = trust::foreign_name(&parameters, Container::Frames)
            .filter(|_| kind.codec == CODEC_ID_AAC)
        {
            bail!(Foreign::Named(name));
        }
        gaps.reverse();
        Ok(Self {
            walk: Walk::new(file, start)?,
            codec: Codec::new(&parameters, Container::Frames)?,
            kind,
            gaps,
            is_first: true,
            kept: delay..if claimed == Some(packets) { end } else { u64::MAX },
            frames: claimed
                .map_or(0, |claimed| claimed * kind.frames)
                .max(end)
                .saturating_sub(delay + padding),
        })
    }
}

impl Source for Frames {
    fn next(&mut self, piece: &mut Piece) -> Result<bool> {
        let Some((header, position, rubbish)) = self.walk.next() else { return Ok(false) };
        if position + header.bytes > self.walk.rest.end {
            piece.fault = Some(CUT_OFF.to_owned());
            return Ok(false);
        }
        if !std::mem::take(&mut self.is_first) && rubbish > 0 {
            piece.lost += self.gaps.pop().unwrap_or(0) * header.kind.frames;
        }
        if self.walk.summary(header, position).is_some() {
            piece.audio.clear();
            return Ok(true);
        }
        let mut bytes = vec![0; header.bytes as usize - header.skipped];
        self.walk.read(position + header.skipped as u64, &mut bytes);
        let packet = Packet::new(0, Timestamp::ZERO, Duration::new(header.kind.frames), bytes);
        self.codec.decode(&packet, header.kind.frames, piece);
        Ok(true)
    }

    fn plan(&self) -> Trim {
        Trim { kept: self.kept.clone(), frames: Some(self.frames), ..Trim::default() }
    }
}
