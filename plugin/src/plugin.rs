//! The plugin as the framework knows it: its name, layouts and parameters. The standalone runs audio
//! through this; in a host, the guards in `formats` do.

use std::sync::Arc;

use nice_plug::prelude::*;
use trundle_dsp::ControlChange;

use crate::feed::Transport;
use crate::formats::{Standalone, offered_params};
use crate::memory::Memory;
use crate::params::TrundleParams;
use crate::processor::{MOST_CHANNELS, Processor};
use crate::source::Source;

/// The plugin.
pub struct Trundle<S: Source = ()> {
    pub(crate) params: Arc<TrundleParams>,
    source: S,
    processor: Processor,
    _memory: Option<Memory>,
}

impl<S: Source> Default for Trundle<S> {
    fn default() -> Self {
        let params = offered_params().unwrap_or_default();
        let source = S::default();
        let _memory = source.memory().map(|path| Memory::new(path, params.clone()));
        Self { processor: Processor::new(params.clone()), params, source, _memory }
    }
}

const MONO: &[NonZeroU32; 1] = &[new_nonzero_u32(1)];
const STEREO: &[NonZeroU32; 1] = &[new_nonzero_u32(2)];
const QUAD: &[NonZeroU32; 1] = &[new_nonzero_u32(4)];
const FIVE_ONE: &[NonZeroU32; 1] = &[new_nonzero_u32(6)];
const SEVEN_ONE: &[NonZeroU32; 1] = &[new_nonzero_u32(8)];

const fn layout(
    name: &'static str,
    main: &[NonZeroU32; 1],
    key: &'static [NonZeroU32; 1],
) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: Some(main[0]),
        main_output_channels: Some(main[0]),
        aux_input_ports: key,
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
    /// CLAP hosts save the index, so new ones go last.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo", STEREO, STEREO),
        layout("Mono", MONO, MONO),
        layout("Stereo, mono key", STEREO, MONO),
        layout("Mono, stereo key", MONO, STEREO),
        layout("Quad", QUAD, QUAD),
        layout("5.1", FIVE_ONE, FIVE_ONE),
        layout("7.1", SEVEN_ONE, SEVEN_ONE),
        layout("Quad, stereo key", QUAD, STEREO),
        layout("5.1, stereo key", FIVE_ONE, STEREO),
        layout("7.1, stereo key", SEVEN_ONE, STEREO),
    ];
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Standalone;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _executor: AsyncExecutor<Self>) -> Option<Standalone> {
        Some(Standalone::new(
            self.params.clone(),
            self.processor.feed().clone(),
            self.source.player(),
        ))
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let lookahead = self.params.store.lookahead();
        context.set_latency_samples(lookahead.samples(config.sample_rate) as u32);
        let channels = layout.main_output_channels.map_or(0, NonZeroU32::get) as usize;
        self.processor.activate(config.sample_rate, channels, lookahead)
            && self.source.activate(config.sample_rate)
    }

    fn reset(&mut self) {
        self.processor.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (main, sidechain) =
            (buffer.as_slice(), aux.inputs.first_mut().map_or(&mut [][..], Buffer::as_slice));
        self.source.fill(main, sidechain);
        let key: [&[f32]; MOST_CHANNELS] = std::array::from_fn(|channel| {
            sidechain.get(channel).map_or(&[][..], |samples| samples)
        });
        let key = &key[..sidechain.len().min(MOST_CHANNELS)];

        let host = context.transport();
        let bar = host.time_sig_numerator.zip(host.time_sig_denominator);
        self.processor.follow(Transport::new(
            host.playing,
            host.tempo,
            host.pos_beats(),
            host.bar_start_pos_beats(),
            bar,
        ));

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
        self.processor.process(main, key, self.params.store.lookahead(), send_midi);
        ProcessStatus::KeepAlive
    }
}
