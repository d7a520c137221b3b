//! Wires the stages together: listen, decide, draw.

use std::ops::Range;

use super::anchor::Anchor;
use super::decide::{Occasion, Sources, source};
use super::draw::Drawing;
use super::lanes::{Duck, Flatten, Follow, Lanes};
use super::listen::Listening;
use super::observer::{Observer, Watch};
use super::ride::Ride;
use super::shape::Shaper;
use super::unmask::Unmask;
use super::{Change, Cue, Found, Layout, Needs, Plan, Timing, Transport};
use crate::detector::Grid;
use crate::{Channels, Effect, Error, Settings};

/// The sources of gain. The first that the settings choose is the one that plays.
fn sources(timing: Timing, layout: Layout) -> Sources {
    Sources::new(
        timing,
        layout,
        [
            source::<Ride>(Settings::rides_loudness),
            source::<Lanes<Duck>>(|settings| settings.effect() == Effect::Duck),
            source::<Lanes<Follow>>(|settings| settings.effect() == Effect::Follow),
            source::<Lanes<Flatten>>(|settings| settings.effect() == Effect::Flatten),
            source::<Unmask>(|settings| settings.effect() == Effect::Unmask),
            source::<Shaper>(|settings| settings.effect() == Effect::Shape),
        ],
    )
}

/// Ducks, unmasks, follows, flattens or shapes a main of any number of channels.
///
/// The output comes [`latency_samples`](Self::latency_samples) late and is the same for any block
/// size. Only making one allocates. NaN and infinite samples count as silence.
///
/// ```
/// use trundle_dsp::{Engine, Settings};
///
/// let mut settings = Settings::default();
/// settings.threshold_db = -30.0;
/// let mut engine = Engine::new(48_000.0, &settings)?;
///
/// let key: Vec<f32> = (0..9_600).map(|n| 0.5 * (n as f32 * 0.008).sin()).collect();
/// let mut main = vec![1.0; key.len()];
/// engine.process(&mut [&mut main], &[&key]);
/// // The key is 24 dB over the threshold, so at 4:1 the main is 18 dB down.
/// assert!((trundle_dsp::gain_to_db(main[9_000]) + 18.0).abs() < 0.1);
/// # Ok::<(), trundle_dsp::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Engine {
    timing: Timing,
    layout: Layout,
    settings: Settings,
    /// As many as the last block had.
    channels: usize,
    /// Where the song was when the host last said something new of it.
    place: Anchor,
    listening: Listening,
    sources: Sources,
    drawing: Drawing,
}

impl Engine {
    /// Makes an engine for mono or stereo that has heard only silence.
    pub fn new(sample_rate: f32, settings: &Settings) -> Result<Self, Error> {
        Self::with_layout(sample_rate, Layout::STEREO, settings)
    }

    /// The same for any channels.
    pub fn with_layout(
        sample_rate: f32,
        layout: Layout,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let grid = Grid::new(sample_rate)?;
        let layout = layout.valid()?;
        let settings = settings.valid();
        let timing = layout.timing(grid, &settings)?;
        let mut engine = Self {
            timing,
            layout,
            settings,
            channels: layout.channels,
            place: Anchor::new(0.0, Transport::default(), sample_rate),
            listening: Listening::new(timing, layout),
            sources: sources(timing, layout),
            drawing: Drawing::new(timing, layout.channels),
        };
        engine.reset();
        Ok(engine)
    }

    /// How late the output comes: the lookahead at the last reset, and any fade ahead, in samples.
    pub fn latency_samples(&self) -> usize {
        self.timing.latency_samples() + self.timing.foresight_samples
    }

    /// The latest that it has found out about the key, if that has had a peak since the last reset.
    pub fn found(&self) -> Option<Found> {
        let lacking_db = self.sources.running().map_or(0.0, Unmask::lacking_db);
        Found::new(self.listening.known(), lacking_db)
    }

    /// Changes the settings, smoothly unless no audio has passed since the last reset. A new
    /// lookahead changes the latency, so it waits for the next [`reset`](Self::reset).
    pub fn set(&mut self, settings: &Settings) {
        self.settings = settings.valid();
        self.aim();
    }

    /// Has Loudness take its gains from `plan`, and resets the engine for the second pass.
    pub fn ride_by(&mut self, plan: Plan) {
        if let Some(ride) = self.sources.find::<Ride>() {
            ride.plan = Some(plan);
        }
        self.reset();
    }

    /// Forgets all audio, and takes up the lookahead that was last set.
    pub fn reset(&mut self) {
        self.timing = self.timing.with(self.settings.lookahead);
        self.place = Anchor::new(0.0, Transport::default(), self.timing.grid.sample_rate);
        self.listening.reset(self.timing);
        self.sources.reset(self.timing);
        self.drawing.reset(self.timing);
        self.aim();
    }

    fn aim(&mut self) {
        let mut settings = self.settings;
        if self.channels == 1 {
            settings.channels = Channels::Stereo;
            settings.link_percent = 100.0;
        }
        let is_at_once = self.listening.position() == 0;
        let change = Change { settings: &settings, timing: self.timing, is_at_once };
        let until_now = self.sources.needs();
        let from_now = self.sources.aim(change);
        self.listening.aim(change, until_now, from_now);
        self.drawing.aim(change);
    }

    /// Processes `main` in place, as far as the [`Layout`] has channels for it. `sidechain` need not
    /// have as many as the main; where it is missing or too short it counts as silence.
    pub fn process(&mut self, main: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        self.process_with(main, sidechain, &mut ());
    }

    /// Like [`process`](Self::process), with an [`Observer`] for MIDI and a scope.
    pub fn process_with(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        observer: &mut dyn Observer,
    ) {
        self.process_cued(main, sidechain, &[], observer);
    }

    /// Like [`process_with`](Self::process_with), and takes each of `cues` that falls in the block. They
    /// are in order of their frames, which count from the last reset.
    pub fn process_cued(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        cues: &[(u64, Cue)],
        observer: &mut dyn Observer,
    ) {
        let channels = main.len().min(self.layout.channels);
        let main = &mut main[..channels];
        let sidechain = &sidechain[..sidechain.len().min(self.layout.key_channels)];
        let Some(length) = main.iter().map(|channel| channel.len()).min() else { return };
        if std::mem::replace(&mut self.channels, channels) != channels {
            self.aim();
        }
        let mut watch = Watch::new(observer);
        let mut cues = &cues[cues.partition_point(|cue| cue.0 < self.listening.position())..];
        while watch.start < length {
            let until_cue = self.take_due(&mut cues, watch.observer);
            let longest = self.listening.longest_piece().min(until_cue);
            let frames = watch.start..length.min(watch.start + longest);
            self.process_piece(main, sidechain, frames.clone(), &mut watch);
            watch.start = frames.end;
        }
    }

    fn process_piece(
        &mut self,
        block: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        frames: Range<usize>,
        watch: &mut Watch,
    ) {
        let needs =
            self.sources.needs() | self.drawing.needs() | Needs::ENVELOPE.when(watch.wants_scope);
        self.listening.take_in(block, sidechain, frames.clone(), needs);
        self.drawing.start_piece(self.listening.has_levels_by_channel(), needs);
        while let Some(heard) = self.listening.listen(self.sources.needs(), watch) {
            let blend = self.sources.decide(&heard, watch);
            self.drawing.draw(&heard, blend, watch);
        }
        self.drawing.apply(&self.listening, self.sources.blend(), block, frames, watch);
    }

    /// Takes those of `cues` that are due. Returns the frames until the next.
    fn take_due(&mut self, cues: &mut &[(u64, Cue)], observer: &mut dyn Observer) -> usize {
        while let [(frame, cue), later @ ..] = *cues {
            match frame.saturating_sub(self.listening.position()) {
                0 => self.cue(*cue, observer),
                frames => return frames.try_into().unwrap_or(usize::MAX),
            }
            *cues = later;
        }
        usize::MAX
    }

    /// Takes a cue that is due at the next frame of the input.
    pub fn cue(&mut self, cue: Cue, observer: &mut dyn Observer) {
        let (frame, may_leap) = (self.listening.position(), self.listening.is_main_silent());
        let (mut starts_song, mut stops_song) = (false, false);
        if let Cue::Transport(transport) = cue {
            let sample_rate = self.timing.grid.sample_rate;
            let place = Anchor::new(frame as f64, transport, sample_rate);
            if self.place.leads_to(&place) {
                return;
            }
            stops_song = self.place.transport.is_playing && !transport.is_playing;
            starts_song =
                std::mem::replace(&mut self.place, place).is_left_for(&place, sample_rate);
        }
        if starts_song {
            self.listening.forget();
        }
        if let Some(leap) =
            self.sources.cue(cue, Occasion { frame, starts_song, stops_song, may_leap }, observer)
        {
            self.listening.count_afresh();
            self.drawing.leap(leap);
        }
    }
}
