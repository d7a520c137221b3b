//! One main and its key, through the engine.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};
use trundle_dsp::{Aligner, Cue, Engine, Layout, Observer, ScopeFrame, Settings, Survey};
use trundle_files::{AudioReader, Block};

use crate::report::Report;
use crate::stream::Process;

pub struct Job {
    pub engine: Engine,
    pub layout: Layout,
    settings: Settings,
    pub cues: Vec<(u64, Cue)>,
    pub key: Option<AudioReader>,
    key_block: Block,
    pub wants_gain: bool,
    added: Option<AddedKey>,
}

/// The key on its way into the result.
struct AddedKey {
    gain: f32,
    /// By channel. They delay it as the engine does the main.
    queues: Vec<VecDeque<f32>>,
}

/// Collects the engine's gain.
struct Gains(Vec<f32>);

impl Observer for Gains {
    fn wants_scope(&self) -> bool {
        true
    }

    fn scope(&mut self, _position: i64, frames: &[ScopeFrame]) {
        self.0.extend(frames.iter().map(|frame| frame.gain));
    }
}

impl Job {
    pub fn new(
        main: &AudioReader,
        key: Option<AudioReader>,
        settings: &Settings,
        fades_ahead: bool,
    ) -> Result<Self> {
        let mut layout =
            Layout::new(main.channels(), key.as_ref().map_or(0, AudioReader::channels));
        layout.fades_ahead = fades_ahead;
        layout.speakers = main.provenance().speakers();
        layout.key_speakers =
            key.as_ref().map_or(layout.speakers, |key| key.provenance().speakers());
        let engine = Engine::with_layout(main.sample_rate() as f32, layout, settings);
        Ok(Self {
            engine: engine.with_context(|| main.name().to_owned())?,
            layout,
            settings: *settings,
            cues: Vec::new(),
            key,
            key_block: Block::new(),
            wants_gain: false,
            added: None,
        })
    }

    /// Has the key added to the result, times `gain`.
    pub fn add_key(&mut self, gain: f32) -> Result<()> {
        let Layout { channels, key_channels, .. } = self.layout;
        ensure!(
            key_channels <= channels.max(2),
            "{}: its {key_channels} channels cannot be added to a main of {channels}",
            self.key.as_ref().map_or("", AudioReader::name)
        );
        let queue = VecDeque::from(vec![0.0; self.engine.latency_samples()]);
        self.added = Some(AddedKey { gain, queues: vec![queue; key_channels] });
        Ok(())
    }

    /// The first pass of two.
    pub fn survey(
        mut self,
        mut main: AudioReader,
        block_frames: usize,
        report: &Report,
    ) -> Result<Survey> {
        let bar = report.bar(&format!("{}, measuring", main.name()), main.claimed_frames());
        let (mut survey, mut block) = (Survey::default(), Block::new());
        // The silence after the end completes the last frame.
        let mut aligner = Aligner::new(main.sample_rate() as usize / 50);
        loop {
            bar.inc(main.read(block_frames, &mut block)? as u64);
            self.prepare(&mut block, block_frames)?;
            if aligner.prepare(&mut block, block_frames).is_none() {
                return Ok(survey);
            }
            self.run(&mut block, &mut survey);
        }
    }

    fn run(&mut self, block: &mut Block, observer: &mut dyn Observer) {
        let sidechain: Vec<&[f32]> = self.key_block.iter().map(Vec::as_slice).collect();
        let mut main: Vec<&mut [f32]> = block.iter_mut().map(Vec::as_mut_slice).collect();
        self.engine.process_cued(&mut main, &sidechain, &self.cues, observer);
    }
}

impl Process for Job {
    fn prepare(&mut self, block: &mut Block, full_frames: usize) -> Result<()> {
        let Some(key) = &mut self.key else { return Ok(()) };
        let frames = key.read(full_frames, &mut self.key_block)?;
        if self.added.is_some() && frames > block[0].len() {
            block.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        }
        Ok(())
    }

    fn process(&mut self, block: &mut Block) -> Result<()> {
        if self.wants_gain {
            let mut gains = Gains(Vec::new());
            self.run(block, &mut gains);
            *block = vec![gains.0.into_iter().map(|gain| self.settings.heard_gain(gain)).collect()];
            return Ok(());
        }
        self.run(block, &mut ());
        if let Some(added) = &mut self.added {
            added.add(&mut self.key_block, block);
        }
        Ok(())
    }
}

impl AddedKey {
    /// Each channel of `key` goes to its own. A mono key goes to both of the front pair, and a stereo one
    /// into a mono result at half its sum.
    fn add(&mut self, key: &mut Block, result: &mut Block) {
        let (frames, width) = (result[0].len(), result.len());
        let gain = if key.len() > width { 0.5 * self.gain } else { self.gain };
        let is_mono = key.len() == 1;
        for (index, (queue, samples)) in self.queues.iter_mut().zip(key).enumerate() {
            samples.resize(frames, 0.0);
            queue.extend(samples.iter());
            let first = index.min(width - 1);
            for channel in result[first..].iter_mut().take(if is_mono { 2 } else { 1 }) {
                channel
                    .iter_mut()
                    .zip(queue.iter())
                    .for_each(|(sample, key)| *sample += gain * key);
            }
            queue.drain(..frames);
        }
    }
}
