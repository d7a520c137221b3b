//! A standard MIDI file, for its notes and its tempo map.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use midly::{Format, MetaMessage, MidiMessage, Timing, TrackEventKind};
use trundle_dsp::{Cue, Transport};
use trundle_save::{input_name, text};

/// Millions of notes.
const MOST_BYTES: u64 = 32 << 20;

#[derive(Debug, Clone, Copy)]
enum Event {
    QuarterMicroseconds(u32),
    Signature(i32, i32),
    Note(Cue),
}

/// The notes of all tracks and channels, with the tempos and metres.
#[derive(Debug, Clone)]
pub struct Song {
    /// By their seconds.
    cues: Vec<(f64, Cue)>,
    warning: Option<String>,
}

impl Song {
    /// Reads a MIDI file of type 0 or 1. One that is cut short gives what is there, and a warning.
    pub fn load(path: &Path) -> Result<Self> {
        let song = text::read(path, MOST_BYTES).and_then(|bytes| Self::parse(&bytes));
        let mut song = song.with_context(|| input_name(path))?;
        song.warning = song.warning.map(|warning| format!("{}: {warning}", input_name(path)));
        Ok(song)
    }

    /// Reads the contents of one.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let (header, tracks) =
            midly::parse(bytes).map_err(|_| anyhow!("it is not a standard MIDI file"))?;
        let promised = tracks.size_hint().0;
        ensure!(
            header.format != Format::Sequential || promised <= 1,
            "it is a type 2 MIDI file, whose tracks are separate songs; save it as type 0 or 1"
        );
        let (mut events, mut whole_tracks) = (Vec::new(), 0);
        for track in tracks.flatten() {
            let mut ticks = 0;
            for event in track.map_while(Result::ok) {
                ticks += u64::from(event.delta.as_int());
                events.extend(wanted(event.kind).map(|event| (ticks, event)));
                whole_tracks +=
                    usize::from(event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack));
            }
        }
        // At one time the notes come last, and otherwise the file's order counts, as between two tempos.
        events.sort_by_key(|&(ticks, event)| (ticks, matches!(event, Event::Note(_))));
        let warning = "it is cut short or damaged, so some notes may be missing";
        Ok(Self {
            cues: timed(&events, header.timing)?,
            warning: (whole_tracks < promised.max(1)).then(|| warning.to_owned()),
        })
    }

    /// What is wrong with the file, if anything.
    pub fn warning(&self) -> Option<String> {
        self.warning.clone()
    }

    /// The number of each note, in order of time.
    pub fn notes(&self) -> impl Iterator<Item = u8> {
        self.cues
            .iter()
            .filter_map(|cue| if let Cue::NoteOn(note, _) = cue.1 { Some(note) } else { None })
    }

    /// Like [`performance`](Self::performance), with each note as a plain [`Cue::Note`].
    pub fn cues(&self, sample_rate: f64) -> Vec<(u64, Cue)> {
        let plain = |(frame, cue)| match cue {
            Cue::NoteOn(note, _) => Some((frame, Cue::Note(note))),
            _ => matches!(cue, Cue::Transport(_)).then_some((frame, cue)),
        };
        self.performance(sample_rate).into_iter().filter_map(plain).collect()
    }

    /// Its cues for an engine at `sample_rate`, each on its nearest frame. Notes have their velocities and ends.
    pub fn performance(&self, sample_rate: f64) -> Vec<(u64, Cue)> {
        let place = |&(seconds, mut cue): &(f64, Cue)| {
            let frame = (seconds * sample_rate).round();
            if let Cue::Transport(Transport {
                position: Some(position), tempo: Some(tempo), ..
            }) = &mut cue
            {
                *position += (frame / sample_rate - seconds) * *tempo / 60.0;
            }
            (frame as u64, cue)
        };
        self.cues.iter().map(place).collect()
    }
}

fn wanted(event: TrackEventKind) -> Option<Event> {
    match event {
        TrackEventKind::Midi { message, .. } => Cue::from_midi(match message {
            MidiMessage::NoteOn { key, vel } => [0x90, key.as_int(), vel.as_int()],
            MidiMessage::NoteOff { key, .. } => [0x80, key.as_int(), 0],
            MidiMessage::Controller { controller, .. } => [0xb0, controller.as_int(), 0],
            _ => return None,
        })
        .map(Event::Note),
        TrackEventKind::Meta(MetaMessage::Tempo(length)) if length > 0 => {
            Some(Event::QuarterMicroseconds(length.as_int()))
        }
        TrackEventKind::Meta(MetaMessage::TimeSignature(count, power @ ..8, ..)) => {
            Some(Event::Signature(count.into(), 1 << power))
        }
        _ => None,
    }
}

fn timed(events: &[(u64, Event)], timing: Timing) -> Result<Vec<(f64, Cue)>> {
    let tick_seconds = |tempo: f64| match timing {
        Timing::Metrical(ticks) => 60.0 / tempo / f64::from(ticks.as_int()),
        Timing::Timecode(frames, ticks) => 1.0 / f64::from(frames.as_f32()) / f64::from(ticks),
    };
    let mut tempo = Transport::USUAL_TEMPO;
    ensure!(tick_seconds(tempo).is_finite(), "its header gives its ticks no length");
    let (mut last_ticks, mut seconds, mut position) = (0, 0.0, 0.0);
    let (mut bar_line, mut signature) = (None, None);
    let start = Transport::new(true, Some(tempo), Some(0.0), None, None);
    let mut cues = vec![(0.0, Cue::Transport(start))];
    for &(ticks, event) in events {
        let wait = (ticks - std::mem::replace(&mut last_ticks, ticks)) as f64 * tick_seconds(tempo);
        seconds += wait;
        position += wait * tempo / 60.0;
        match event {
            Event::Note(note) => {
                cues.push((seconds, note));
                continue;
            }
            Event::QuarterMicroseconds(length) => tempo = 60e6 / f64::from(length),
            Event::Signature(count, note) => {
                bar_line = Some(position);
                signature = Some((count, note));
            }
        }
        // It replaces one at the same time, which was never heard.
        cues.pop_if(|last| last.0 == seconds && matches!(last.1, Cue::Transport(_)));
        let transport = Transport::new(true, Some(tempo), Some(position), bar_line, signature);
        cues.push((seconds, Cue::Transport(transport)));
    }
    Ok(cues)
}
