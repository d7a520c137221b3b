//! A block's automation and MIDI, read and written where the host keeps them.

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use trundle_dsp::{ControlChange, Id};

use crate::formats::hosted::{Events, Hosted};

/// One parameter's points, and the index of the next.
type Queue<'a> = (ComRef<'a, IParamValueQueue>, i32);

pub struct Changes<'a> {
    hosted: &'a Hosted,
    /// By `Id as usize`.
    queues: [Option<Queue<'a>>; Id::ALL.len()],
    midi: Option<ComRef<'a, IEventList>>,
}

impl<'a> Changes<'a> {
    /// # Safety
    /// `data` is what the host passed for the block that is being processed.
    pub unsafe fn new(hosted: &'a Hosted, data: &'a ProcessData) -> Self {
        let mut queues = [None; _];
        // SAFETY: each of the host's objects is null or lasts for the block.
        unsafe {
            if let Some(changes) = ComRef::from_raw(data.inputParameterChanges) {
                let given = (0..changes.getParameterCount())
                    .filter_map(|index| ComRef::from_raw(changes.getParameterData(index)));
                for queue in given.filter(|queue| queue.getPointCount() > 0) {
                    if let Some(id) = hosted.find(queue.getParameterId()) {
                        queues[id as usize] = Some((queue, 0));
                    }
                }
            }
            Self { hosted, queues, midi: ComRef::from_raw(data.outputEvents) }
        }
    }
}

impl Events for Changes<'_> {
    fn apply(&mut self, frame: usize) -> Option<usize> {
        let step = |(&id, queue): (&Id, &mut Option<Queue>)| {
            let (queue, next) = queue.as_mut()?;
            let (mut due, mut position) = (0, 0.0);
            // SAFETY: the queue lasts for the block, and the index is under its count.
            while unsafe {
                *next < queue.getPointCount()
                    && queue.getPoint(*next, &mut due, &mut position) == kResultOk
            } {
                if due.max(0) as usize > frame {
                    return Some(due as usize);
                }
                self.hosted.params.control(id).set_position(position as f32);
                *next += 1;
            }
            None
        };
        Id::ALL.iter().zip(&mut self.queues).filter_map(step).min()
    }

    fn send_midi(&mut self, frame: usize, message: ControlChange) {
        let change = LegacyMIDICCOutEvent {
            controlNumber: message.controller,
            channel: message.channel as _,
            value: message.value as _,
            value2: 0,
        };
        let mut event = Event {
            busIndex: 0,
            sampleOffset: frame as i32,
            ppqPosition: 0.0,
            flags: 0,
            r#type: Event_::EventTypes_::kLegacyMIDICCOutEvent as u16,
            __field0: Event__type0 { midiCCOut: change },
        };
        // A host with no room or no port for it just goes without.
        if let Some(list) = self.midi {
            // SAFETY: the list lasts for the block, and copies the event.
            unsafe { list.addEvent(&mut event) };
        }
    }
}
