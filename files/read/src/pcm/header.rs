//! Walks the chunks of a header, forwards only, and allocates nothing for what they claim.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::{Result, ensure};

use super::notes::Notes;
use crate::integer;

/// A description of a format is some tens of bytes; this leaves room for any extension.
const LONGEST_DESCRIPTION: u64 = 1 << 16;

pub(super) struct Header<R> {
    source: BufReader<R>,
    pub position: u64,
    file_bytes: Option<u64>,
    pub notes: Notes,
}

impl<R: Read> Header<R> {
    pub fn new(source: R, file_bytes: Option<u64>) -> Self {
        Self { source: BufReader::new(source), position: 0, file_bytes, notes: Notes::default() }
    }

    /// What the file has after this point; `None` for a pipe.
    pub fn bytes_left(&self) -> Option<u64> {
        self.file_bytes.map(|length| length.saturating_sub(self.position))
    }

    pub fn into_rest(self) -> BufReader<R> {
        self.source
    }

    pub fn take(&mut self, count: u64) -> Result<Vec<u8>> {
        ensure!(
            count <= LONGEST_DESCRIPTION,
            "its header claims an absurd {count} bytes for its format"
        );
        let mut bytes = Vec::new();
        self.position += (&mut self.source).take(count).read_to_end(&mut bytes)? as u64;
        ensure!(bytes.len() as u64 == count, "it ends inside its header, before any audio");
        Ok(bytes)
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        ensure!(
            self.bytes_left().is_none_or(|left| count <= left),
            "its header claims {count} bytes that are not there, before any audio"
        );
        self.position += io::copy(&mut (&mut self.source).take(count), &mut io::sink())?;
        Ok(())
    }

    /// Keeps a chunk if it is one that goes with the audio, and skips it otherwise.
    pub fn note(&mut self, name: [u8; 4], size: u64) -> Result<()> {
        if !self.notes.wants(name, size) || self.bytes_left().is_some_and(|left| size > left) {
            return self.skip(size);
        }
        let mut bytes = Vec::new();
        self.position += (&mut self.source).take(size).read_to_end(&mut bytes)? as u64;
        self.notes.keep(name, bytes);
        Ok(())
    }

    /// The next chunk's name, and its size from a field of `size_bytes`.
    pub fn chunk(&mut self, size_bytes: u64, is_big_endian: bool) -> Result<([u8; 4], u64)> {
        // An odd chunk is followed by a zero, except where the writer forgot it.
        if self.source.fill_buf()?.first() == Some(&0) {
            self.take(1)?;
        }
        let start = self.position;
        let bytes = self.take(4 + size_bytes)?;
        let name = [bytes[0], bytes[1], bytes[2], bytes[3]];
        ensure!(
            name.iter().all(|byte| (b' '..=b'~').contains(byte)),
            "its header is damaged at byte {start}"
        );
        Ok((name, integer(&bytes[4..], is_big_endian)))
    }

    /// `size`, unless it is the 2 GB or so that SoX and others write when they cannot go back.
    pub fn unless_placeholder(&self, size: u64) -> Option<u64> {
        let is_there = self.bytes_left().is_some_and(|left| left.abs_diff(size) < 1 << 20);
        Some(size).filter(|size| is_there || !(0x7eff_0000..=0x8000_0000).contains(size))
    }
}
