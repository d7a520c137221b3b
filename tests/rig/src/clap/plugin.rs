//! The main thread's calls.

use std::ffi::{CString, c_void};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock};

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use super::audio::{ClapAudio, Events};
use super::callbacks::{Host, MainThread, Requests};
use crate::host::{Change, Format, Witness};

static ENTRY: LazyLock<PluginEntry> = LazyLock::new(|| load(&crate::paths::bundle("clap")));

fn load(bundle: &Path) -> PluginEntry {
    // SAFETY: the library is a build of this project's own plugin.
    let entry = unsafe { PluginEntry::load(bundle) };
    entry.unwrap_or_else(|error| panic!("{}: {error}", bundle.display()))
}

pub struct Clap {
    instance: PluginInstance<Host>,
    witness: Arc<Witness>,
    /// Read only when the plugin says that it has changed, as hosts do.
    latency: usize,
}

impl Clap {
    /// A host with no extensions of its own.
    pub fn bare(witness: Arc<Witness>) -> Self {
        Self::with(&ENTRY, Requests { witness, is_bare: true, ..Requests::default() })
    }

    /// An instance of another build, such as an earlier release.
    pub fn of(bundle: &Path, witness: Arc<Witness>) -> Self {
        Self::with(&load(bundle), Requests { witness, ..Requests::default() })
    }

    fn with(entry: &PluginEntry, requests: Requests) -> Self {
        let (info, witness) = (
            HostInfo::new("Trundle's tests", "Trundle", "", "1").unwrap(),
            requests.witness.clone(),
        );
        let instance = PluginInstance::new(
            |_| requests,
            |requests| MainThread(requests),
            entry,
            c"org.trundle.trundle",
            &info,
        );
        Self { instance: instance.unwrap(), witness, latency: 0 }
    }

    pub fn handle(&mut self) -> PluginMainThreadHandle<'_> {
        self.instance.plugin_handle()
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> E {
        self.handle().get_extension().expect("the plugin has this extension")
    }

    /// The state as JSON, without the length that comes before it.
    pub fn save_json(&mut self) -> serde_json::Value {
        serde_json::from_slice(&self.save()[8..]).unwrap()
    }

    pub fn load_json(&mut self, json: &str) -> bool {
        self.load(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat())
    }

    fn requests<T>(&self, read: impl FnOnce(&Requests) -> T) -> T {
        self.instance.access_shared_handler(read)
    }
}

fn window_system() -> GuiApiType<'static> {
    GuiApiType::default_for_current_platform().unwrap()
}

fn embedded() -> GuiConfiguration<'static> {
    GuiConfiguration { api_type: window_system(), is_floating: false }
}

impl Format for Clap {
    type Audio = ClapAudio;
    const MODULATES: bool = true;

    fn create(witness: Arc<Witness>) -> Self {
        Self::with(&ENTRY, Requests { witness, ..Requests::default() })
    }

    fn arrange(&mut self, main_channels: usize, key_channels: usize) -> bool {
        let (layouts, ports): (PluginAudioPortsConfig, PluginAudioPorts) =
            (self.extension(), self.extension());
        let handle = self.handle();
        let channels = |port: u32| {
            ports.get(&handle, port, true, &mut AudioPortInfoBuffer::new()).unwrap().channel_count
                as usize
        };
        (0..layouts.count(&handle)).any(|layout| {
            layouts.select(&handle, ClapId::new(layout)).unwrap();
            [0, 1].map(channels) == [main_channels, key_channels]
        })
    }

    fn describe(&mut self, index: usize) -> Option<(u32, String)> {
        let mut buffer = ParamInfoBuffer::new();
        let info =
            self.extension::<PluginParams>().get_info(&self.handle(), index as u32, &mut buffer)?;
        Some((info.id.get(), String::from_utf8(info.name.to_vec()).unwrap()))
    }

    fn is_list(&mut self, index: usize) -> bool {
        let (params, mut buffer): (PluginParams, _) = (self.extension(), ParamInfoBuffer::new());
        let info = params.get_info(&self.handle(), index as u32, &mut buffer).unwrap();
        info.flags.contains(ParamInfoFlags::IS_ENUM)
    }

    fn parse(&mut self, number: u32, text: &str) -> Option<f64> {
        self.extension::<PluginParams>().text_to_value(
            &self.handle(),
            ClapId::new(number),
            &CString::new(text).unwrap(),
        )
    }

    fn text(&mut self, number: u32) -> String {
        let (params, param): (PluginParams, _) = (self.extension(), ClapId::new(number));
        let value = params.get_value(&self.handle(), param).unwrap();
        String::from_utf8(
            params.value_to_text(&self.handle(), param, value, &mut [0; 64]).unwrap().to_vec(),
        )
        .unwrap()
    }

    fn set(&mut self, changes: &[Change]) {
        let params: PluginParams = self.extension();
        let mut inactive = self.instance.inactive_plugin_handle().unwrap();
        Events::new(self.witness.clone()).exchange(changes, &mut |_, _| {}, |given, sent| {
            params.flush(&mut inactive, given, sent)
        });
    }

    fn activate(&mut self, sample_rate: f64) -> ClapAudio {
        let configuration = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: Self::LARGEST_BLOCK as u32,
        };
        self.requests(|requests| requests.is_activating.store(true, Relaxed));
        let stopped = self.instance.activate(|_, _| (), configuration).unwrap();
        self.requests(|requests| requests.is_activating.store(false, Relaxed));
        if self
            .requests(|requests| requests.has_new_latency.swap(false, Relaxed) || requests.is_bare)
        {
            self.latency = self.extension::<PluginLatency>().get(&self.handle()) as usize;
        }
        ClapAudio::new(
            Witness::as_audio_thread(|| stopped.start_processing().unwrap()),
            self.witness.clone(),
        )
    }

    fn deactivate(&mut self, audio: ClapAudio) {
        self.instance.deactivate(Witness::as_audio_thread(|| audio.processor.stop_processing()));
    }

    fn latency(&mut self) -> usize {
        self.latency
    }

    fn idle(&mut self) {
        if self.requests(|requests| requests.callback.swap(false, Relaxed)) {
            self.instance.call_on_main_thread_callback();
        }
        // While it is active, the next block does this.
        if self.requests(|requests| requests.flush.swap(false, Relaxed))
            && !self.instance.is_active()
        {
            self.set(&[]);
        }
    }

    fn save(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        self.extension::<PluginState>().save(&self.handle(), &mut state).unwrap();
        state
    }

    fn load(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.handle(), &mut state).is_ok()
    }

    fn has_editor(&mut self) -> bool {
        self.extension::<PluginGui>().is_api_supported(&self.handle(), embedded())
    }

    fn create_editor(&mut self, scale: Option<f64>) -> [u32; 2] {
        self.extension::<PluginGui>().create(&self.handle(), embedded()).unwrap();
        scale.into_iter().for_each(|scale| self.scale_editor(scale));
        self.editor_size()
    }

    fn scale_editor(&mut self, scale: f64) {
        self.extension::<PluginGui>().set_scale(&self.handle(), scale).unwrap();
    }

    fn attach_editor(&mut self, parent: usize) {
        let (gui, parent) = (self.extension::<PluginGui>(), parent as *mut c_void);
        // SAFETY: the tests keep a parent until its editor is closed, unless that is what they test.
        unsafe {
            gui.set_parent(&self.handle(), Window::from_generic_ptr(window_system(), parent))
        }
        .unwrap();
        gui.show(&self.handle()).unwrap();
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let size = self.extension::<PluginGui>().get_size(&self.handle()).unwrap();
        [size.width, size.height]
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) -> [u32; 2] {
        let gui: PluginGui = self.extension();
        let size = gui.adjust_size(&self.handle(), GuiSize { width, height }).unwrap();
        gui.set_size(&self.handle(), size).unwrap();
        [size.width, size.height]
    }

    fn close_editor(&mut self) {
        self.extension::<PluginGui>().destroy(&self.handle());
    }
}
