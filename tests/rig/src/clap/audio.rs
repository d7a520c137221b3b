//! The audio thread's calls. `process` is called directly, as clack would not pass odd buffers.

use std::sync::Arc;

use clack_extensions::params::PluginParams;
use clack_host::events::event_types::{
    MidiEvent, NoteOffEvent, NoteOnEvent, ParamGestureBeginEvent, ParamGestureEndEvent,
    ParamModEvent, ParamValueEvent, TransportEvent,
};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, clap_process};
use trundle_dsp::{Cue, Transport};

use super::callbacks::Host;
use crate::host::song::signature;
use crate::host::{Audio, Change, Ports, Timeline, Witness};

pub struct ClapAudio {
    pub processor: StartedPluginAudioProcessor<Host>,
    events: Events,
}

/// The lists of one call to `process` or `flush`.
pub(super) struct Events {
    witness: Arc<Witness>,
    given: EventBuffer,
    sent: EventBuffer,
    timeline: Timeline,
}

fn transport(frame: usize, transport: &Transport) -> clap_event_transport {
    let beats = |quarters: f64| (quarters * CLAP_BEATTIME_FACTOR as f64).round() as i64;
    let [count, note] = signature(transport);
    let known = CLAP_TRANSPORT_HAS_TEMPO
        | CLAP_TRANSPORT_HAS_BEATS_TIMELINE
        | CLAP_TRANSPORT_HAS_TIME_SIGNATURE;
    let [start, end] = transport.looping.unwrap_or_default().map(beats);
    let looping = if transport.looping.is_some() { CLAP_TRANSPORT_IS_LOOP_ACTIVE } else { 0 };
    clap_event_transport {
        header: clap_event_header {
            size: size_of::<clap_event_transport>() as u32,
            time: frame as u32,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_: CLAP_EVENT_TRANSPORT,
            flags: 0,
        },
        loop_start_beats: start,
        loop_end_beats: end,
        flags: known | looping | if transport.is_playing { CLAP_TRANSPORT_IS_PLAYING } else { 0 },
        song_pos_beats: beats(transport.position.unwrap()),
        tempo: transport.tempo.unwrap(),
        bar_start: beats(transport.bar_line),
        tsig_num: count as u16,
        tsig_denom: note as u16,
        // SAFETY: zero is valid for each field.
        ..unsafe { std::mem::zeroed() }
    }
}

impl Events {
    pub fn new(witness: Arc<Witness>) -> Self {
        Self {
            witness,
            given: EventBuffer::with_capacity(8192),
            sent: EventBuffer::with_capacity(4096),
            timeline: Timeline::default(),
        }
    }

    /// Has `call` pass `changes`, and then checks and records what came back.
    pub fn exchange(
        &mut self,
        changes: &[Change],
        midi: &mut dyn FnMut(usize, [u8; 3]),
        call: impl FnOnce(&InputEvents, &mut OutputEvents),
    ) {
        self.given.clear();
        for &Change { frame, number, value, is_modulation } in changes {
            let (time, id, all) = (frame as u32, ClapId::new(number), Pckn::match_all());
            match is_modulation {
                true => self.given.push(&ParamModEvent::new(time, id, all, value)),
                false => self.given.push(&ParamValueEvent::new(time, id, all, value)),
            }
        }
        // Hosts send notes in either of CLAP's dialects, and nothing that ends one may start a curve.
        for &(frame, cue) in &self.timeline.cues {
            let time = frame as u32;
            match cue {
                Cue::Note(note) if frame % 2 == 0 => {
                    self.given.push(&NoteOnEvent::new(
                        time,
                        Pckn::new(0u16, 9u16, note, 1u32),
                        0.8,
                    ));
                }
                Cue::Note(note) => self.given.push(&MidiEvent::new(time, 0, [0x99, note, 100])),
                Cue::NoteOn(note, velocity) => {
                    let key = Pckn::new(0u16, 9u16, note, 1u32);
                    match frame % 2 {
                        0 => self.given.push(&NoteOnEvent::new(time, key, velocity.into())),
                        _ => self.given.push(&MidiEvent::new(
                            time,
                            0,
                            [0x99, note, (127.0 * velocity).round() as u8],
                        )),
                    }
                }
                Cue::NoteOff(note) if frame % 2 == 0 => {
                    self.given.push(&NoteOffEvent::new(
                        time,
                        Pckn::new(0u16, 9u16, note, 1u32),
                        0.5,
                    ));
                }
                Cue::NoteOff(note) => self.given.push(&MidiEvent::new(time, 0, [0x89, note, 64])),
                Cue::AllNotesOff => self.given.push(&MidiEvent::new(time, 0, [0xb9, 123, 0])),
                Cue::Transport(to) => {
                    self.given.push(&TransportEvent::from_raw(&transport(frame, &to)))
                }
                _ => unreachable!(),
            }
        }
        if let Some(&(frame @ 31.., Cue::Note(_))) = self.timeline.cues.last() {
            let time = frame as u32 - 30;
            self.given.push(&MidiEvent::new(time, 0, [0x99, 36, 0]));
            self.given.push(&NoteOffEvent::new(time, Pckn::new(0u16, 9u16, 36u16, 1u32), 0.8));
        }
        if !self.timeline.cues.is_empty() {
            self.given.sort();
        }
        self.sent.clear();
        call(
            &InputEvents::from_buffer(&self.given),
            &mut OutputEvents::from_buffer(&mut self.sent),
        );

        let is_sorted = self.sent.iter().is_sorted_by_key(|event| event.header().time());
        self.witness.require(is_sorted, "events came out of order");
        let number = |id: Option<ClapId>| id.map_or(u32::MAX, |id| id.get());
        for event in &self.sent {
            if let Some(message) = event.as_event::<MidiEvent>() {
                midi(message.time() as usize, message.data());
            } else if let Some(begin) = event.as_event::<ParamGestureBeginEvent>() {
                self.witness.begin_edit(number(begin.param_id()));
            } else if let Some(edit) = event.as_event::<ParamValueEvent>() {
                self.witness.edit(number(edit.param_id()), edit.value());
            } else if let Some(end) = event.as_event::<ParamGestureEndEvent>() {
                self.witness.end_edit(number(end.param_id()));
            }
        }
    }
}

impl ClapAudio {
    pub(super) fn new(processor: StartedPluginAudioProcessor<Host>, witness: Arc<Witness>) -> Self {
        Self { processor, events: Events::new(witness) }
    }
}

impl Audio for ClapAudio {
    const MOVES_WITHIN_BLOCKS: bool = true;

    fn timeline(&mut self) -> &mut Timeline {
        &mut self.events.timeline
    }

    unsafe fn process(
        &mut self,
        ports: Ports,
        changes: &[Change],
        midi: &mut dyn FnMut(usize, [u8; 3]),
    ) {
        let port = |data32: *mut *mut f32, channels: usize| clap_audio_buffer {
            data32,
            data64: std::ptr::null_mut(),
            channel_count: channels as u32,
            latency: 0,
            constant_mask: 0,
        };
        let (inputs, mut outputs) =
            (Ports::list(ports.inputs, port), Ports::list(ports.outputs, port));
        let plugin = self.processor.plugin_handle().as_raw_ptr();
        let song = self.events.timeline.transport.map(|at| transport(0, &at));
        self.events.exchange(changes, midi, |given, sent| {
            let block = clap_process {
                steady_time: -1,
                frames_count: ports.frames as u32,
                transport: song.as_ref().map_or(std::ptr::null(), std::ptr::from_ref),
                audio_inputs: inputs.as_ptr(),
                audio_outputs: outputs.as_mut_ptr(),
                audio_inputs_count: ports.inputs.len() as u32,
                audio_outputs_count: ports.outputs.len() as u32,
                in_events: given.as_raw(),
                // SAFETY: the list is passed on unchanged.
                out_events: unsafe { sent.as_raw_mut() },
            };
            // SAFETY: the plugin is processing, and the caller vouches for the channels.
            let status = unsafe { (*plugin).process.unwrap()(plugin, &block) };
            assert_eq!(status, CLAP_PROCESS_CONTINUE);
        });
    }

    fn reset(&mut self) {
        self.processor.reset();
    }

    fn edit(&mut self, change: Change) {
        let mut plugin = self.processor.plugin_handle();
        let params: PluginParams = plugin.get_extension().unwrap();
        self.events.exchange(&[change], &mut |_, _| {}, |given, sent| {
            Witness::as_audio_thread(|| params.flush_active(&mut plugin, given, sent))
        });
    }
}
