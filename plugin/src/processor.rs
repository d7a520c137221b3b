//! The audio thread's side of the plugin: the engine, kept up with the parameters.

use std::sync::Arc;

use trundle_dsp::{
    Contact, ControlChange, Engine, Layout, Lookahead, Observer, ScopeFrame, Settings,
};

use crate::feed::{Feed, Peak, Sender};
use crate::params::TrundleParams;

/// The most channels that a bus is processed with. It takes in 9.1.6 and third-order Ambisonics.
pub const MOST_CHANNELS: usize = 16;

pub struct Processor {
    params: Arc<TrundleParams>,
    /// `None` until the host gives a rate.
    engine: Option<Engine>,
    /// The one that the engine runs on, which may be behind the parameter.
    lookahead: Lookahead,
    sender: Sender,
}

impl Processor {
    pub fn new(params: Arc<TrundleParams>) -> Self {
        Self { lookahead: params.lookahead(), params, engine: None, sender: Sender::default() }
    }

    pub fn feed(&self) -> &Arc<Feed> {
        &self.sender.feed
    }

    /// Allocates. Returns whether the rate is one that the engine takes.
    pub fn activate(&mut self, sample_rate: f32, channels: usize, lookahead: Lookahead) -> bool {
        self.lookahead = lookahead;
        self.engine = Engine::with_layout(
            sample_rate,
            Layout::new(channels, MOST_CHANNELS),
            &self.settings(),
        )
        .ok();
        if self.engine.is_some() {
            self.sender.feed.sample_rate.store(sample_rate);
            self.reset();
        }
        self.engine.is_some()
    }

    pub fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.reset();
            self.sender.feed.latency_samples.store(engine.latency_samples() as u32);
        }
    }

    fn settings(&self) -> Settings {
        let mut settings = self.params.settings();
        settings.lookahead = self.lookahead;
        settings
    }

    /// Processes `main` in place. `lookahead` is the one that the host compensates for.
    pub fn process(
        &mut self,
        main: &mut [&mut [f32]],
        key: &[&[f32]],
        lookahead: Lookahead,
        send_midi: impl FnMut(usize, ControlChange),
    ) {
        let is_new_lookahead = std::mem::replace(&mut self.lookahead, lookahead) != lookahead;
        if self.params.take_changed() || is_new_lookahead {
            let settings = self.settings();
            self.engine.iter_mut().for_each(|engine| engine.set(&settings));
        }
        if is_new_lookahead {
            self.reset();
        }
        let Some(engine) = &mut self.engine else { return };

        let wants_scope = self.sender.has_room(main.first().map_or(0, |channel| channel.len()));
        // The two bars show the odd and the even channels.
        let meter = |peaks: &[Peak; 2], channels: &[&mut [f32]]| {
            let channels = channels.iter().cycle().take(channels.len().max(2));
            channels.zip(peaks.iter().cycle()).for_each(|(samples, peak)| peak.raise(samples));
        };
        if wants_scope {
            meter(&self.sender.feed.input, main);
            key.iter().for_each(|samples| self.sender.feed.sidechain.raise(samples));
        }
        engine.process_with(
            main,
            key,
            &mut Outlets { sender: &mut self.sender, wants_scope, send_midi },
        );
        if wants_scope {
            meter(&self.sender.feed.output, main);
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
