//! The last ten seconds of what the engine heard and did. Positions here count the frames received,
//! so a pause, a stall or a reset leaves a splice and no hole.

use std::collections::VecDeque;
use std::ops::Range;

use trundle_dsp::{Contact, Hit, Side, Sweep, Transport};

use crate::feed::Frame;
use crate::view::View;

/// Frames to a summary. A zoomed-out scope reads these and not the frames.
const SUMMARY_FRAMES: i64 = 32;
/// The ends of a range of fewer summaries than this are read frame by frame, or a wave would be drawn in steps.
const EXACT_SUMMARIES: usize = 16;
/// The overlay is the textbook follower: instant attack, and this release time constant.
pub const FOLLOWER_RELEASE_MS: f32 = 30.0;
/// Contacts come up to one lookahead ahead of the frames. One further ahead is from before a reset.
const LONGEST_LEAD_SECONDS: f32 = 0.05;

/// Sweeps that start this close together are one.
const SAME_SWEEP_SECONDS: f32 = 0.01;

/// An envelope this many times its lowest of the last `ONSET_SECONDS` is an onset. Less triggers on a
/// tremolo; more misses a kick that follows closely on the last.
const ONSET_RATIO: f32 = 2.5;
const ONSET_SECONDS: f32 = 0.012;
/// -54 dB. Under that it is only noise starting.
const FAINTEST_ONSET: f32 = 0.002;

/// What is kept of a frame.
#[derive(Debug, Clone, Copy)]
struct Kept {
    key: f32,
    envelope: f32,
    control: f32,
    follower: f32,
    gain: f32,
    outside: [f32; 2],
    main: [f32; 2],
    output: [f32; 2],
    is_voice: bool,
}

/// The extremes over a stretch of frames. Each pair is the lowest and the highest.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extremes {
    pub key: [f32; 2],
    pub gain: [f32; 2],
    /// The lowest gains below the band and above it.
    outside: [f32; 2],
    pub main: [f32; 2],
    pub output: [f32; 2],
    pub envelope: f32,
    /// The envelope as it is put out.
    pub control: f32,
    pub follower: f32,
    pub has_voice: bool,
}

impl Extremes {
    fn of(
        &Kept { key, envelope, control, follower, gain, outside, main, output, is_voice }: &Kept,
    ) -> Self {
        Self {
            key: [key; 2],
            gain: [gain; 2],
            outside,
            main,
            output,
            envelope,
            control,
            follower,
            has_voice: is_voice,
        }
    }

    fn join(self, other: Self) -> Self {
        let higher = |a: f32, b: f32| if a > b { a } else { b };
        let both =
            |a: [f32; 2], b: [f32; 2]| [if a[0] < b[0] { a[0] } else { b[0] }, higher(a[1], b[1])];
        Self {
            key: both(self.key, other.key),
            gain: both(self.gain, other.gain),
            outside: [0, 1].map(|side| -higher(-self.outside[side], -other.outside[side])),
            main: both(self.main, other.main),
            output: both(self.output, other.output),
            envelope: higher(self.envelope, other.envelope),
            control: higher(self.control, other.control),
            follower: higher(self.follower, other.follower),
            has_voice: self.has_voice || other.has_voice,
        }
    }

    pub fn outside_db(&self) -> [f32; 2] {
        self.outside.map(|gain| trundle_dsp::gain_to_db(gain).max(super::DEEPEST_DB))
    }

    /// The gain that is furthest from unity, in dB.
    pub fn gain_db(&self) -> f32 {
        let [low, high] = self.gain;
        trundle_dsp::gain_to_db(if low * high < 1.0 { low } else { high }).max(super::DEEPEST_DB)
    }
}

pub struct History {
    pub sample_rate: f32,
    /// The first is at `start`, a multiple of `SUMMARY_FRAMES`.
    frames: VecDeque<Kept>,
    summaries: VecDeque<Extremes>,
    start: i64,
    /// Upper, then lower.
    contacts: [VecDeque<Contact>; 2],
    /// The stamp that the next frame has if nothing was missed.
    next_stamp: u32,
    pub last_splice: i64,
    /// Of the key, oldest first.
    pub onsets: VecDeque<i64>,
    is_rising: bool,
    /// Each playing of Shape's curve, oldest first.
    pub sweeps: VecDeque<Sweep>,
    /// Where a higher Sensitivity would have found hits too.
    pub passed_over: VecDeque<i64>,
    /// Where the host last said that it was while it played.
    pub mark: Option<(i64, Transport)>,
    /// Where it last stopped playing.
    pub last_stop: Option<i64>,
    follower: f32,
    follower_decay: f32,
}

impl History {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            frames: VecDeque::new(),
            summaries: VecDeque::new(),
            start: 0,
            contacts: Default::default(),
            next_stamp: 0,
            last_splice: 0,
            onsets: VecDeque::new(),
            is_rising: false,
            sweeps: VecDeque::new(),
            passed_over: VecDeque::new(),
            mark: None,
            last_stop: None,
            follower: 0.0,
            follower_decay: (-1000.0 / (FOLLOWER_RELEASE_MS * sample_rate)).exp(),
        }
    }

    /// The positions that are held.
    pub fn span(&self) -> Range<i64> {
        self.start..self.start + self.frames.len() as i64
    }

    pub fn push_frame(&mut self, Frame { stamp, scope: frame, sound }: Frame) {
        let end = self.span().end;
        if stamp != self.next_stamp {
            self.last_splice = end;
        }
        self.next_stamp = stamp.wrapping_add(1);
        self.follower = (self.follower * self.follower_decay).max(frame.key.abs()).max(1e-9);
        if end % SUMMARY_FRAMES == 0 {
            self.look_for_onset();
        }
        let kept = Kept {
            key: frame.key,
            envelope: frame.envelope,
            control: sound.control,
            follower: self.follower,
            gain: frame.gain,
            outside: sound.outside_gains,
            main: sound.main_span,
            output: sound.output_span,
            is_voice: sound.is_voice,
        };
        let extremes = Extremes::of(&kept);
        self.frames.push_back(kept);
        match self.summaries.back_mut() {
            Some(summary) if end % SUMMARY_FRAMES != 0 => *summary = summary.join(extremes),
            _ => self.summaries.push_back(extremes),
        }
        if self.frames.len() as f32 > 1.05 * View::SPANS_MS.end() / 1000.0 * self.sample_rate {
            self.frames.drain(..SUMMARY_FRAMES as usize);
            self.summaries.pop_front();
            self.start += SUMMARY_FRAMES;
        }
    }

    /// Looks at the summary that has just been completed.
    fn look_for_onset(&mut self) {
        let mut recent = self.summaries.iter().rev().map(|summary| summary.envelope);
        let Some(newest) = recent.next() else { return };
        let count = (ONSET_SECONDS * self.sample_rate) as usize / SUMMARY_FRAMES as usize + 1;
        let level = (ONSET_RATIO * recent.take(count).fold(newest, f32::min)).max(FAINTEST_ONSET);
        if !std::mem::replace(&mut self.is_rising, newest > level) && self.is_rising {
            let loud = self
                .frames
                .iter()
                .rev()
                .take(SUMMARY_FRAMES as usize)
                .filter(|frame| frame.envelope > level)
                .count();
            self.onsets.push_back(self.span().end - loud as i64);
            while self.onsets.pop_front_if(|onset| *onset < self.start).is_some() {}
        }
    }

    /// How far ahead of the newest frame a stamp is.
    fn lead(&self, stamp: u32) -> i32 {
        stamp.wrapping_sub(self.next_stamp) as i32
    }

    /// Call this and the next three after the frames that came with it.
    pub fn push_mark(&mut self, stamp: u32, transport: Transport) {
        let position = self.span().end + i64::from(self.lead(stamp));
        if self.mark.is_some() && !transport.is_playing {
            self.last_stop = Some(position);
        }
        self.mark =
            (transport.is_playing && position >= self.last_splice).then_some((position, transport));
    }

    /// Beat's latest comes many times, a little moved if the tempo is changing.
    pub fn push_sweep(&mut self, mut sweep: Sweep) {
        sweep.start = (self.span().end + i64::from(self.lead(sweep.start as i64 as u32))) as f64;
        let same_from = sweep.start - f64::from(SAME_SWEEP_SECONDS * self.sample_rate);
        while self.sweeps.pop_back_if(|last| last.start > same_from).is_some() {}
        while self
            .sweeps
            .pop_front_if(|old| old.start + old.length_samples < self.start as f64)
            .is_some()
        {}
        self.sweeps.push_back(sweep);
    }

    pub fn push_passed_over(&mut self, hit: Hit) {
        while self.passed_over.pop_front_if(|old| *old < self.start).is_some() {}
        self.passed_over.push_back(self.span().end + i64::from(self.lead(hit.position as u32)));
    }

    pub fn push_contact(&mut self, contact: Contact) {
        let lead = self.lead(contact.position as u32);
        let position = self.span().end + i64::from(lead);
        if contact.side == Side::Both
            || position < self.last_splice
            || lead as f32 > LONGEST_LEAD_SECONDS * self.sample_rate
        {
            return;
        }
        let contacts = &mut self.contacts[usize::from(contact.side == Side::Lower)];
        while contacts.pop_front_if(|old| (old.position as i64) < self.start).is_some() {}
        while contacts.pop_back_if(|stale| stale.position as i64 >= position).is_some() {}
        contacts.push_back(Contact { position: position as u64, ..contact });
    }

    /// The extremes over `range`, cut down to whole summaries if it is long. `None` if none of it is
    /// held.
    pub fn extremes(&self, range: Range<i64>) -> Option<Extremes> {
        let [first, end] = [range.start, range.end]
            .map(|position| (position - self.start).clamp(0, self.frames.len() as i64) as usize);
        let size = SUMMARY_FRAMES as usize;
        let frames = |range: Range<usize>| self.frames.range(range).map(Extremes::of);
        let whole = first.div_ceil(size)..end / size;
        if whole.is_empty() {
            return frames(first..end.max(first)).reduce(Extremes::join);
        }
        let ends = frames(first..whole.start * size).chain(frames(whole.end * size..end));
        let ends = ends.take(if whole.len() < EXACT_SUMMARIES { usize::MAX } else { 0 });
        self.summaries.range(whole).copied().chain(ends).reduce(Extremes::join)
    }

    /// The key over the part of `range` that is held, and where that starts.
    pub fn key(&self, range: Range<i64>) -> (i64, Vec<f32>) {
        let held = self.span();
        let [start, end] =
            [range.start, range.end].map(|position| position.clamp(held.start, held.end));
        (
            start,
            self.frames
                .range((start - held.start) as usize..(end - held.start) as usize)
                .map(|frame| frame.key)
                .collect(),
        )
    }

    /// The contacts of the upper or lower frontier in `range`, and one more at each end.
    pub fn contacts(
        &self,
        side: Side,
        range: Range<i64>,
    ) -> impl DoubleEndedIterator<Item = &Contact> + Clone {
        let contacts = &self.contacts[usize::from(side == Side::Lower)];
        let index = |position: i64| {
            contacts.partition_point(|contact| (contact.position as i64) < position)
        };
        contacts
            .range(index(range.start).saturating_sub(1)..contacts.len().min(index(range.end) + 1))
    }
}
