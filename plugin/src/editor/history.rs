//! The last ten seconds of what the engine heard and did. Positions here count the frames received,
//! so a pause, a stall or a reset leaves a splice and no hole.

use std::collections::VecDeque;
use std::ops::Range;

use trundle_dsp::{Contact, ScopeFrame, Side};

use crate::feed::Stamped;
use crate::state::View;

/// Frames to a summary. A zoomed-out scope reads these and not the frames.
const SUMMARY_FRAMES: i64 = 64;
/// The overlay is the textbook follower: instant attack, and this release time constant.
pub const FOLLOWER_RELEASE_MS: f32 = 30.0;
/// Contacts come up to one lookahead ahead of the frames. One further ahead is from before a reset.
const LONGEST_LEAD_SECONDS: f32 = 0.05;

/// The extremes over a stretch of frames.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extremes {
    pub low: f32,
    pub high: f32,
    pub envelope: f32,
    pub follower: f32,
    /// The lowest.
    pub gain: f32,
}

impl Extremes {
    fn of(&(frame, follower): &(ScopeFrame, f32)) -> Self {
        Self {
            low: frame.key,
            high: frame.key,
            envelope: frame.envelope,
            follower,
            gain: frame.gain,
        }
    }

    fn join(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            envelope: self.envelope.max(other.envelope),
            follower: self.follower.max(other.follower),
            gain: self.gain.min(other.gain),
        }
    }
}

pub struct History {
    pub sample_rate: f32,
    /// Each frame with the overlay's level. The first is at `start`, a multiple of `SUMMARY_FRAMES`.
    frames: VecDeque<(ScopeFrame, f32)>,
    summaries: VecDeque<Extremes>,
    start: i64,
    /// Upper, then lower.
    contacts: [VecDeque<Contact>; 2],
    /// The stamp that the next frame has if nothing was missed.
    next_stamp: u32,
    last_splice: i64,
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
            follower: 0.0,
            follower_decay: (-1000.0 / (FOLLOWER_RELEASE_MS * sample_rate)).exp(),
        }
    }

    /// The positions that are held.
    pub fn span(&self) -> Range<i64> {
        self.start..self.start + self.frames.len() as i64
    }

    pub fn push_frame(&mut self, (stamp, frame): Stamped) {
        let end = self.span().end;
        if stamp != self.next_stamp {
            self.last_splice = end;
        }
        self.next_stamp = stamp.wrapping_add(1);
        self.follower = (self.follower * self.follower_decay).max(frame.key.abs()).max(1e-9);
        let extremes = Extremes::of(&(frame, self.follower));
        self.frames.push_back((frame, self.follower));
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

    /// Call after the frames that came with it.
    pub fn push_contact(&mut self, contact: Contact) {
        let lead = (contact.position as u32).wrapping_sub(self.next_stamp) as i32;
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

    /// The extremes over `range`, rounded to whole summaries if it is long. `None` if none of it is
    /// held.
    pub fn extremes(&self, range: Range<i64>) -> Option<Extremes> {
        let index =
            |position: i64| (position - self.start).clamp(0, self.frames.len() as i64) as usize;
        if range.end - range.start < SUMMARY_FRAMES {
            return self
                .frames
                .range(index(range.start)..index(range.end))
                .map(Extremes::of)
                .reduce(Extremes::join);
        }
        let summary = |position: i64| index(position) / SUMMARY_FRAMES as usize;
        self.summaries
            .range(summary(range.start)..summary(range.end))
            .copied()
            .reduce(Extremes::join)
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
                .map(|frame| frame.0.key)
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
