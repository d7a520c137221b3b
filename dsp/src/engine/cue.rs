//! What reaches the engine at a time of its own: notes, and the place in the song.

/// Something that happens at a frame of the input.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Cue {
    /// The song is here, and goes on at this tempo until the next such cue.
    Transport(Transport),
    /// The MIDI note of this number starts, at full velocity, and has no length.
    Note(u8),
    /// It starts with this velocity, from 0 to 1, and lasts until its `NoteOff`.
    NoteOn(u8, f32),
    /// It ends.
    NoteOff(u8),
    /// All notes end.
    AllNotesOff,
}

impl Cue {
    /// What a MIDI message on any channel means to the engine, if anything.
    pub fn from_midi(message: [u8; 3]) -> Option<Self> {
        match message {
            [0x90..=0x9f, note, velocity @ 1..=127] => {
                Some(Self::NoteOn(note, f32::from(velocity) / 127.0))
            }
            // A note that starts with no velocity ends.
            [0x80..=0x9f, note, _] => Some(Self::NoteOff(note)),
            // All sound off, and all notes off with the modes that imply it.
            [0xb0..=0xbf, 120 | 123..=127, _] => Some(Self::AllNotesOff),
            _ => None,
        }
    }
}

/// Where a song is. Lengths and positions are in quarter notes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Transport {
    /// Whether the position moves.
    pub is_playing: bool,
    /// Quarter notes a minute.
    pub tempo: Option<f64>,
    /// From the start of the song; negative before it.
    pub position: Option<f64>,
    /// The position of a bar line of the present metre.
    pub bar_line: f64,
    /// Of the note that the metre counts.
    pub beat_length: f64,
    /// Of a bar.
    pub bar_length: f64,
    /// The start and the end of the loop, while the host plays one.
    pub looping: Option<[f64; 2]>,
}

impl Transport {
    /// The tempo that note values have where none is given.
    pub const USUAL_TEMPO: f64 = 120.0;

    /// From what a host says. What makes no sense counts as not said, and the metre is then 4/4.
    pub fn new(
        is_playing: bool,
        tempo: Option<f64>,
        position: Option<f64>,
        bar_line: Option<f64>,
        signature: Option<(i32, i32)>,
    ) -> Self {
        /// Years of music, and far short of where a position loses its samples.
        const FURTHEST: f64 = 1e9;
        let signature =
            signature.filter(|(count, note)| (1..=128).contains(count) && (1..=128).contains(note));
        let (count, note) = signature.unwrap_or((4, 4));
        let beat_length = 4.0 / f64::from(note);
        let is_near = |position: &f64| position.abs() < FURTHEST;
        Self {
            is_playing,
            tempo: tempo.filter(|tempo| (1.0..=2000.0).contains(tempo)),
            position: position.filter(is_near),
            bar_line: bar_line.filter(is_near).unwrap_or(0.0),
            beat_length,
            bar_length: beat_length * f64::from(count),
            looping: None,
        }
    }

    /// The same, going round from `end` to `start`. Ends that make no sense count as no loop.
    pub fn in_loop(self, [start, end]: [f64; 2]) -> Self {
        Self { looping: (start < end && (end - start).is_finite()).then_some([start, end]), ..self }
    }

    /// Where the song is when it has gone on from its position to `straight`, as if there were no loop.
    #[inline(always)]
    pub fn looped(&self, straight: f64) -> f64 {
        match self.looping.zip(self.position) {
            Some(([start, end], from)) if from <= end && straight >= end => {
                start + (straight - end) % (end - start)
            }
            _ => straight,
        }
    }

    /// Whether it plays, and says where and how fast. Beat needs that.
    pub fn has_grid(&self) -> bool {
        self.is_playing && self.tempo.is_some() && self.position.is_some()
    }

    /// The time since the last bar line.
    pub fn into_bar(&self) -> Option<f64> {
        Some((self.position? - self.bar_line).rem_euclid(self.bar_length))
    }
}

/// Stopped, with nothing known.
impl Default for Transport {
    fn default() -> Self {
        Self::new(false, None, None, None, None)
    }
}
