//! The audio thread's calls, and the lists that go with a block.

use std::cell::{Cell, RefCell};
use std::ptr::null_mut;
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{kNotImplemented, kResultFalse, kResultOk, tresult};
use vst3::{Class, ComPtr, ComWrapper};

use super::song::{Notes, context};
use crate::host::{Audio, Change, Ports, Timeline, Witness};

pub struct Vst3Audio {
    pub(super) processor: ComPtr<IAudioProcessor>,
    witness: Arc<Witness>,
    echoes: Arc<Mutex<Vec<Change>>>,
    lists: ComWrapper<Lists>,
    notes: ComWrapper<Notes>,
    timeline: Timeline,
}

// SAFETY: the lists are used by whichever one thread has the stream, and only during `process`.
unsafe impl Send for Vst3Audio {}

struct Queue {
    number: Cell<ParamID>,
    points: RefCell<Vec<(i32, f64)>>,
}

/// The automation that goes in, and the MIDI that comes out.
struct Lists {
    queues: Vec<ComWrapper<Queue>>,
    used: Cell<usize>,
    midi: RefCell<Vec<(usize, [u8; 3])>>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl Class for Lists {
    type Interfaces = (IParameterChanges, IEventList);
}

impl Lists {
    fn add(&self, change: &Change) {
        let used = &self.queues[..self.used.get()];
        let queue =
            used.iter().find(|queue| queue.number.get() == change.number).unwrap_or_else(|| {
                let queue = &self.queues[self.used.replace(used.len() + 1)];
                queue.number.set(change.number);
                queue.points.borrow_mut().clear();
                queue
            });
        queue.points.borrow_mut().push((change.frame as i32, change.value));
    }
}

impl Vst3Audio {
    pub(super) fn new(
        processor: ComPtr<IAudioProcessor>,
        witness: Arc<Witness>,
        echoes: Arc<Mutex<Vec<Change>>>,
    ) -> Self {
        let queue = |_| {
            ComWrapper::new(Queue { number: 0.into(), points: Vec::with_capacity(4096).into() })
        };
        let lists = Lists {
            queues: (0..64).map(queue).collect(),
            used: 0.into(),
            midi: Vec::with_capacity(4096).into(),
        };
        Self {
            processor,
            witness,
            echoes,
            lists: ComWrapper::new(lists),
            notes: ComWrapper::new(Notes::new()),
            timeline: Timeline::default(),
        }
    }
}

impl Audio for Vst3Audio {
    const MOVES_WITHIN_BLOCKS: bool = false;

    fn timeline(&mut self) -> &mut Timeline {
        &mut self.timeline
    }

    unsafe fn process(
        &mut self,
        ports: Ports,
        changes: &[Change],
        midi: &mut dyn FnMut(usize, [u8; 3]),
    ) {
        self.lists.used.set(0);
        self.echoes.lock().unwrap().drain(..).for_each(|echo| self.lists.add(&echo));
        changes.iter().for_each(|change| self.lists.add(change));
        let bus = |channels: *mut *mut f32, count: usize| AudioBusBuffers {
            numChannels: count as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels },
        };
        let mut inputs = Ports::list(ports.inputs, bus);
        let mut outputs = Ports::list(ports.outputs, bus);
        self.notes.fill(&self.timeline.cues);
        let mut song = self.timeline.transport.as_ref().map(context);
        let mut data = ProcessData {
            processMode: ProcessModes_::kRealtime as _,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
            numSamples: ports.frames as i32,
            numInputs: ports.inputs.len() as i32,
            numOutputs: ports.outputs.len() as i32,
            inputs: inputs.as_mut_ptr(),
            outputs: outputs.as_mut_ptr(),
            inputParameterChanges: self.lists.as_com_ref().unwrap().as_ptr(),
            outputParameterChanges: null_mut(),
            inputEvents: self.notes.as_com_ref().unwrap().as_ptr(),
            outputEvents: self.lists.as_com_ref().unwrap().as_ptr(),
            processContext: song.as_mut().map_or(null_mut(), std::ptr::from_mut),
        };
        // SAFETY: the plugin is processing, and the caller vouches for the channels.
        assert_eq!(unsafe { self.processor.process(&mut data) }, kResultOk);

        let mut sent = self.lists.midi.borrow_mut();
        let is_in_time =
            sent.is_sorted_by_key(|sent| sent.0) && sent.iter().all(|sent| sent.0 < ports.frames);
        self.witness.require(is_in_time, "events came out of order, or outside their block");
        sent.drain(..).for_each(|(frame, message)| midi(frame, message));
    }

    fn reset(&mut self) {
        // SAFETY: the plugin is active.
        let results = [0, 1].map(|state| unsafe { self.processor.setProcessing(state) });
        assert_eq!(results, [kResultOk; 2]);
    }

    /// The controller has it at once, and the next block brings it again.
    fn edit(&mut self, change: Change) {
        let controller: ComPtr<IEditController> = self.processor.cast().unwrap();
        // SAFETY: the plugin is alive.
        let outcome = unsafe { controller.setParamNormalized(change.number, change.value) };
        assert_eq!(outcome, kResultOk);
        self.echoes.lock().unwrap().push(change);
    }
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.number.get()
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.points.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, frame: *mut i32, value: *mut ParamValue) -> tresult {
        let Some(&point) = self.points.borrow().get(index as usize) else { return kResultFalse };
        // SAFETY: the plugin gives places for the answer.
        unsafe { (*frame, *value) = point };
        kResultOk
    }

    unsafe fn addPoint(&self, _frame: i32, _value: ParamValue, _index: *mut i32) -> tresult {
        kNotImplemented
    }
}

impl IParameterChangesTrait for Lists {
    unsafe fn getParameterCount(&self) -> i32 {
        self.used.get() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.queues[..self.used.get()]
            .get(index as usize)
            .map_or(null_mut(), |queue| queue.as_com_ref().unwrap().as_ptr())
    }

    unsafe fn addParameterData(
        &self,
        _number: *const ParamID,
        _index: *mut i32,
    ) -> *mut IParamValueQueue {
        null_mut()
    }
}

impl IEventListTrait for Lists {
    unsafe fn getEventCount(&self) -> i32 {
        self.midi.borrow().len() as i32
    }

    unsafe fn getEvent(&self, _index: i32, _event: *mut Event) -> tresult {
        kNotImplemented
    }

    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        // SAFETY: the plugin passes an event, of the type that it names.
        unsafe {
            let (kind, data) = ((*event).r#type, (*event).__field0);
            let message = if kind == Event_::EventTypes_::kNoteOnEvent as u16 {
                let NoteOnEvent { channel, pitch, velocity, .. } = data.noteOn;
                [0x90 | channel as u8, pitch as u8, (127.0 * velocity).round() as u8]
            } else if kind == Event_::EventTypes_::kNoteOffEvent as u16 {
                [0x80 | data.noteOff.channel as u8, data.noteOff.pitch as u8, 0]
            } else {
                assert_eq!(kind, Event_::EventTypes_::kLegacyMIDICCOutEvent as u16);
                let change = data.midiCCOut;
                [0xb0 | change.channel as u8, change.controlNumber, change.value as u8]
            };
            self.midi.borrow_mut().push(((*event).sampleOffset as usize, message));
        }
        kResultOk
    }
}
