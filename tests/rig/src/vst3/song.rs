//! The song's place and its notes, as VST3 has them.

use std::cell::RefCell;

use trundle_dsp::{Cue, Transport};
use vst3::Class;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{kNotImplemented, kResultFalse, kResultOk, tresult};

use crate::host::song::signature;

pub fn context(transport: &Transport) -> ProcessContext {
    use ProcessContext_::StatesAndFlags_::*;
    let known = kTempoValid | kProjectTimeMusicValid | kBarPositionValid | kTimeSigValid;
    let [count, note] = signature(transport);
    let [start, end] = transport.looping.unwrap_or_default();
    let looping = if transport.looping.is_some() { kCycleActive | kCycleValid } else { 0 };
    ProcessContext {
        cycleStartMusic: start,
        cycleEndMusic: end,
        state: (known | looping | if transport.is_playing { kPlaying } else { 0 }) as _,
        projectTimeMusic: transport.position.unwrap(),
        barPositionMusic: transport.bar_line,
        tempo: transport.tempo.unwrap(),
        timeSigNumerator: count,
        timeSigDenominator: note,
        // SAFETY: zero is valid for each field.
        ..unsafe { std::mem::zeroed() }
    }
}

/// Each with its frame, its number and its velocity, which is negative for its end.
pub struct Notes(RefCell<Vec<(usize, u8, f32)>>);

impl Class for Notes {
    type Interfaces = (IEventList,);
}

impl Notes {
    pub fn new() -> Self {
        Self(Vec::with_capacity(4096).into())
    }

    /// One with no velocity, which starts nothing, goes ahead of them.
    pub fn fill(&self, cues: &[(usize, Cue)]) {
        let mut notes = self.0.borrow_mut();
        notes.clear();
        notes.extend(cues.iter().any(|cue| matches!(cue.1, Cue::Note(_))).then_some((0, 36, 0.0)));
        for &(frame, cue) in cues {
            match cue {
                Cue::Note(note) => notes.push((frame, note, 0.8)),
                Cue::NoteOn(note, velocity) => notes.push((frame, note, velocity)),
                Cue::NoteOff(note) => notes.push((frame, note, -1.0)),
                _ => {}
            }
        }
    }
}

impl IEventListTrait for Notes {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.borrow().len() as i32
    }

    unsafe fn getEvent(&self, index: i32, event: *mut Event) -> tresult {
        let Some(&(frame, note, velocity)) = self.0.borrow().get(index as usize) else {
            return kResultFalse;
        };
        let note = NoteOnEvent {
            channel: 9,
            pitch: note.into(),
            tuning: 0.0,
            velocity,
            length: 0,
            noteId: -1,
        };
        // SAFETY: the plugin gives a place for the answer.
        unsafe {
            (*event).sampleOffset = frame as i32;
            (*event).r#type = Event_::EventTypes_::kNoteOnEvent as u16;
            (*event).__field0.noteOn = note;
            if velocity < 0.0 {
                let NoteOnEvent { channel, pitch, tuning, .. } = note;
                (*event).r#type = Event_::EventTypes_::kNoteOffEvent as u16;
                (*event).__field0.noteOff =
                    NoteOffEvent { channel, pitch, velocity: 0.5, noteId: -1, tuning };
            }
        }
        kResultOk
    }

    unsafe fn addEvent(&self, _event: *mut Event) -> tresult {
        kNotImplemented
    }
}
