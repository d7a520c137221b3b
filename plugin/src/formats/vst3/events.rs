//! A block's automation and MIDI, read and written where the host keeps them.

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use trundle_dsp::{Cue, Id, Kind, Settings};

use super::instance::Instance;
use crate::formats::hosted::Events;

/// A sloping line is followed in steps this long, which the engine's glide joins up. Shorter costs
/// more, and longer leaves corners.
const STEP_FRAMES: usize = 64;
const NOTE_ON: u16 = Event_::EventTypes_::kNoteOnEvent as u16;
const NOTE_OFF: u16 = Event_::EventTypes_::kNoteOffEvent as u16;
const CONTROL_CHANGE: u16 = Event_::EventTypes_::kLegacyMIDICCOutEvent as u16;

#[derive(Clone, Copy)]
struct Point {
    frame: i64,
    position: f32,
}

/// One parameter's automation: straight lines from point to point (`ivstparameterchanges.h`).
#[derive(Clone, Copy)]
struct Line<'a> {
    queue: ComRef<'a, IParamValueQueue>,
    /// The index of the next point.
    next: i32,
    /// The last one passed. A block starts from the value of the sample before it.
    last: Point,
    /// A choice or a switch has nothing between its values, and changes at the point.
    slopes: bool,
}

impl Line<'_> {
    /// The next point that makes sense.
    fn coming(&mut self) -> Option<Point> {
        let (mut frame, mut position) = (0, 0.0);
        // SAFETY: the queue lasts for the block, and the index is under its count.
        while unsafe {
            self.next < self.queue.getPointCount()
                && self.queue.getPoint(self.next, &mut frame, &mut position) == kResultOk
        } {
            if position.is_finite() {
                let position = position.clamp(0.0, 1.0) as f32;
                return Some(Point { frame: frame.max(0).into(), position });
            }
            self.next += 1;
        }
        None
    }

    /// Gives `set` the position to aim at from `frame` on, if it is a new one. Returns the frame at
    /// which to come back.
    fn follow(&mut self, frame: usize, lead: i64, mut set: impl FnMut(f32)) -> Option<usize> {
        let mut coming = self.coming()?;
        while coming.frame as usize <= frame {
            set(coming.position);
            self.last = coming;
            self.next += 1;
            coming = self.coming()?;
        }
        if !self.slopes || coming.position == self.last.position {
            return Some(coming.frame as usize);
        }
        // A slope begins with the sample after its point, so a jump of two points keeps its sample.
        if frame as i64 == self.last.frame {
            return Some(frame + 1);
        }
        let aim = coming.frame.min(frame as i64 + lead);
        let share = (aim - self.last.frame) as f32 / (coming.frame - self.last.frame) as f32;
        set(coming.position - (1.0 - share) * (coming.position - self.last.position));
        Some((coming.frame as usize).min((frame + 1).next_multiple_of(STEP_FRAMES)))
    }
}

pub struct Changes<'a> {
    instance: &'a Instance,
    /// By `Id as usize`.
    lines: [Option<Line<'a>>; Id::ALL.len()],
    notes: Option<ComRef<'a, IEventList>>,
    /// The index of the next of those.
    next_note: i32,
    midi: Option<ComRef<'a, IEventList>>,
}

impl<'a> Changes<'a> {
    /// # Safety
    /// `data` is what the host passed for the block that is being processed.
    pub unsafe fn new(instance: &'a Instance, data: &'a ProcessData) -> Self {
        let (store, mut lines) = (&instance.hosted.params.store, [None; _]);
        // SAFETY: each of the host's objects is null or lasts for the block.
        unsafe {
            if let Some(changes) = ComRef::from_raw(data.inputParameterChanges) {
                let given = (0..changes.getParameterCount())
                    .filter_map(|index| ComRef::from_raw(changes.getParameterData(index)));
                for queue in given.filter(|queue| queue.getPointCount() > 0) {
                    if let Some(id) = instance.hosted.find(queue.getParameterId()) {
                        instance.values.note_automation(id);
                        lines[id as usize] = Some(Line {
                            queue,
                            next: 0,
                            last: Point { frame: -1, position: store.playing_position(id) },
                            slopes: matches!(id.parameter().kind, Kind::Number { .. }),
                        });
                    }
                }
            }
            instance.values.settle();
            Self {
                instance,
                lines,
                notes: ComRef::from_raw(data.inputEvents),
                next_note: 0,
                midi: ComRef::from_raw(data.outputEvents),
            }
        }
    }

    /// Gives `cue` the notes that start or end by `frame`. Returns the frame of the next.
    fn play_notes(&mut self, frame: usize, cue: &mut dyn FnMut(Cue)) -> Option<usize> {
        let list = self.notes?;
        // SAFETY: the list lasts for the block, the index is under its count, zero is valid for each
        // field of an event, and an event is of the type that it names.
        unsafe {
            while self.next_note < list.getEventCount() {
                let mut event: Event = std::mem::zeroed();
                if list.getEvent(self.next_note, &mut event) == kResultOk
                    && let Some(found) = as_cue(&event)
                {
                    let due = event.sampleOffset.max(0) as usize;
                    if due > frame {
                        return Some(due);
                    }
                    cue(found);
                }
                self.next_note += 1;
            }
        }
        None
    }
}

/// # Safety
/// `event` is of the type that it names.
unsafe fn as_cue(event: &Event) -> Option<Cue> {
    // SAFETY: the caller's.
    let (pitch, velocity) = unsafe {
        match event.r#type {
            NOTE_ON => (event.__field0.noteOn.pitch, event.__field0.noteOn.velocity),
            NOTE_OFF => (event.__field0.noteOff.pitch, 0.0),
            _ => return None,
        }
    };
    let number = pitch.try_into().ok()?;
    // Some hosts pass on MIDI's note with no velocity, which ends one.
    Some(if velocity > 0.0 { Cue::NoteOn(number, velocity) } else { Cue::NoteOff(number) })
}

impl Events for Changes<'_> {
    fn apply(&mut self, frame: usize, cue: &mut dyn FnMut(Cue)) -> Option<usize> {
        // The engine takes this long to reach a value, so each step aims that far along the line.
        let lead = (Settings::GLIDE_MS / 1000.0 * self.instance.sample_rate.load()) as i64;
        let follow = |(&id, line): (&Id, &mut Option<Line>)| {
            line.as_mut()?.follow(frame, lead, |position| self.instance.values.play(id, position))
        };
        let next_point = Id::ALL.iter().zip(&mut self.lines).filter_map(follow).min();
        next_point.into_iter().chain(self.play_notes(frame, cue)).min()
    }

    fn send_midi(&mut self, frame: usize, [status, number, value]: [u8; 3]) {
        let (channel, pitch) = (i16::from(status & 0xf), i16::from(number));
        let (velocity, tuning, id) = (f32::from(value) / 127.0, 0.0, -1);
        let (kind, data) = match status >> 4 {
            0x9 => {
                let note = NoteOnEvent { channel, pitch, tuning, velocity, length: 0, noteId: id };
                (NOTE_ON, Event__type0 { noteOn: note })
            }
            0x8 => {
                let note = NoteOffEvent { channel, pitch, tuning, velocity, noteId: id };
                (NOTE_OFF, Event__type0 { noteOff: note })
            }
            _ => {
                let (channel, value) = (channel as _, value as _);
                let change =
                    LegacyMIDICCOutEvent { controlNumber: number, channel, value, value2: 0 };
                (CONTROL_CHANGE, Event__type0 { midiCCOut: change })
            }
        };
        let mut event = Event {
            busIndex: 0,
            sampleOffset: frame as i32,
            ppqPosition: 0.0,
            flags: 0,
            r#type: kind,
            __field0: data,
        };
        // A host with no room or no port for it just goes without.
        if let Some(list) = self.midi {
            // SAFETY: the list lasts for the block, and copies the event.
            unsafe { list.addEvent(&mut event) };
        }
    }
}
