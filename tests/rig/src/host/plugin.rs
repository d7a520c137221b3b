//! One instance of a built bundle.

use std::sync::{Arc, MutexGuard};

use trundle_dsp::{Id, Settings};
use trundle_save::Block;

use super::{Audio, Change, Stream, Testimony, Witness};
use crate::signal::{RATE, cut, padded};

/// A format's calls on the main thread.
pub trait Format: Sized {
    type Audio: Audio;
    /// What a host promises as its longest block.
    const LARGEST_BLOCK: usize = 8192;
    const MODULATES: bool = false;

    fn create(witness: Arc<Witness>) -> Self;
    /// Asks for these channels, before activation. Returns whether the plugin agreed.
    fn arrange(&mut self, main_channels: usize, key_channels: usize) -> bool;
    /// The number and the name of the parameter at `index`.
    fn describe(&mut self, index: usize) -> Option<(u32, String)>;
    /// Whether the parameter at `index` is marked as one to show as a list.
    fn is_list(&mut self, index: usize) -> bool;
    fn parse(&mut self, number: u32, text: &str) -> Option<f64>;
    /// The parameter's value, as the plugin writes it.
    fn text(&mut self, number: u32) -> String;
    /// Changes parameters while inactive.
    fn set(&mut self, changes: &[Change]);
    fn activate(&mut self, sample_rate: f64) -> Self::Audio;
    fn deactivate(&mut self, audio: Self::Audio);
    fn latency(&mut self) -> usize;
    /// Gives the plugin whatever turn on the main thread it has asked for.
    fn idle(&mut self);
    fn save(&mut self) -> Vec<u8>;
    /// Returns whether the plugin took the state.
    fn load(&mut self, state: &[u8]) -> bool;
    /// Whether the plugin offers one.
    fn has_editor(&mut self) -> bool;
    /// Prepares an editor, at the host's `scale` if it has one. Returns the size that it wants.
    fn create_editor(&mut self, scale: Option<f64>) -> [u32; 2];
    fn scale_editor(&mut self, scale: f64);
    /// `parent` is a window of this system.
    fn attach_editor(&mut self, parent: usize);
    fn editor_size(&mut self) -> [u32; 2];
    /// Sets the nearest size that the editor takes, and returns it.
    fn resize_editor(&mut self, size: [u32; 2]) -> [u32; 2];
    fn close_editor(&mut self);
}

pub struct Plugin<F: Format> {
    pub format: F,
    witness: Arc<Witness>,
    /// By `Id as usize`. An earlier release has fewer.
    numbers: Vec<u32>,
}

impl<F: Format> Plugin<F> {
    /// An inactive instance, with a key as wide as its main.
    pub fn new(channels: usize, settings: &Settings) -> Self {
        Self::with_key(channels, channels, settings)
    }

    pub fn with_key(channels: usize, key_channels: usize, settings: &Settings) -> Self {
        let plugin = Self::made_by(F::create, [channels, key_channels], settings);
        assert_eq!(plugin.numbers.len(), Id::ALL.len(), "some parameters are missing");
        plugin
    }

    /// For a host that behaves in a way of its own. `channels` are the main's and the key's.
    pub fn made_by(
        create: impl FnOnce(Arc<Witness>) -> F,
        channels: [usize; 2],
        settings: &Settings,
    ) -> Self {
        let witness = Arc::<Witness>::default();
        let mut format = create(witness.clone());
        assert!(format.arrange(channels[0], channels[1]), "{channels:?} channels are refused");
        let number = |(index, id): (usize, &Id)| {
            let (number, name) = format.describe(index)?;
            assert_eq!(name, id.parameter().name);
            Some(number)
        };
        let mut plugin = Self {
            numbers: Id::ALL.iter().enumerate().map_while(number).collect(),
            format,
            witness,
        };
        let changed = Id::ALL.iter().filter(|&&id| settings.get(id) != id.default_value());
        let changes: Vec<Change> = changed
            .map(|&id| plugin.event(0, id, &id.parameter().format(settings.get(id))))
            .collect();
        plugin.format.set(&changes);
        plugin.take_restarts();
        plugin
    }

    /// Runs a new instance over `main` and `key`, and takes the reported latency out.
    pub fn render(main: &Block, key: &Block, settings: &Settings) -> Block {
        let mut plugin = Self::with_key(
            main.len(),
            if key.is_empty() { main.len() } else { key.len() },
            settings,
        );
        let mut stream = plugin.activate(RATE as f64);
        let latency = plugin.latency();
        let output = stream.run(&padded(main, latency), &padded(key, latency), 500, &[]);
        cut(&output, latency..output[0].len())
    }

    /// Whether it has every parameter that `settings` change.
    pub fn knows(&self, settings: &Settings) -> bool {
        Id::ALL[self.numbers.len()..].iter().all(|&id| settings.get(id) == id.default_value())
    }

    pub fn number(&self, id: Id) -> u32 {
        self.numbers[id as usize]
    }

    /// The change that a host would send for a value that was typed as `text`.
    pub fn event(&mut self, frame: usize, id: Id, text: &str) -> Change {
        let number = self.number(id);
        let value =
            self.format.parse(number, text).unwrap_or_else(|| panic!("{id:?} refuses {text}"));
        Change { frame, number, value, is_modulation: false }
    }

    pub fn text(&mut self, id: Id) -> String {
        self.format.text(self.numbers[id as usize])
    }

    /// Every parameter's value, read back from its text, and the curve from the state.
    pub fn settings(&mut self) -> Settings {
        let mut settings = Settings::default();
        Id::ALL
            .iter()
            .for_each(|&id| settings.set(id, id.parameter().parse(&self.text(id)).unwrap()));
        let state = self.save();
        let start = state.windows(9).position(|bytes| bytes == b"{\"version").unwrap();
        let state: serde_json::Value = serde_json::from_slice(&state[start..]).unwrap();
        settings.curve = state["fields"]["curve"].as_str().unwrap().parse().unwrap();
        settings
    }

    pub fn activate(&mut self, sample_rate: f64) -> Stream<F::Audio> {
        let stream = Stream::new(self.format.activate(sample_rate));
        self.witness.check();
        stream
    }

    pub fn deactivate(&mut self, stream: Stream<F::Audio>) {
        self.format.deactivate(stream.audio);
    }

    pub fn latency(&mut self) -> usize {
        self.format.latency()
    }

    pub fn heard(&self) -> MutexGuard<'_, Testimony> {
        self.witness.heard()
    }

    /// How often the plugin has asked the host to take up a new latency since the last call.
    pub fn take_restarts(&self) -> u32 {
        std::mem::take(&mut self.heard().restarts)
    }

    pub fn idle(&mut self) {
        self.format.idle();
        self.witness.check();
    }

    pub fn save(&mut self) -> Vec<u8> {
        self.format.save()
    }

    pub fn load(&mut self, state: &[u8]) -> bool {
        self.format.load(state)
    }
}

impl<F: Format> Drop for Plugin<F> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.witness.check();
        }
    }
}
