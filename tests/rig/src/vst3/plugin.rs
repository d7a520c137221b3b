//! The UI thread's calls.

// Each `unsafe` here is a call of the specification, on a live object and with its arguments.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::ffi::c_void;
use std::sync::Arc;

use vst3::Steinberg::Linux::{IEventHandlerTrait, ITimerHandlerTrait};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::audio::Vst3Audio;
use super::callbacks::{Application, Callbacks, Habits, rectangle, size};
use super::memory::Memory;
use crate::host::{Audio, Change, Format, Witness};

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    pub component: ComPtr<IComponent>,
    pub controller: ComPtr<IEditController>,
    pub processor: ComPtr<IAudioProcessor>,
    host: ComWrapper<Callbacks>,
}

#[track_caller]
fn ok(result: tresult) {
    assert_eq!(result, kResultOk);
}

fn string(units: &[TChar]) -> String {
    String::from_utf16(units.split(|&unit| unit == 0).next().unwrap()).unwrap()
}

#[cfg(unix)]
fn is_readable(file: i32) -> bool {
    unsafe {
        libc::poll(&mut libc::pollfd { fd: file, events: libc::POLLIN, revents: 0 }, 1, 0) > 0
    }
}

#[cfg(not(unix))]
fn is_readable(_file: i32) -> bool {
    false
}

impl Vst3 {
    /// Returns whether the view agrees.
    pub fn try_to_attach(&mut self, parent: usize) -> bool {
        let platform = match std::env::consts::OS {
            "windows" => kPlatformTypeHWND,
            "macos" => kPlatformTypeNSView,
            _ => kPlatformTypeX11EmbedWindowID,
        };
        unsafe {
            self.view().attached(parent as *mut c_void, platform) == vst3::Steinberg::kResultOk
        }
    }

    pub fn with_habits(witness: Arc<Witness>, habits: Habits) -> Self {
        let host = ComWrapper::new(Callbacks {
            witness,
            habits,
            echoes: Arc::default(),
            timers: Default::default(),
            watched: Default::default(),
            smallest: Default::default(),
        });
        let context: Option<ComPtr<FUnknown>> = if habits.shares_run_loop {
            host.to_com_ptr()
        } else {
            ComWrapper::new(Application(habits)).to_com_ptr()
        };
        let component = super::module::instantiate();
        ok(unsafe { component.initialize(context.unwrap().as_ptr()) });
        let (controller, processor): (ComPtr<IEditController>, _) =
            (component.cast().unwrap(), component.cast().unwrap());
        ok(unsafe { controller.setComponentHandler(host.as_com_ref().unwrap().as_ptr()) });
        Self { view: None, component, controller, processor, host }
    }

    /// Asks for any speakers. If the plugin agrees, it must then report exactly those.
    pub fn arrange_speakers(&mut self, inputs: &[u64], outputs: &[u64]) -> bool {
        let (mut ins, mut outs) = (inputs.to_vec(), outputs.to_vec());
        let answer = unsafe {
            self.processor.setBusArrangements(
                ins.as_mut_ptr(),
                ins.len() as i32,
                outs.as_mut_ptr(),
                outs.len() as i32,
            )
        };
        let buses = [(BusDirections_::kInput, inputs), (BusDirections_::kOutput, outputs)];
        for (direction, asked) in buses.into_iter().filter(|_| answer == kResultOk) {
            for (&asked, index) in
                asked.iter().zip(0..).filter(|(asked, _)| **asked != SpeakerArr::kEmpty)
            {
                let (mut speakers, mut info): (_, BusInfo) = (0, unsafe { std::mem::zeroed() });
                ok(unsafe {
                    self.processor.getBusArrangement(direction as _, index, &mut speakers)
                });
                ok(unsafe {
                    self.component.getBusInfo(
                        MediaTypes_::kAudio as _,
                        direction as _,
                        index,
                        &mut info,
                    )
                });
                assert_eq!(
                    (speakers, info.channelCount as u32),
                    (asked, asked.count_ones()),
                    "bus {index}"
                );
            }
        }
        answer == kResultOk
    }

    pub fn activate_key(&mut self, is_active: bool) {
        let (audio, input) = (MediaTypes_::kAudio as _, BusDirections_::kInput as _);
        ok(unsafe { self.component.activateBus(audio, input, 1, is_active.into()) });
    }

    /// Offers the editor a key that the host has caught. Returns whether it was taken.
    pub fn offer_key(&mut self, character: char, code: VirtualKeyCodes) -> bool {
        unsafe { self.view().onKeyDown(character as char16, code as i16, 0) == kResultOk }
    }

    pub fn tail(&mut self) -> u32 {
        unsafe { self.processor.getTailSamples() }
    }

    fn view(&self) -> &ComPtr<IPlugView> {
        self.view.as_ref().expect("there is an editor")
    }
}

impl Format for Vst3 {
    type Audio = Vst3Audio;

    fn create(witness: Arc<Witness>) -> Self {
        Self::with_habits(witness, Habits::default())
    }

    fn arrange(&mut self, main_channels: usize, key_channels: usize) -> bool {
        let [main, key] = [main_channels, key_channels]
            .map(|channels| if channels == 1 { SpeakerArr::kMono } else { (1 << channels) - 1 });
        self.arrange_speakers(&[main, key], &[main])
    }

    fn describe(&mut self, index: usize) -> Option<(u32, String)> {
        let mut info: ParameterInfo = unsafe { std::mem::zeroed() };
        (unsafe { self.controller.getParameterInfo(index as i32, &mut info) } == kResultOk)
            .then(|| (info.id, string(&info.title)))
    }

    fn is_list(&mut self, index: usize) -> bool {
        let mut info: ParameterInfo = unsafe { std::mem::zeroed() };
        ok(unsafe { self.controller.getParameterInfo(index as i32, &mut info) });
        info.flags & ParameterInfo_::ParameterFlags_::kIsList != 0
    }

    fn parse(&mut self, number: u32, text: &str) -> Option<f64> {
        let (mut units, mut value): (Vec<TChar>, _) =
            (text.encode_utf16().chain([0]).collect(), 0.0);
        (unsafe { self.controller.getParamValueByString(number, units.as_mut_ptr(), &mut value) }
            == kResultOk)
            .then_some(value)
    }

    fn text(&mut self, number: u32) -> String {
        let mut units: String128 = [0; _];
        ok(unsafe {
            self.controller.getParamStringByValue(
                number,
                self.controller.getParamNormalized(number),
                &mut units,
            )
        });
        string(&units)
    }

    fn set(&mut self, changes: &[Change]) {
        changes.iter().for_each(|change| {
            ok(unsafe { self.controller.setParamNormalized(change.number, change.value) })
        });
    }

    fn activate(&mut self, sample_rate: f64) -> Vst3Audio {
        let mut setup = ProcessSetup {
            processMode: ProcessModes_::kRealtime as _,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
            maxSamplesPerBlock: Self::LARGEST_BLOCK as i32,
            sampleRate: sample_rate,
        };
        ok(unsafe { self.processor.setupProcessing(&mut setup) });
        ok(unsafe { self.component.setActive(1) });
        let mut audio = Vst3Audio::new(
            self.processor.clone(),
            self.host.witness.clone(),
            self.host.echoes.clone(),
        );
        audio.reset();
        audio
    }

    fn deactivate(&mut self, audio: Vst3Audio) {
        ok(unsafe { audio.processor.setProcessing(0) });
        ok(unsafe { self.component.setActive(0) });
    }

    fn latency(&mut self) -> usize {
        unsafe { self.processor.getLatencySamples() as usize }
    }

    fn idle(&mut self) {
        let (timers, watched) =
            (self.host.timers.lock().unwrap().clone(), self.host.watched.lock().unwrap().clone());
        // Only Linux has a run loop.
        if cfg!(target_os = "linux") {
            timers.iter().for_each(|timer| unsafe { timer.onTimer() });
            for (handler, file) in watched.iter().filter(|watched| is_readable(watched.1)) {
                unsafe { handler.onFDIsSet(*file) };
            }
        }
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = ComWrapper::new(Memory::default());
        ok(unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) });
        stream.bytes.take()
    }

    fn load(&mut self, state: &[u8]) -> bool {
        // A host reads every value afresh after a load, and so sends none from before it.
        self.host.echoes.lock().unwrap().clear();
        let stream = ComWrapper::new(Memory {
            bytes: state.to_vec().into(),
            is_piped: self.host.habits.pipes_state,
            ..Memory::default()
        });
        unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) == kResultOk }
    }

    fn has_editor(&mut self) -> bool {
        unsafe { ComPtr::from_raw(self.controller.createView(ViewType::kEditor)) }.is_some()
    }

    fn create_editor(&mut self, scale: Option<f64>) -> [u32; 2] {
        self.view = unsafe { ComPtr::from_raw(self.controller.createView(ViewType::kEditor)) };
        ok(unsafe { self.view().setFrame(self.host.as_com_ref().unwrap().as_ptr()) });
        scale.into_iter().for_each(|scale| self.scale_editor(scale));
        self.editor_size()
    }

    fn scale_editor(&mut self, scale: f64) {
        let view: ComPtr<IPlugViewContentScaleSupport> = self.view().cast().unwrap();
        ok(unsafe { view.setContentScaleFactor(scale as f32) });
    }

    fn attach_editor(&mut self, parent: usize) {
        assert!(self.try_to_attach(parent), "the view was not attached");
        if self.host.habits.is_ardour {
            *self.host.smallest.lock().unwrap() = self.editor_size();
        }
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let mut answer = rectangle([0, 0]);
        ok(unsafe { self.view().getSize(&mut answer) });
        size(&answer)
    }

    fn resize_editor(&mut self, wanted: [u32; 2]) -> [u32; 2] {
        let mut wanted = rectangle(wanted);
        ok(unsafe { self.view().checkSizeConstraint(&mut wanted) });
        self.host.resize(self.view().as_com_ref(), size(&wanted))
    }

    fn close_editor(&mut self) {
        // Some hosts let go of the view with its frame still set.
        ok(unsafe { self.view.take().unwrap().removed() });
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        if self.view.is_some() {
            self.close_editor();
        }
        ok(unsafe { self.component.terminate() });
        let is_left = !self.host.timers.lock().unwrap().is_empty()
            || !self.host.watched.lock().unwrap().is_empty();
        assert!(
            !is_left || std::thread::panicking(),
            "the plugin has left a handler in the run loop"
        );
    }
}
