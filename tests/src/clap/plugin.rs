//! One instance of the built CLAP bundle.

use std::ffi::CString;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use trundle_dsp::{Id, Settings};
use trundle_files::Block;

use super::Stream;
use super::callbacks::{Host, MainThread, Requests};
use crate::signal::{RATE, cut, padded};

// SAFETY: the library is this project's own plugin.
static ENTRY: LazyLock<PluginEntry> =
    LazyLock::new(|| unsafe { PluginEntry::load(crate::built::bundle("clap")) }.unwrap());

pub struct Plugin {
    instance: PluginInstance<Host>,
    /// By `Id as usize`.
    pub params: Vec<(ClapId, ParamInfoFlags)>,
}

impl Plugin {
    /// An inactive instance with one or two channels.
    pub fn new(channels: usize, settings: &Settings) -> Self {
        let info = HostInfo::new("Trundle's tests", "Trundle", "", "1").unwrap();
        let instance = PluginInstance::new(
            |_| Requests::default(),
            |_| MainThread,
            &ENTRY,
            c"org.trundle.trundle",
            &info,
        )
        .unwrap();
        let mut plugin = Self { instance, params: Vec::new() };
        let layouts: PluginAudioPortsConfig = plugin.extension();
        layouts.select(&plugin.handle(), ClapId::new(u32::from(channels == 1))).unwrap();

        let (params, mut buffer): (PluginParams, _) = (plugin.extension(), ParamInfoBuffer::new());
        for (id, index) in Id::ALL.iter().zip(0..) {
            let info = params.get_info(&plugin.handle(), index, &mut buffer).unwrap();
            assert_eq!(info.name, id.parameter().name.as_bytes());
            plugin.params.push((info.id, info.flags));
        }
        let changed = Id::ALL.iter().filter(|&&id| settings.get(id) != id.default_value());
        let events: Vec<ParamValueEvent> = changed
            .map(|&id| plugin.event(0, id, &id.parameter().format(settings.get(id))))
            .collect();
        let mut inactive = plugin.instance.inactive_plugin_handle().unwrap();
        params.flush(&mut inactive, &InputEvents::from_buffer(&events), &mut OutputEvents::void());
        plugin
    }

    /// Runs a new instance over `main` and `key`, and takes the reported latency out.
    pub fn render(main: &Block, key: &Block, settings: &Settings) -> Block {
        let mut plugin = Self::new(main.len(), settings);
        let mut stream = plugin.activate(RATE as f64);
        let latency = plugin.latency();
        let output = stream.run(&padded(main, latency), &padded(key, latency), 500, &[]);
        cut(&output, latency..output[0].len())
    }

    pub fn handle(&mut self) -> PluginMainThreadHandle<'_> {
        self.instance.plugin_handle()
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> E {
        self.handle().get_extension().expect("the plugin has this extension")
    }

    /// The event that a host would send for a value that was typed as `text`.
    pub fn event(&mut self, frame: usize, id: Id, text: &str) -> ParamValueEvent {
        let (params, param): (PluginParams, _) = (self.extension(), self.params[id as usize].0);
        let value = params.text_to_value(&self.handle(), param, &CString::new(text).unwrap());
        ParamValueEvent::new(
            frame as u32,
            param,
            Pckn::match_all(),
            value.unwrap_or_else(|| panic!("{id:?} refuses {text}")),
        )
    }

    /// A parameter's value, as the plugin writes it.
    pub fn text(&mut self, id: Id) -> String {
        let (params, param): (PluginParams, _) = (self.extension(), self.params[id as usize].0);
        let value = params.get_value(&self.handle(), param).unwrap();
        String::from_utf8(
            params.value_to_text(&self.handle(), param, value, &mut [0; 64]).unwrap().to_vec(),
        )
        .unwrap()
    }

    /// Every parameter's value, read back from its text.
    pub fn settings(&mut self) -> Settings {
        let mut settings = Settings::default();
        Id::ALL
            .iter()
            .for_each(|&id| settings.set(id, id.parameter().parse(&self.text(id)).unwrap()));
        settings
    }

    pub fn activate(&mut self, sample_rate: f64) -> Stream {
        let configuration = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: Stream::LARGEST_BLOCK as u32,
        };
        let stream = Stream::new(self.instance.activate(|_, _| (), configuration).unwrap());
        if self.take_restarts() == 0 {
            return stream;
        }
        // The framework announces a new latency with a restart. A second one would be a loop.
        self.deactivate(stream);
        let stream = Stream::new(self.instance.activate(|_, _| (), configuration).unwrap());
        assert_eq!(self.take_restarts(), 0);
        stream
    }

    pub fn deactivate(&mut self, stream: Stream) {
        self.instance.deactivate(stream.stop());
    }

    pub fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.handle()) as usize
    }

    /// How often the plugin has asked to be restarted since the last call.
    pub fn take_restarts(&self) -> u32 {
        self.instance.access_shared_handler(|requests| requests.restarts.swap(0, Ordering::Relaxed))
    }

    /// Gives the plugin the main thread, if it has asked for it.
    pub fn idle(&mut self) {
        if self
            .instance
            .access_shared_handler(|requests| requests.callback.swap(false, Ordering::Relaxed))
        {
            self.instance.call_on_main_thread_callback();
        }
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        self.extension::<PluginState>().save(&self.handle(), &mut state).unwrap();
        state
    }

    /// Returns whether the plugin took the state.
    pub fn load(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.handle(), &mut state).is_ok()
    }

    /// The state as JSON, without the length that comes before it.
    pub fn save_json(&mut self) -> serde_json::Value {
        serde_json::from_slice(&self.save()[8..]).unwrap()
    }

    pub fn load_json(&mut self, json: &str) -> bool {
        self.load(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat())
    }
}
