//! Where the song is at any frame, from where it was said to be at one.

use super::Transport;

/// A host that is further out than this has jumped. Less would take a tempo that it has not told of for a jump.
const JUMP_SECONDS: f32 = 0.1;
/// One that is this near to where the song was expected is only rounding. Going by the expectation makes the
/// sound the same for any blocks.
const ROUNDING_FRAMES: f64 = 1.0;

/// The song as it goes on from one frame.
#[derive(Debug, Clone, Copy)]
pub(super) struct Anchor {
    frame: f64,
    pub transport: Transport,
    /// Quarter notes in a frame.
    pub pace: f64,
}

impl Anchor {
    pub fn new(frame: f64, transport: Transport, sample_rate: f32) -> Self {
        let tempo = transport.tempo.unwrap_or(Transport::USUAL_TEMPO);
        Self { frame, transport, pace: tempo / (60.0 * f64::from(sample_rate)) }
    }

    pub fn position_at(&self, frame: f64) -> Option<f64> {
        let position = self.transport.position.filter(|_| self.transport.has_grid())?;
        Some(self.transport.looped(position + (frame - self.frame) * self.pace))
    }

    /// How many frames `next` is from where this leads.
    pub fn gap_to(&self, next: &Self) -> f64 {
        match (self.position_at(next.frame), next.position_at(next.frame)) {
            (Some(expected), Some(given)) => {
                // Just before a loop's end is near to just after its start.
                let gap = (given - expected).abs();
                let length = self.transport.looping.map_or(0.0, |[start, end]| end - start);
                gap.min((gap - length).abs()) / next.pace
            }
            (None, None) => 0.0,
            _ => f64::INFINITY,
        }
    }

    /// Whether `next` says nothing new, as it does in most blocks.
    pub fn leads_to(&self, next: &Self) -> bool {
        self.transport.is_playing == next.transport.is_playing
            && self.gap_to(next) <= ROUNDING_FRAMES
            && self.has_pulse_of(next)
    }

    fn has_pulse_of(&self, other: &Self) -> bool {
        let bars = (self.transport.bar_line - other.transport.bar_line) / self.transport.bar_length;
        self.pace == other.pace
            && self.transport.looping == other.transport.looping
            && self.transport.bar_length == other.transport.bar_length
            && (bars == 0.0 || (bars - bars.round()).abs() < 1e-6)
    }

    /// Whether the song starts or jumps with `next`. Going round a loop is neither.
    pub fn is_left_for(&self, next: &Self, sample_rate: f32) -> bool {
        let has_jumped = self.gap_to(next) > f64::from(JUMP_SECONDS * sample_rate);
        next.transport.is_playing && (!self.transport.is_playing || has_jumped)
    }
}
