//! What an input hands on to its result, besides samples.

use std::sync::Arc;

/// What a result needs to drop back into the session that its input came from: the speakers, the
/// broadcast timestamp, iXML, markers and loops.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Provenance {
    /// WAV's channel mask.
    #[doc(hidden)]
    pub speakers: Option<u32>,
    /// As WAV has them.
    #[doc(hidden)]
    pub chunks: Vec<([u8; 4], Vec<u8>)>,
    /// A table's, if they were asked for.
    #[doc(hidden)]
    pub labels: Option<Arc<Labels>>,
}

/// A table's headings and times, as it has them.
#[derive(Debug, PartialEq, Default)]
pub struct Labels {
    /// The time's, and then each channel's. Any may be empty.
    pub headings: Vec<String>,
    /// All rows' times in one text, and where each ends. There are none if it has no column for them.
    pub times: String,
    pub ends: Vec<usize>,
}

impl Labels {
    pub(crate) fn time(&self, row: usize) -> Option<&str> {
        let end = *self.ends.get(row)?;
        Some(&self.times[row.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }
}

impl Provenance {
    /// A bit for each channel's speaker, as in WAV; zero if they are not known.
    pub fn speakers(&self) -> u64 {
        self.speakers.unwrap_or(0).into()
    }

    /// Keeps the times, and drops what describes the channels, for a result that has others.
    pub fn forget_channels(&mut self) {
        self.speakers = None;
        self.chunks.retain(|chunk| !matches!(&chunk.0, b"chna" | b"axml"));
    }
}
