//! The audio thread's calls, and the events that go with them.

use std::sync::atomic::Ordering;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};
use trundle_dsp::{Cue, Id, Transport};

use super::host::Host;
use super::instance::Instance;
use crate::formats::buses::{Bus, Buses};
use crate::formats::hosted::{Events, Hosted};
use crate::formats::position::Report;
use crate::outbox::Edit;

pub unsafe extern "C" fn start(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host's call.
    unsafe { reset(plugin) };
    true
}

pub unsafe extern "C" fn stop(_plugin: *const clap_plugin) {}

pub unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: the host's call.
    unsafe { Instance::of(plugin) }.hosted.reset();
}

pub unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host's block is null, or as it describes itself until this call returns.
    unsafe {
        let (this, Some(block)) = (Instance::of(plugin), block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let port = |ports: *const clap_audio_buffer, count: u32, index: u32, speakers: u64| {
            if ports.is_null() || index >= count {
                return Bus::default();
            }
            let port = &*ports.add(index as usize);
            Bus::new(port.data32, port.channel_count as usize, speakers)
        };
        let speakers = (1 << this.channels.load(Ordering::Relaxed)) - 1;
        let buses = Buses {
            main: port(block.audio_inputs, block.audio_inputs_count, 0, speakers),
            // All of the key that comes is heard, whatever the configuration says.
            key: port(block.audio_inputs, block.audio_inputs_count, 1, u64::MAX),
            output: port(block.audio_outputs, block.audio_outputs_count, 0, speakers),
        };
        let mut events = Lists::new(&this.hosted, block.in_events, block.out_events);
        // First, since a list must be in order of time (`NP/clap/wrapper.rs:2268` puts them last).
        events.send_edits();
        this.hosted.process(
            &buses,
            block.frames_count as usize,
            Report {
                transport: block.transport.as_ref().map(transport).unwrap_or_default(),
                behind_ms: 0.0,
            },
            &mut events,
        );
        if buses.has_output() {
            (*block.audio_outputs).constant_mask = 0;
        }

        this.tell(Host::restart_if_needed);
        let tail = this.tail();
        if this.tail_samples.load(Ordering::Relaxed) != tail {
            this.tail_samples.store(tail, Ordering::Relaxed);
            this.tell(Host::tail_changed);
        }
    }
    CLAP_PROCESS_CONTINUE
}

fn transport(host: &clap_event_transport) -> Transport {
    let has = |flag: u32| host.flags & flag != 0;
    let beats = |fixed: i64| {
        has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE).then_some(fixed as f64 / CLAP_BEATTIME_FACTOR as f64)
    };
    let ends = beats(host.loop_start_beats)
        .zip(beats(host.loop_end_beats))
        .filter(|_| has(CLAP_TRANSPORT_IS_LOOP_ACTIVE));
    Transport::new(
        has(CLAP_TRANSPORT_IS_PLAYING),
        has(CLAP_TRANSPORT_HAS_TEMPO).then_some(host.tempo),
        beats(host.song_pos_beats),
        beats(host.bar_start),
        has(CLAP_TRANSPORT_HAS_TIME_SIGNATURE)
            .then_some((host.tsig_num.into(), host.tsig_denom.into())),
    )
    .in_loop(ends.unwrap_or_default().into())
}

/// # Safety
/// `event` is a core event of the type that it names.
unsafe fn as_cue(event: *const clap_event_header) -> Option<Cue> {
    // SAFETY: the caller's.
    unsafe {
        match (*event).type_ {
            CLAP_EVENT_TRANSPORT => Some(Cue::Transport(transport(&*event.cast()))),
            CLAP_EVENT_NOTE_ON => {
                let note = &*event.cast::<clap_event_note>();
                Some(Cue::NoteOn(note.key.try_into().ok()?, note.velocity as f32))
            }
            // A key of -1 stands for all.
            CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                let key = (*event.cast::<clap_event_note>()).key;
                Some(key.try_into().map_or(Cue::AllNotesOff, Cue::NoteOff))
            }
            CLAP_EVENT_MIDI => Cue::from_midi((*event.cast::<clap_event_midi>()).data),
            _ => None,
        }
    }
}

/// The events of one call to `process` or `flush`.
pub struct Lists<'a> {
    hosted: &'a Hosted,
    input: Option<&'a clap_input_events>,
    output: Option<&'a clap_output_events>,
    /// The index of the next input event.
    next: u32,
}

fn header<T>(kind: u16, frame: usize, flags: u32) -> clap_event_header {
    clap_event_header {
        size: size_of::<T>() as u32,
        time: frame as u32,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_: kind,
        flags,
    }
}

impl<'a> Lists<'a> {
    /// # Safety
    /// Each list is null, or the host's for a call that outlasts the result.
    pub unsafe fn new(
        hosted: &'a Hosted,
        input: *const clap_input_events,
        output: *const clap_output_events,
    ) -> Self {
        // SAFETY: the caller's.
        unsafe { Self { hosted, input: input.as_ref(), output: output.as_ref(), next: 0 } }
    }

    /// `event` starts with its header.
    fn push<T>(&self, event: &T) -> bool {
        self.output.is_some_and(|list| {
            // SAFETY: the list is alive, and copies the event.
            list.try_push
                .is_some_and(|push| unsafe { push(list, std::ptr::from_ref(event).cast()) })
        })
    }

    pub fn send_edits(&self) {
        let store = &self.hosted.params.store;
        self.hosted.params.outbox.deliver(store, |id, edit| {
            let param_id = self.hosted.number(id);
            let gesture = |kind: u16| {
                self.push(&clap_event_param_gesture {
                    header: header::<clap_event_param_gesture>(kind, 0, CLAP_EVENT_IS_LIVE),
                    param_id,
                })
            };
            match edit {
                Edit::Begin => gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN),
                Edit::End => gesture(CLAP_EVENT_PARAM_GESTURE_END),
                Edit::Set(position) => self.push(&clap_event_param_value {
                    header: header::<clap_event_param_value>(
                        CLAP_EVENT_PARAM_VALUE,
                        0,
                        CLAP_EVENT_IS_LIVE,
                    ),
                    param_id,
                    cookie: std::ptr::null_mut(),
                    note_id: -1,
                    port_index: -1,
                    channel: -1,
                    key: -1,
                    value: f64::from(position * store.control(id).steps()),
                }),
            }
        });
    }
}

impl Events for Lists<'_> {
    fn apply(&mut self, frame: usize, cue: &mut dyn FnMut(Cue)) -> Option<usize> {
        let list = self.input?;
        let store = &self.hosted.params.store;
        let share = |id: Id, amount: f64| amount as f32 / store.control(id).steps();
        // SAFETY: the list is alive, the index is under its size, and each event is of the type that
        // its header names.
        unsafe {
            while self.next < list.size?(list) {
                let event = list.get?(list, self.next);
                if let Some(header) =
                    event.as_ref().filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID)
                {
                    if header.time as usize > frame {
                        return Some(header.time as usize);
                    } else if header.type_ == CLAP_EVENT_PARAM_VALUE {
                        let event = &*event.cast::<clap_event_param_value>();
                        if let Some(id) = self.hosted.find(event.param_id) {
                            store.set_position(id, share(id, event.value));
                        }
                    } else if header.type_ == CLAP_EVENT_PARAM_MOD {
                        let event = &*event.cast::<clap_event_param_mod>();
                        if let Some(id) = self.hosted.find(event.param_id) {
                            store.modulate(id, share(id, event.amount));
                        }
                    } else if let Some(found) = as_cue(event) {
                        cue(found);
                    }
                }
                self.next += 1;
            }
        }
        None
    }

    fn send_midi(&mut self, frame: usize, data: [u8; 3]) {
        // A host with no room or no port for it just goes without.
        self.push(&clap_event_midi {
            header: header::<clap_event_midi>(CLAP_EVENT_MIDI, frame, 0),
            port_index: 0,
            data,
        });
    }
}
