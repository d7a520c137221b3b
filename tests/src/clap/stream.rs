//! The audio side of an active instance.

use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::prelude::*;
use clack_host::process::{StartedPluginAudioProcessor, StoppedPluginAudioProcessor};
use trundle_files::Block;

use super::callbacks::Host;

pub struct Stream {
    processor: StartedPluginAudioProcessor<Host>,
    inputs: AudioPorts,
    outputs: AudioPorts,
    /// What the plugin sent in the latest block.
    sent: EventBuffer,
    /// The MIDI that the latest `run` gave, with its frames.
    pub midi: Vec<(usize, [u8; 3])>,
}

impl Stream {
    pub const LARGEST_BLOCK: usize = 8192;

    pub(super) fn new(processor: StoppedPluginAudioProcessor<Host>) -> Self {
        Self {
            processor: processor.start_processing().unwrap(),
            inputs: AudioPorts::with_capacity(4, 2),
            outputs: AudioPorts::with_capacity(2, 1),
            sent: EventBuffer::with_capacity(4096),
            midi: Vec::new(),
        }
    }

    pub(super) fn stop(self) -> StoppedPluginAudioProcessor<Host> {
        self.processor.stop_processing()
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }

    pub fn handle(&mut self) -> PluginAudioProcessorHandle<'_> {
        self.processor.plugin_handle()
    }

    /// One block, which allocates nothing here. The key may have any number of channels, or none.
    pub fn process(
        &mut self,
        main: &mut Block,
        key: &mut Block,
        output: &mut Block,
        events: &[ParamValueEvent],
    ) -> ProcessStatus {
        let inputs = self.inputs.with_input_buffers([main, key].map(|channels| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(
                channels.iter_mut().map(InputChannel::variable),
            ),
        }));
        let channels =
            AudioPortBufferType::f32_output_only(output.iter_mut().map(Vec::as_mut_slice));
        let mut outputs =
            self.outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        self.sent.clear();
        let (events, mut sent) =
            (InputEvents::from_buffer(&events), OutputEvents::from_buffer(&mut self.sent));
        self.processor.process(&inputs, &mut outputs, &events, &mut sent, None, None).unwrap()
    }

    /// A whole signal, in blocks. The times of `events` count from its start.
    pub fn run(
        &mut self,
        main: &Block,
        key: &Block,
        block_frames: usize,
        events: &[ParamValueEvent],
    ) -> Block {
        let (length, mut output) = (main[0].len(), vec![Vec::new(); main.len()]);
        self.midi.clear();
        for start in (0..length).step_by(block_frames) {
            let frames = start..length.min(start + block_frames);
            let due = events.iter().filter(|event| frames.contains(&(event.time() as usize)));
            let due: Vec<ParamValueEvent> =
                due.map(|event| event.with_time(event.time() - start as u32)).collect();
            let [mut main, mut key] =
                [main, key].map(|block| crate::signal::cut(block, frames.clone()));
            let mut block = vec![vec![f32::NAN; frames.len()]; main.len()];
            self.process(&mut main, &mut key, &mut block, &due);
            output.iter_mut().zip(block).for_each(|(channel, samples)| channel.extend(samples));
            let midi = self.sent.iter().filter_map(|event| event.as_event::<MidiEvent>());
            self.midi.extend(midi.map(|event| (start + event.time() as usize, event.data())));
        }
        output
    }
}
