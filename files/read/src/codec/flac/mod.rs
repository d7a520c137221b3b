//! FLAC files. Symphonia's reader refuses one for a fault in any block of metadata, loses the last frame
//! to a tag, and passes without a word over all that does not continue the first stream. So the frames
//! are found here, by their checksums, and it only decodes them.

mod header;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Take};

use anyhow::{Context, Result, ensure};
use symphonia::core::checksum::Crc16Ansi;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::io::Monitor;
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::decoder::Codec;
use super::{Container, tags};
use crate::foreign::Foreign;
use crate::timeline::{self, Piece, Source, Trim};
use crate::{Opened, field};
use header::{Header, Info, LONGEST_HEADER, Shape};

const SIGNATURE: &[u8] = b"fLaC";
/// A frame's samples may look like a header by chance. After this many, it is taken to be damaged.
const MOST_FALSE_HEADERS: usize = 8;
/// A first frame that is later than this was captured from the middle of a stream.
const LONGEST_LOST_START: u64 = 1 << 16;

/// Goes forward through a file, with a look ahead.
struct Window {
    file: Take<File>,
    bytes: Vec<u8>,
    start: usize,
}

impl Window {
    /// What comes next: at least `count` bytes, unless the file ends first.
    fn ahead(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.bytes.len() - self.start < count && self.file.limit() > 0 {
            self.bytes.drain(..self.start);
            self.start = 0;
            (&mut self.file).take(count as u64 + (1 << 16)).read_to_end(&mut self.bytes)?;
        }
        Ok(&self.bytes[self.start..])
    }

    fn skip(&mut self, count: u64) -> io::Result<()> {
        let held = count.min((self.bytes.len() - self.start) as u64);
        self.start += held as usize;
        io::copy(&mut (&mut self.file).take(count - held), &mut io::sink()).map(drop)
    }
}

struct Flac {
    window: Window,
    /// Those of the stream that is being read. Several may be joined in one file.
    info: Info,
    last: Option<Header>,
    codec: Option<(Shape, Codec)>,
    speakers: Option<u32>,
}

/// `start` is where the signature is.
pub(super) fn open(mut file: &File, start: u64) -> Result<Opened> {
    let length = tags::end(file).saturating_sub(start);
    file.seek(SeekFrom::Start(start))?;
    let window = Window { file: file.try_clone()?.take(length), bytes: Vec::new(), start: 0 };
    let mut flac = Flac { window, info: Info::default(), last: None, codec: None, speakers: None };
    flac.read_metadata()?;
    let (named, shape) = (flac.speakers, flac.info.shape);
    // The difference of two such channels takes 33 bits, which Symphonia misreads with no error.
    ensure!(
        (shape.bits, shape.channels) != (32, 2),
        Foreign::Named("32-bit stereo FLAC".to_owned())
    );
    let mut opened = timeline::open(flac)?;
    let usual = Shape { channels: opened.format.channels as u32, ..shape }.speakers();
    opened.provenance.speakers = named.or(usual);
    Ok(opened)
}

impl Flac {
    /// Reads from a signature to the end of its blocks.
    fn read_metadata(&mut self) -> io::Result<()> {
        const IS_LAST: u8 = 0x80;
        const STREAM_INFO: u8 = 0;
        const COMMENTS: u8 = 4;
        /// A block of this kind would be the start of a frame.
        const FORBIDDEN: u8 = 127;
        self.last = None;
        self.window.skip(SIGNATURE.len() as u64)?;
        while let &[flags, ..] = self.window.ahead(4)?
            && flags & !IS_LAST != FORBIDDEN
        {
            let length = field(self.window.ahead(4)?, 1, 3, true) as usize;
            self.window.skip(4)?;
            let wanted = length.min(1 << 16);
            let block = self.window.ahead(wanted)?.get(..wanted).unwrap_or_default();
            match flags & !IS_LAST {
                STREAM_INFO => self.info = Info::read(block),
                COMMENTS => self.speakers = header::named_speakers(block),
                _ => {}
            }
            self.window.skip(length as u64)?;
            if flags & IS_LAST != 0 {
                break;
            }
        }
        Ok(())
    }

    /// The length of the frame that comes next, if it is whole. It ends where its checksum is right and
    /// something else starts.
    fn measure(&mut self, header: &Header) -> io::Result<Option<usize>> {
        let longest = header.longest_bytes();
        let bytes = self.window.ahead(longest + LONGEST_HEADER)?;
        let starts_something = |&end: &usize| match &bytes[end..] {
            [] => true,
            rest @ [0xff, ..] => Header::read(rest, &self.info).is_some(),
            rest @ [b'f' | b'I' | b'T' | b'A', ..] => {
                rest.starts_with(SIGNATURE) || tags::length(rest).is_some()
            }
            _ => false,
        };
        let (mut check, mut checked) = (Crc16Ansi::new(0), 0);
        let mut ends =
            (1..=bytes.len().min(longest)).filter(starts_something).take(MOST_FALSE_HEADERS);
        Ok(ends.find(|&end| {
            check.process_buf_bytes(&bytes[std::mem::replace(&mut checked, end)..end]);
            check.crc() == 0
        }))
    }

    fn decode(&mut self, header: Header, length: usize, piece: &mut Piece) -> Result<()> {
        if self.codec.as_ref().is_none_or(|codec| codec.0 != header.shape) {
            let mut parameters = AudioCodecParameters::new();
            parameters.for_codec(CODEC_ID_FLAC).with_extra_data(header.shape.describe());
            self.codec = Some((header.shape, Codec::new(&parameters, Container::Flac)?));
        }
        let bytes = self.window.ahead(length)?[..length].to_vec();
        let packet = Packet::new(0, Timestamp::ZERO, Duration::new(header.frames), bytes);
        self.codec.as_mut().context("there is no decoder")?.1.decode(&packet, header.frames, piece);
        self.last = Some(header);
        Ok(self.window.skip(length as u64)?)
    }
}

impl Source for Flac {
    fn next(&mut self, piece: &mut Piece) -> Result<bool> {
        let mut has_rubbish = false;
        loop {
            let bytes = self.window.ahead(LONGEST_HEADER)?;
            let (header, tag) = (Header::read(bytes, &self.info), tags::length(bytes));
            let is_boundary = bytes.is_empty() || bytes.starts_with(SIGNATURE);
            if is_boundary && has_rubbish && self.last.is_some() {
                piece.fault = Some("the recording is cut off or damaged at its end".to_owned());
            }
            if bytes.is_empty() {
                return Ok(false);
            } else if is_boundary {
                self.read_metadata()?;
                has_rubbish = false;
            } else if let Some(header) = header
                && let Some(length) = self.measure(&header)?
            {
                let missing = header.missing_since(self.last.as_ref());
                if self.last.is_some() || (has_rubbish && missing <= LONGEST_LOST_START) {
                    piece.lost += missing;
                }
                return self.decode(header, length, piece).map(|()| true);
            } else {
                let tag = tag.filter(|_| !has_rubbish);
                has_rubbish |= tag.is_none();
                self.window.skip(tag.unwrap_or(1))?;
            }
        }
    }

    fn plan(&self) -> Trim {
        // A capture may carry the header of the whole stream.
        let start = self.last.map_or(0, |first| first.missing_since(None));
        let is_from_start = start <= LONGEST_LOST_START;
        Trim { frames: self.info.frames.filter(|_| is_from_start), ..Trim::default() }
    }
}
