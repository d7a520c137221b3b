//! Lays decoded packets end to end, with silence where some are lost, and trims the encoder's padding.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::guarded;
use super::trust::HIDDEN_HIGHS;
use crate::Block;
use crate::read::ffmpeg::Foreign;
use crate::read::{CUT_OFF, Decoder, Format, Opened};

/// Silence is handed out in pieces of this many frames.
const SILENT_FRAMES: u64 = 1 << 14;

/// What comes next in a stream.
#[derive(Default)]
pub(super) struct Piece {
    /// Frames that are missing before `audio`.
    pub lost: u64,
    /// What was passed over before the first piece.
    pub unplayed_seconds: f64,
    pub audio: Block,
    pub sample_rate: u32,
    /// What went wrong on the way to it.
    pub fault: Option<String>,
}

/// Fills in the next piece. Returns false at the end.
pub(super) trait Source: Send + 'static {
    fn next(&mut self, piece: &mut Piece) -> Result<bool>;
}

struct Timeline<S> {
    source: S,
    piece: Piece,
    /// Whether the piece's audio is still to be handed out.
    is_pending: bool,
    format: Format,
    /// Frames so far, padding and silence included.
    position: u64,
    /// Those that are the recording.
    kept: Range<u64>,
    damage: Option<String>,
}

/// `frames` is the length that is claimed. With `may_hide_highs`, ffmpeg is preferred.
pub(super) fn open(
    mut source: impl Source,
    kept: Range<u64>,
    frames: Option<u64>,
    remarks: Vec<String>,
    may_hide_highs: bool,
) -> Result<Opened> {
    // Some containers leave the rate and the channels to the codec, so the first good packet decides.
    let (mut piece, mut lost, mut damage) = (Piece::default(), 0, None);
    while piece.audio.is_empty() {
        let has_more = guarded(|| source.next(&mut piece))??;
        lost += std::mem::take(&mut piece.lost);
        damage = damage.or(piece.fault.take());
        if !has_more {
            return Err(Foreign::Unread(format!(
                "it holds no audio{}",
                damage.map_or(String::new(), |damage| format!(": {damage}"))
            ))
            .into());
        }
    }
    let format = Format {
        sample_rate: piece.sample_rate.into(),
        channels: piece.audio.len(),
        frames,
        is_exact: false,
    }
    .check()?;
    let position = (piece.unplayed_seconds * format.sample_rate).round() as u64;
    let timeline = Timeline {
        source,
        piece: Piece { lost, ..piece },
        is_pending: true,
        format,
        position,
        kept,
        damage,
    };
    let mut opened = Opened { remarks, ..Opened::new(format, timeline) };
    if may_hide_highs {
        opened.remarks.push(HIDDEN_HIGHS.to_owned());
        return Err(Foreign::Doubtful(Box::new(opened.into())).into());
    }
    Ok(opened)
}

impl<S: Source> Timeline<S> {
    /// Moves on by `frames`, and returns those of them that are kept.
    fn pass(&mut self, frames: u64) -> Range<usize> {
        let within = |frame: u64| frame.saturating_sub(self.position).min(frames) as usize;
        let kept = within(self.kept.start)..within(self.kept.end.max(self.kept.start));
        self.position += frames;
        kept
    }
}

impl<S: Source> Decoder for Timeline<S> {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        /// A claimed length may be rounded, or count the encoder's padding.
        const SLACK_FRAMES: u64 = 4096;
        if !self.is_pending {
            self.is_pending =
                self.position < self.kept.end && guarded(|| self.source.next(&mut self.piece))??;
            self.damage = self.damage.take().or(self.piece.fault.take());
            if !self.is_pending {
                if self.format.frames.is_some_and(|claimed| self.position + SLACK_FRAMES < claimed)
                {
                    self.damage.get_or_insert_with(|| CUT_OFF.to_owned());
                }
                return Ok(false);
            }
        }
        if self.piece.lost > 0 {
            let seconds =
                self.position.saturating_sub(self.kept.start) as f64 / self.format.sample_rate;
            if self.damage.as_ref().is_none_or(|damage| !damage.starts_with("damaged")) {
                self.damage = Some(format!(
                    "damaged parts were replaced by silence, the first at {seconds:.3} s"
                ));
            }
            let frames = self.piece.lost.min(SILENT_FRAMES);
            self.piece.lost -= frames;
            let count = self.pass(frames).len();
            block.iter_mut().for_each(|channel| channel.resize(channel.len() + count, 0.0));
            return Ok(true);
        }
        self.is_pending = false;
        let Some(frames) = self.piece.audio.first().map(Vec::len).filter(|&frames| frames > 0)
        else {
            return Ok(true);
        };
        ensure!(
            (f64::from(self.piece.sample_rate), self.piece.audio.len())
                == (self.format.sample_rate, self.format.channels),
            "its sample rate or channel count changes at {:.3} s; convert it to one format first, for instance with ffmpeg",
            self.position as f64 / self.format.sample_rate
        );
        let kept = self.pass(frames as u64);
        block
            .iter_mut()
            .zip(&self.piece.audio)
            .for_each(|(channel, samples)| channel.extend_from_slice(&samples[kept.clone()]));
        Ok(true)
    }

    fn damage(&self) -> Option<String> {
        self.damage.clone()
    }
}
