//! The plugin as the framework knows it: its name, layouts and parameters. The standalone runs audio
//! through this; in a host, the guards in `formats` do.

use std::ops::Range;
use std::sync::Arc;

use nice_plug::midi::MidiResult;
use nice_plug::prelude::*;
use trundle_dsp::Cue;

use crate::formats::{Standalone, offered_params};
use crate::memory::Memory;
use crate::metronome::Metronome;
use crate::params::TrundleParams;
use crate::processor::{MOST_CHANNELS, Processor, usual_layout};
use crate::source::Source;

/// The plugin.
pub struct Trundle<S: Source = ()> {
    pub(crate) params: Arc<TrundleParams>,
    source: S,
    processor: Processor,
    metronome: Metronome,
    _memory: Option<Memory>,
}

impl<S: Source> Default for Trundle<S> {
    fn default() -> Self {
        let params = offered_params().unwrap_or_default();
        let source = S::default();
        let _memory = source.memory().map(|path| Memory::new(path, params.clone()));
        source.tempo().into_iter().for_each(|tempo| params.set_own_tempo(tempo));
        Self {
            processor: Processor::new(params.clone()),
            metronome: Metronome::default(),
            params,
            source,
            _memory,
        }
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
    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;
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
        self.processor.activate(config.sample_rate, usual_layout(channels), lookahead)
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
        let (frames, lookahead) = (buffer.samples(), self.params.store.lookahead());
        let (main, sidechain) =
            (buffer.as_slice(), aux.inputs.first_mut().map_or(&mut [][..], Buffer::as_slice));
        self.source.fill(main, sidechain);
        let starts_again = self.source.take_restart();
        let transport =
            self.metronome.advance(frames, starts_again, context.transport(), &self.params);
        self.processor.cue(Cue::Transport(transport), lookahead);

        let mut start = 0;
        while let Some(event) = context.next_event() {
            if let Some(MidiResult::Basic(message)) = event.as_midi()
                && let Some(cue) = Cue::from_midi(message)
            {
                let due = (event.timing() as usize).clamp(start, frames);
                self.play(main, sidechain, start..due, context);
                self.processor.cue(cue, lookahead);
                start = due;
            }
        }
        self.play(main, sidechain, start..frames, context);
        ProcessStatus::KeepAlive
    }
}

impl<S: Source> Trundle<S> {
    /// Processes `frames` of a block.
    fn play(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: &[&mut [f32]],
        frames: Range<usize>,
        context: &mut impl ProcessContext<Self>,
    ) {
        let widths = [main.len(), sidechain.len()].map(|width| width.min(MOST_CHANNELS));
        let mut mains = main.iter_mut().map(|samples| &mut samples[frames.clone()]);
        let mut main: [&mut [f32]; MOST_CHANNELS] =
            std::array::from_fn(|_| mains.next().unwrap_or_default());
        let mut keys = sidechain.iter().map(|samples| &samples[frames.clone()]);
        let key: [&[f32]; MOST_CHANNELS] = std::array::from_fn(|_| keys.next().unwrap_or_default());
        let send_midi = |frame: usize, message: [u8; 3]| {
            if let Ok(event) = NoteEvent::from_midi((frames.start + frame) as u32, &message) {
                // A host with no room or no port for it just goes without.
                let _ = context.try_send_event(event);
            }
        };
        let lookahead = self.params.store.lookahead();
        self.processor.process(&mut main[..widths[0]], &key[..widths[1]], lookahead, send_midi);
    }
}
