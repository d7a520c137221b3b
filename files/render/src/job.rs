//! One main and its key, through the engine.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};
use trundle_dsp::{
    Cue, Engine, Id, KeySource, Layout, Observer, Plan, SAMPLE_RATES, ScopeFrame, Settings, Survey,
};
use trundle_read::AudioReader;
use trundle_save::Block;

use super::{Offset, Pass, Process, Score, require_room};

/// An engine with its key and its cues, for a [`Pass`] over the main.
pub struct Job {
    /// It is set up for the main and the key.
    pub engine: Engine,
    /// The engine's.
    pub layout: Layout,
    settings: Settings,
    cues: Vec<(u64, Cue)>,
    /// At the main's rate.
    pub key: Option<AudioReader>,
    key_block: Block,
    /// Whether each block gains a last channel: the gain, as it is heard.
    pub wants_gain: bool,
    added: Option<AddedKey>,
    /// What the first pass of two has heard.
    survey: Option<Survey>,
    main_name: String,
    /// The main's, where a gain may raise it.
    offset: Option<Offset>,
}

/// The key on its way into the result.
struct AddedKey {
    gain: f32,
    /// By channel. They delay it as the engine does the main.
    queues: Vec<VecDeque<f32>>,
    /// How long it has gone on after the main, and for how much of that it has had sound.
    frames_after: [usize; 2],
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
    /// With `added_key_gain`, the key times that is added to the result.
    pub fn new(
        main: &AudioReader,
        key: Option<AudioReader>,
        (settings, score): (&Settings, &Score),
        fades_ahead: bool,
        added_key_gain: Option<f32>,
    ) -> Result<Self> {
        let sample_rate = main.sample_rate();
        let fault = trundle_dsp::Error::SampleRate(sample_rate as f32);
        ensure!(SAMPLE_RATES.contains(&(sample_rate as f32)), "{}: {fault}", main.name());
        require_room(main.name(), main.channels(), sample_rate)?;
        // Only `louder` hears more than the front pair. Its folding cannot come before resampling or
        // the filters, since it is not linear.
        let needs_all = settings.key_source == KeySource::Louder || added_key_gain.is_some();
        let fit = |key: AudioReader| {
            let key = key.first_channels(if needs_all { usize::MAX } else { 2 });
            require_room(key.name(), key.channels(), sample_rate.max(key.sample_rate()))?;
            key.at_rate(sample_rate)
        };
        let key = key.map(fit).transpose()?;
        let mut layout =
            Layout::new(main.channels(), key.as_ref().map_or(0, AudioReader::channels));
        layout.fades_ahead = fades_ahead;
        layout.speakers = main.speakers();
        layout.key_speakers = key.as_ref().map_or(layout.speakers, AudioReader::speakers);
        let engine = Engine::with_layout(sample_rate as f32, layout, settings);
        let mut job = Self {
            engine: engine.with_context(|| main.name().to_owned())?,
            layout,
            settings: *settings,
            cues: score.cues(sample_rate),
            key,
            key_block: Block::new(),
            wants_gain: false,
            added: None,
            survey: None,
            main_name: main.name().to_owned(),
            offset: settings.rides_loudness().then(Offset::default),
        };
        added_key_gain.map(|gain| job.add_key(gain)).transpose()?;
        Ok(job)
    }

    fn add_key(&mut self, gain: f32) -> Result<()> {
        let Layout { channels, key_channels, .. } = self.layout;
        ensure!(
            key_channels <= channels.max(2),
            "{}: its {key_channels} channels cannot be added to a main of {channels}",
            self.key.as_ref().map_or("", AudioReader::name)
        );
        let queue = VecDeque::from(vec![0.0; self.engine.latency_samples()]);
        self.added =
            Some(AddedKey { gain, queues: vec![queue; key_channels], frames_after: [0; 2] });
        Ok(())
    }

    /// What the user should know of the key and the main, once all has passed.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = self.key.iter().flat_map(AudioReader::warnings).collect();
        warnings.extend(self.offset.as_ref().and_then(|offset| offset.warning(&self.main_name)));
        let outlasting = self.added.as_ref().zip(self.key.as_ref()).map(|(added, key)| {
            (added.frames_after[1] as f64 / key.exact_sample_rate(), key.name())
        });
        warnings.extend(outlasting.filter(|(seconds, _)| *seconds >= 0.1).map(|(seconds, key)| {
            format!("{}: it stops {seconds:.1} s before {key} does, so the end of the result has only that", self.main_name)
        }));
        warnings
    }

    /// The first pass of two, for [`Engine::ride_by`]. `on_block` is told of each block's frames.
    pub fn survey(
        mut self,
        mut main: AudioReader,
        block_frames: usize,
        mut on_block: impl FnMut(usize),
    ) -> Result<Plan> {
        self.survey = Some(Survey::default());
        // Only what comes in is measured.
        self.offset = None;
        self.engine.set(&self.settings.with(&[(Id::Limit, 0.0)]));
        // The silence after the end completes the last frame.
        let pass = Pass { block_frames, latency_frames: main.sample_rate() as usize / 50 };
        pass.run(&mut main, &mut self, |_, _, read| {
            on_block(read);
            Ok(())
        })?;
        Ok(self.survey.unwrap_or_default().plan(&self.settings))
    }
}

impl Process for Job {
    /// Reads the key. One that is added lengthens a block past the main's end.
    fn prepare(&mut self, block: &mut Block, full_frames: usize) -> Result<()> {
        /// -50 dB: under that the key is only a room.
        const SOUND: f32 = 0.003;
        self.offset.iter_mut().for_each(|offset| offset.hear(block));
        let Some(key) = &mut self.key else { return Ok(()) };
        let frames = key.read(full_frames, &mut self.key_block)?;
        if let Some(AddedKey { frames_after: [all, sounding], .. }) = &mut self.added
            && frames > block[0].len()
        {
            let last = |key: &Vec<f32>| {
                key[block[0].len()..].iter().rposition(|sample| sample.abs() > SOUND)
            };
            *sounding =
                self.key_block.iter().filter_map(last).max().map_or(*sounding, |last| *all + last);
            *all += frames - block[0].len();
            block.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        }
        Ok(())
    }

    fn process(&mut self, block: &mut Block) {
        let sidechain: Vec<&[f32]> = self.key_block.iter().map(Vec::as_slice).collect();
        let mut main: Vec<&mut [f32]> = block.iter_mut().map(Vec::as_mut_slice).collect();
        let mut run = |observer: &mut dyn Observer| {
            self.engine.process_cued(&mut main, &sidechain, &self.cues, observer);
        };
        if let Some(survey) = &mut self.survey {
            run(survey);
        } else if self.wants_gain {
            let mut gains = Gains(Vec::new());
            run(&mut gains);
            block.push(gains.0.into_iter().map(|gain| self.settings.heard_gain(gain)).collect());
        } else {
            run(&mut ());
            if let Some(added) = &mut self.added {
                added.add(&mut self.key_block, block);
            }
        }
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
