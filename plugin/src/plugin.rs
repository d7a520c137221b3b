//! The host's side of the engine: layouts, latency and the audio callback.

use std::sync::Arc;

use nice_plug::prelude::*;
use trundle_dsp::{Contact, ControlChange, Engine, Listen, Observer, ScopeFrame, Settings};

use crate::editor::Window;
use crate::feed::{Peak, Sender};
use crate::params::TrundleParams;

/// After the delay has emptied, the band filter may ring for about this long.
const RING_SECONDS: f32 = 0.25;

/// Supplies audio in place of the host's. The standalone loops files with it.
pub trait Source: Default + Send + 'static {
    /// Prepares for a rate. Returns whether it could.
    fn activate(&mut self, _sample_rate: f32) -> bool {
        true
    }

    /// May overwrite either input. It runs on the audio thread.
    fn fill(&mut self, _main: &mut [&mut [f32]], _sidechain: &mut [&mut [f32]]) {}
}

/// Leaves the host's audio alone.
impl Source for () {}

/// The plugin.
#[derive(Default)]
pub struct Trundle<S: Source = ()> {
    pub(crate) params: Arc<TrundleParams>,
    source: S,
    /// `None` until the host gives a rate.
    engine: Option<Engine>,
    /// What the engine runs on: the parameters, but with the lookahead that the host knows of.
    settings: Settings,
    has_asked_to_restart: bool,
    sender: Sender,
}

const fn layout(name: &'static str, channels: &'static [NonZeroU32; 1]) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: Some(channels[0]),
        main_output_channels: Some(channels[0]),
        aux_input_ports: channels,
        // With an aux output, hosts that leave it without buffers would never get any audio.
        aux_output_ports: &[],
        names: PortNames {
            layout: Some(name),
            aux_inputs: &["Sidechain"],
            ..PortNames::const_default()
        },
    }
}

impl<S: Source> Plugin for Trundle<S> {
    const NAME: &'static str = "Trundle";
    const VENDOR: &'static str = "Trundle";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout("Stereo", &[new_nonzero_u32(2)]), layout("Mono", &[new_nonzero_u32(1)])];
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _executor: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.params.clone(), self.sender.feed.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        crate::state::repair(state);
    }

    fn activate(
        &mut self,
        _layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        (self.settings, self.has_asked_to_restart) = (self.params.settings(), false);
        self.engine = Engine::new(config.sample_rate, &self.settings).ok();
        let Some(engine) = &self.engine else { return false };
        context.set_latency_samples(engine.latency_samples() as u32);
        self.sender.feed.latency_samples.store(engine.latency_samples() as u32);
        self.sender.feed.sample_rate.store(config.sample_rate);
        self.source.activate(config.sample_rate)
    }

    fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if self.params.take_changed() {
            self.update(context);
        }
        let Some(engine) = &mut self.engine else { return ProcessStatus::Normal };
        let wants_scope = self.sender.has_room(buffer.samples());
        let (main, sidechain) =
            (buffer.as_slice(), aux.inputs.first_mut().map_or(&mut [][..], Buffer::as_slice));
        self.source.fill(main, sidechain);
        let key: [&[f32]; 2] = [sidechain.first(), sidechain.last()]
            .map(|channel| channel.map_or(&[][..], |samples| samples));

        let meter = |peaks: &[Peak; 2], channels: &[&mut [f32]]| {
            peaks
                .iter()
                .zip(channels.iter().cycle())
                .for_each(|(peak, samples)| peak.raise(samples));
        };
        if wants_scope {
            meter(&self.sender.feed.input, main);
            key.iter().for_each(|samples| self.sender.feed.sidechain.raise(samples));
        }
        let send_midi =
            |frame: usize, ControlChange { channel, controller, value }: ControlChange| {
                let event = NoteEvent::MidiCC {
                    timing: frame as u32,
                    channel,
                    cc: controller,
                    value: f32::from(value) / 127.0,
                };
                // A host with no room or no port for it just goes without.
                let _ = context.try_send_event(event);
            };
        engine.process_with(
            main,
            &key,
            &mut Outlets { sender: &mut self.sender, wants_scope, send_midi },
        );
        if wants_scope {
            meter(&self.sender.feed.output, main);
        }

        if self.settings.midi || matches!(self.settings.listen, Listen::Key | Listen::Envelope) {
            // The key alone makes output, so a silent main is no reason to sleep.
            return ProcessStatus::KeepAlive;
        }
        ProcessStatus::Tail(
            engine.latency_samples() as u32
                + (RING_SECONDS * self.sender.feed.sample_rate.load()) as u32,
        )
    }
}

impl<S: Source> Trundle<S> {
    /// Passes changed parameters to the engine. Loading a state arrives this way too.
    fn update(&mut self, context: &impl ProcessContext<Self>) {
        let Some(engine) = &mut self.engine else { return };
        let (running, mut wanted) = (self.settings.lookahead, self.params.settings());
        if wanted.lookahead != running && context.plugin_api() == PluginApi::Clap {
            // CLAP allows a new latency only on activation.
            if !std::mem::replace(&mut self.has_asked_to_restart, true) {
                context.request_restart();
            }
            wanted.lookahead = running;
        }
        self.settings = wanted;
        engine.set(&wanted);
        if wanted.lookahead != running {
            // Many VST3 hosts answer a restart by reading the latency, without activating again.
            engine.reset();
            context.set_latency_samples(engine.latency_samples() as u32);
            self.sender.feed.latency_samples.store(engine.latency_samples() as u32);
        }
    }
}

/// Where the engine's MIDI and scope data go during one block.
struct Outlets<'a, SendMidi> {
    sender: &'a mut Sender,
    wants_scope: bool,
    send_midi: SendMidi,
}

impl<SendMidi: FnMut(usize, ControlChange)> Observer for Outlets<'_, SendMidi> {
    fn control_change(&mut self, frame: usize, message: ControlChange) {
        (self.send_midi)(frame, message);
    }

    fn wants_scope(&self) -> bool {
        self.wants_scope
    }

    fn scope(&mut self, position: i64, frames: &[ScopeFrame]) {
        self.sender.send_frames(position, frames);
    }

    fn contact(&mut self, contact: Contact) {
        self.sender.send_contact(contact);
    }
}
