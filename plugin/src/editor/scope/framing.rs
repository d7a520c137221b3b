//! Which stretch of the history is on show.

use trundle_dsp::Side;

use crate::editor::listening::History;
use crate::view::{Lock, View};

/// Under this span a scrolling wave is a blur, so it is pinned to its latest peak instead.
const PINNED_BELOW_MS: f32 = 250.0;
/// A locked picture starts this share of its width before its beat or onset, to show the attack.
pub const LEAD_IN: f64 = 0.06;

/// In positions of the history.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Framing {
    /// At the right edge.
    pub end: f64,
    pub span: f64,
    /// A locked picture is swept from the left, over the one that ended here.
    pub earlier_end: Option<f64>,
}

impl Framing {
    /// Follows the audio. A lock with nothing to hold on to runs free.
    pub fn next(self, view: &View, history: &History) -> Self {
        let (now, span) =
            (history.span().end as f64, f64::from(view.span_ms * history.sample_rate / 1000.0));
        let locked = match view.lock {
            Lock::Free => None,
            Lock::Onsets => self.on_onsets(span, history),
            Lock::Beat | Lock::Bar => on_grid(view.lock == Lock::Bar, history),
        };
        let free = || Self {
            end: if view.span_ms < PINNED_BELOW_MS { pinned_end(history, span) } else { now },
            span,
            earlier_end: None,
        };
        locked.unwrap_or_else(free)
    }

    /// Starts a sweep at the first onset after the last sweep has ended.
    fn on_onsets(self, span: f64, history: &History) -> Option<Self> {
        let from = |onset: i64| onset as f64 + (1.0 - LEAD_IN) * span;
        let mut framing = self;
        if self.earlier_end.is_none()
            || self.span != span
            || self.end - span > history.span().end as f64
        {
            let end = from(*history.onsets.back()?);
            framing = Self { end, span, earlier_end: Some(end - span) };
        }
        for &onset in &history.onsets {
            if onset as f64 >= framing.end {
                framing = Self { end: from(onset), span, earlier_end: Some(framing.end) };
            }
        }
        Some(framing)
    }
}

fn on_grid(is_bar: bool, history: &History) -> Option<Framing> {
    let (position, transport) = history.mark?;
    let quarter = 60.0 * f64::from(history.sample_rate) / transport.tempo?;
    let span = quarter * if is_bar { transport.bar_length } else { transport.beat_length };
    let start = position as f64 - transport.into_bar()? * quarter - LEAD_IN * span;
    let end = start + span * ((history.span().end as f64 - start) / span).ceil();
    Some(Framing { end, span, earlier_end: Some(end - span) })
}

/// Puts an upper contact in the middle, so that a steady note stands still.
fn pinned_end(history: &History, span: f64) -> f64 {
    // The frontiers are known a little later than the wave; this leaves them time to reach the edge.
    let latest = history.span().end - (0.5 * span + 0.06 * f64::from(history.sample_rate)) as i64;
    let peak = history
        .contacts(Side::Upper, latest..latest)
        .map(|contact| contact.position as i64)
        .rfind(|&position| position <= latest);
    peak.unwrap_or(latest) as f64 + 0.5 * span
}
