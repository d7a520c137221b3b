//! The audio thread's side of the plugin: the engine, kept up with the parameters.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use trundle_dsp::{
    Contact, ControlChange, Cue, Effect, Engine, Found, Hit, KeyInput, Layout, Lookahead, Note,
    Observer, ScopeFrame, Settings, SoundFrame, Sweep, Transport,
};

use crate::feed::{Feed, Frame, Peak, Sender};
use crate::loudness::Meters;
use crate::params::TrundleParams;

/// The most channels that a bus is processed with. It takes in 9.1.6 and third-order Ambisonics.
pub const MOST_CHANNELS: usize = 16;

/// For a main and a key with these speakers, a bit for each.
pub fn layout_of(speakers: u64, key_speakers: u64) -> Layout {
    let mut layout = Layout::new(speakers.count_ones() as usize, MOST_CHANNELS);
    (layout.speakers, layout.key_speakers) = (speakers, key_speakers);
    layout
}

/// The same for the plugin's own configurations, in which a wide key is like the main.
pub fn usual_layout(channels: usize) -> Layout {
    let speakers = match channels {
        4 => 0x33,
        8 => 0x63f,
        _ => (1 << channels) - 1,
    };
    layout_of(speakers, speakers)
}

pub struct Processor {
    params: Arc<TrundleParams>,
    /// `None` until the host gives a rate.
    engine: Option<Engine>,
    meters: Option<Meters>,
    /// Those that the engine runs on. Their lookahead may be behind the parameter.
    settings: Settings,
    /// For the next call to `process`.
    transport: Option<Transport>,
    /// What the engine had found when it was last reset. The editor needs it after a stop too.
    found: Option<Found>,
    sender: Sender,
}

impl Processor {
    pub fn new(params: Arc<TrundleParams>) -> Self {
        Self {
            settings: params.store.settings(),
            transport: None,
            params,
            engine: None,
            meters: None,
            found: None,
            sender: Sender::default(),
        }
    }

    pub fn feed(&self) -> &Arc<Feed> {
        &self.sender.feed
    }

    /// Allocates. Returns whether the rate is one that the engine takes.
    pub fn activate(&mut self, sample_rate: f32, layout: Layout, lookahead: Lookahead) -> bool {
        self.read_settings(lookahead);
        self.engine = Engine::with_layout(sample_rate, layout, &self.settings).ok();
        self.meters = Meters::new(sample_rate, layout);
        if self.engine.is_some() {
            self.sender.feed.sample_rate.store(sample_rate);
            self.reset();
        }
        self.engine.is_some()
    }

    pub fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            self.found = engine.found().or(self.found);
            engine.reset();
            self.sender.feed.latency_samples.store(engine.latency_samples() as u32);
        }
    }

    fn read_settings(&mut self, lookahead: Lookahead) {
        self.settings = self.params.store.heard_settings(self.settings.curve);
        self.settings.lookahead = lookahead;
    }

    /// Takes up what has been set since the last call.
    fn catch_up(&mut self, lookahead: Lookahead) {
        let is_new_lookahead = self.settings.lookahead != lookahead;
        if self.params.store.take_changed() || is_new_lookahead {
            self.read_settings(lookahead);
            self.engine.iter_mut().for_each(|engine| engine.set(&self.settings));
        }
        if is_new_lookahead {
            self.reset();
        }
    }

    /// Takes what happens at the start of the next call to `process`.
    pub fn cue(&mut self, cue: Cue, lookahead: Lookahead) {
        self.catch_up(lookahead);
        if let Cue::Transport(transport) = cue {
            self.sender.feed.is_playing.store(transport.is_playing, Ordering::Relaxed);
            self.transport = Some(transport);
        } else if let Cue::NoteOn(note, _) = cue {
            self.sender.feed.last_note.store(note);
        }
        let mut outlets = Outlets {
            sender: &mut self.sender,
            settings: &self.settings,
            transport: None,
            wants_scope: false,
            send_midi: |_, _| {},
        };
        self.engine.iter_mut().for_each(|engine| engine.cue(cue, &mut outlets));
    }

    /// Processes `main` in place. `lookahead` is the one that the host compensates for.
    pub fn process(
        &mut self,
        main: &mut [&mut [f32]],
        key: &[&[f32]],
        lookahead: Lookahead,
        send_midi: impl FnMut(usize, [u8; 3]),
    ) {
        self.catch_up(lookahead);
        let Some(engine) = &mut self.engine else { return };

        let frames = main.first().map_or(0, |channel| channel.len());
        let wants_scope = self.sender.has_room(frames);
        // The two bars show the odd and the even channels.
        let meter = |peaks: &[Peak; 2], channels: &[&mut [f32]]| {
            let channels = channels.iter().cycle().take(channels.len().max(2));
            channels.zip(peaks.iter().cycle()).for_each(|(samples, peak)| peak.raise(samples));
        };
        if wants_scope {
            meter(&self.sender.feed.input, main);
            key.iter().for_each(|samples| self.sender.feed.sidechain.raise(samples));
            match self.settings.key_input {
                KeyInput::Sidechain => self.sender.send_raw_key(key, frames),
                KeyInput::Main => self.sender.send_raw_key(main, frames),
            }
        }
        let mut meters = self.meters.as_mut().filter(|_| self.settings.is_measured());
        meters
            .iter_mut()
            .for_each(|meters| meters.measure(Meters::INPUT, main, &self.sender.feed.loudness));
        engine.process_with(
            main,
            key,
            &mut Outlets {
                sender: &mut self.sender,
                settings: &self.settings,
                transport: self.transport.take(),
                wants_scope,
                send_midi,
            },
        );
        meters
            .iter_mut()
            .for_each(|meters| meters.measure(Meters::OUTPUT, main, &self.sender.feed.loudness));
        if wants_scope {
            meter(&self.sender.feed.output, main);
            engine
                .found()
                .or(self.found)
                .into_iter()
                .for_each(|found| self.sender.send_found(found));
        }
    }
}

/// Where the engine's MIDI and scope data go during one block.
struct Outlets<'a, SendMidi> {
    sender: &'a mut Sender,
    settings: &'a Settings,
    transport: Option<Transport>,
    wants_scope: bool,
    send_midi: SendMidi,
}

impl<SendMidi: FnMut(usize, [u8; 3])> Observer for Outlets<'_, SendMidi> {
    fn control_change(&mut self, frame: usize, message: ControlChange) {
        (self.send_midi)(frame, [0xb0 | message.channel, message.controller, message.value]);
    }

    fn note(&mut self, frame: usize, note: Note) {
        let status = if note.velocity > 0 { 0x90 } else { 0x80 };
        (self.send_midi)(frame, [status | note.channel, note.number, note.velocity]);
    }

    fn wants_scope(&self) -> bool {
        self.wants_scope
    }

    fn scope_and_sound(&mut self, position: i64, frames: &[ScopeFrame], sound: &[SoundFrame]) {
        if let Some(transport) = self.transport.take() {
            // The host's position is the input's, which is one latency ahead of these frames.
            let stamp = (position as u32).wrapping_add(self.sender.feed.latency_samples.load());
            self.sender.send_mark(stamp, transport);
        }
        let heard = |gain: f32| self.settings.heard_gain(gain);
        let frame = |((scope, &(mut sound)), position): ((&ScopeFrame, &SoundFrame), i64)| {
            sound.outside_gains = sound.outside_gains.map(heard);
            Frame {
                stamp: position as u32,
                scope: ScopeFrame { gain: heard(scope.gain), ..*scope },
                sound,
            }
        };
        self.sender.send_frames(frames.iter().zip(sound).zip(position..).map(frame));
    }

    fn cuts(&mut self, cuts_db: &[f32]) {
        if self.settings.effect() == Effect::Unmask {
            self.sender
                .feed
                .cuts
                .iter()
                .zip(cuts_db)
                .for_each(|(peak, &cut_db)| peak.raise(&[cut_db]));
        }
    }

    fn limited(&mut self, by_db: f32) {
        self.sender.feed.limited.raise(&[by_db]);
    }

    fn sweep(&mut self, sweep: Sweep) {
        self.sender.send_sweep(sweep);
    }

    fn passed_over(&mut self, hit: Hit) {
        self.sender.send_passed_over(hit);
    }

    fn contact(&mut self, contact: Contact) {
        self.sender.send_contact(contact);
    }
}
