//! Lays decoded packets end to end, each at its time, and trims the encoder's padding. All the silence
//! that any reader inserts is made here, within one limit.

use std::ops::Range;

use anyhow::{Result, bail, ensure};
use trundle_save::Block;

use super::foreign::Foreign;
use super::guard::guarded;
use super::{CUT_OFF, Decoder, Format, MOST_FRAMES, Opened};

/// Silence is handed out in pieces of this many frames.
const SILENT_FRAMES: u64 = 1 << 14;
/// The silence that any file may have: a long pause in a recording. A wide or fast one gets no more
/// than the samples.
const FREE_SECONDS: f64 = 600.0;
const FREE_SAMPLES: f64 = (1 << 28) as f64;
/// What it earns for each frame of audio, which lets a caller be silent for most of a call.
const EARNED_FRAMES: u64 = 10;
/// Times that go back further than this have started again. Less may be a clock's jitter.
const RESTART_SECONDS: f64 = 1.0;
/// Audio that starts less late than this may only follow its codec's delay.
const LATE_SECONDS: f64 = 0.05;

/// What comes next in a stream.
#[derive(Default)]
pub(super) struct Piece {
    /// Frames that are known to be missing before `audio`.
    pub lost: u64,
    /// When the container says that `audio` starts, in seconds.
    pub time: Option<f64>,
    /// Its time has nothing to do with those before it.
    pub is_new_link: bool,
    pub audio: Block,
    pub sample_rate: u32,
    /// What went wrong on the way to it.
    pub fault: Option<String>,
}

impl Piece {
    pub fn frames(&self) -> usize {
        self.audio.first().map_or(0, Vec::len)
    }
}

/// What a source knows of the whole, once it has given its first audio.
pub(super) struct Trim {
    /// The frames that are the recording.
    pub kept: Range<u64>,
    /// The length that is claimed.
    pub frames: Option<u64>,
    /// What was passed over before the first piece.
    pub unplayed_seconds: f64,
    /// How long after the rest of the file the audio starts.
    pub delay_seconds: f64,
    /// A piece that is less late than this has only a rough time.
    pub rough_seconds: f64,
}

impl Default for Trim {
    fn default() -> Self {
        Self {
            kept: 0..u64::MAX,
            frames: None,
            unplayed_seconds: 0.0,
            delay_seconds: 0.0,
            // Less than a packet of AAC, and more than the rounding of any container's times.
            rough_seconds: 0.015,
        }
    }
}

pub(super) trait Source: Send + 'static {
    /// Fills in the next piece. Returns false at the end.
    fn next(&mut self, piece: &mut Piece) -> Result<bool>;

    fn plan(&self) -> Trim;
}

struct Timeline<S> {
    source: S,
    plan: Trim,
    piece: Piece,
    /// Whether the piece's audio is still to be handed out.
    is_pending: bool,
    format: Format,
    /// Frames so far, padding and silence included.
    position: u64,
    /// The container's time at position zero.
    origin: Option<f64>,
    /// The frames of silence that may still be inserted.
    allowance: u64,
    /// The first of each.
    fault: Option<String>,
    filled: Option<String>,
    closed: Option<String>,
}

pub(super) fn open(mut source: impl Source) -> Result<Opened> {
    // Some containers leave the rate and the channels to the codec, so the first good packet decides.
    let mut piece = Piece::default();
    while piece.frames() == 0 {
        if !guarded(|| source.next(&mut piece))?? {
            let cause = piece.fault.map_or(String::new(), |fault| format!(": {fault}"));
            bail!(Foreign::Unread(format!("it holds no audio{cause}")));
        }
    }
    let plan = source.plan();
    let format = Format {
        sample_rate: piece.sample_rate.into(),
        channels: piece.audio.len(),
        frames: plan.frames.filter(|&frames| frames <= MOST_FRAMES),
        is_exact: false,
    }
    .check()?;
    let delay_seconds = plan.delay_seconds;
    let late = (delay_seconds > LATE_SECONDS).then(|| {
        format!("its audio starts {delay_seconds:.3} s into the movie, and times count from there")
    });
    let mut timeline = Timeline {
        position: (plan.unplayed_seconds * format.sample_rate).round() as u64,
        allowance: (FREE_SECONDS * format.sample_rate).min(FREE_SAMPLES / format.channels as f64)
            as u64,
        fault: piece.fault.take(),
        source,
        plan,
        piece,
        is_pending: true,
        format,
        origin: None,
        filled: None,
        closed: None,
    };
    timeline.place()?;
    Ok(Opened {
        remarks: late.into_iter().map(Into::into).collect(),
        delay_seconds,
        ..Opened::new(format, timeline)
    })
}

impl<S: Source> Timeline<S> {
    fn seconds(&self) -> f64 {
        self.position.saturating_sub(self.plan.kept.start) as f64 / self.format.sample_rate
    }

    /// Decides how much silence comes before a new piece.
    fn place(&mut self) -> Result<()> {
        let (rate, at) = (self.format.sample_rate, self.seconds());
        let shape = (f64::from(self.piece.sample_rate), self.piece.audio.len());
        ensure!(
            self.piece.frames() == 0 || shape == (rate, self.format.channels),
            "its sample rate or channel count changes at {at:.3} s; convert it to one format first, for instance with ffmpeg",
        );
        if std::mem::take(&mut self.piece.is_new_link) {
            self.origin = None;
        }
        let time = self.piece.time.take();
        let due = self.position.saturating_add(self.piece.lost) as f64 / rate;
        let late = time.zip(self.origin).map_or(0.0, |(time, origin)| time - origin - due);
        if late >= self.plan.rough_seconds {
            self.piece.lost = self.piece.lost.saturating_add((late * rate).round() as u64);
        }

        let is_over_limit = self.piece.lost > self.allowance;
        if is_over_limit {
            let gap = std::mem::take(&mut self.piece.lost) as f64 / rate;
            self.closed.get_or_insert_with(|| format!(
                "a gap of {gap:.3} s at {at:.3} s is over the limit on inserted silence and was closed, so what follows it is early"
            ));
        } else if self.piece.lost > 0 {
            self.filled.get_or_insert_with(|| {
                format!("damaged or missing parts were replaced by silence, the first at {at:.3} s")
            });
        }
        self.allowance += EARNED_FRAMES * self.piece.frames() as u64;
        self.allowance -= self.piece.lost;
        if is_over_limit || late < -RESTART_SECONDS || self.origin.is_none() {
            self.origin = time.map(|time| time - (self.position + self.piece.lost) as f64 / rate);
        }
        Ok(())
    }

    /// Moves on by `frames`, and returns those of them that are kept.
    fn pass(&mut self, frames: u64) -> Range<usize> {
        let Range { start, end } = self.plan.kept;
        let within = |frame: u64| frame.saturating_sub(self.position).min(frames) as usize;
        let kept = within(start)..within(end.max(start));
        self.position += frames;
        kept
    }

    fn finish(&mut self) {
        /// A claimed length may be rounded, or count the encoder's padding.
        const SLACK_FRAMES: u64 = 4096;
        if self.format.frames.is_some_and(|claimed| self.position + SLACK_FRAMES < claimed) {
            self.fault.get_or_insert_with(|| CUT_OFF.to_owned());
        } else if self.plan.kept.is_empty() || self.position < self.plan.kept.start {
            self.fault.get_or_insert_with(|| "its header trims all of it away".to_owned());
        }
    }
}

impl<S: Source> Decoder for Timeline<S> {
    fn decode(&mut self, block: &mut Block) -> Result<bool> {
        if !self.is_pending {
            self.is_pending = self.position < self.plan.kept.end
                && guarded(|| self.source.next(&mut self.piece))??;
            self.fault = self.fault.take().or(self.piece.fault.take());
            if !self.is_pending {
                self.finish();
                return Ok(false);
            }
            self.place()?;
        }
        if self.piece.lost > 0 {
            let frames = self.piece.lost.min(SILENT_FRAMES);
            self.piece.lost -= frames;
            let count = self.pass(frames).len();
            block.iter_mut().for_each(|channel| channel.resize(channel.len() + count, 0.0));
            return Ok(true);
        }
        self.is_pending = false;
        let kept = self.pass(self.piece.frames() as u64);
        block
            .iter_mut()
            .zip(&self.piece.audio)
            .for_each(|(channel, samples)| channel.extend_from_slice(&samples[kept.clone()]));
        Ok(true)
    }

    fn damage(&self) -> Option<String> {
        let all: Vec<&str> = [&self.filled, &self.closed, &self.fault]
            .into_iter()
            .filter_map(Option::as_deref)
            .collect();
        (!all.is_empty()).then(|| all.join("; "))
    }
}
