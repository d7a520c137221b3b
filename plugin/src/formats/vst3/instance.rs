//! One VST3 instance: what it holds, and its birth and death.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam::atomic::AtomicCell;
use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{FUnknown, IPluginBaseTrait, kResultOk, tresult};
use vst3::{Class, ComPtr, ComRef};

use super::relay::Relay;
use super::run_loop::Timer;
use super::values::Values;
use crate::Trundle;
use crate::formats::hosted::Hosted;

/// With the editor closed only a new latency waits for the timer, and it is rare.
const TIMER_MS: u64 = 100;

pub struct Instance {
    pub wrapper: Wrapper<Trundle>,
    pub hosted: Arc<Hosted>,
    pub values: Values,
    pub relay: Arc<Relay>,
    /// The run loop that the host gave the factory or this instance.
    pub run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
    timer: Mutex<Option<Timer>>,
    pub is_ardour: AtomicBool,
    pub main_speakers: AtomicCell<SpeakerArrangement>,
    pub key_speakers: AtomicCell<SpeakerArrangement>,
    pub is_key_active: AtomicCell<bool>,
    pub output_speakers: AtomicCell<SpeakerArrangement>,
    pub sample_rate: AtomicCell<f32>,
}

impl Class for Instance {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

impl Instance {
    pub fn new(run_loop: Option<ComPtr<IRunLoop>>) -> Self {
        // SAFETY: zero is valid for each field of the answer.
        let number = |wrapper: &Wrapper<Trundle>, index: usize| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            wrapper.getParameterInfo(index as i32, &mut info);
            info.id
        };
        let (hosted, wrapper) = Hosted::new(Wrapper::new, number);
        Self {
            wrapper,
            values: Values::new(hosted.params.clone()),
            relay: Arc::new(Relay::new(hosted.clone())),
            sample_rate: hosted.feed.sample_rate.load().into(),
            hosted,
            run_loop: Mutex::new(run_loop),
            timer: Mutex::default(),
            is_ardour: false.into(),
            main_speakers: SpeakerArr::kStereo.into(),
            key_speakers: SpeakerArr::kStereo.into(),
            is_key_active: true.into(),
            output_speakers: SpeakerArr::kStereo.into(),
        }
    }
}

impl IPluginBaseTrait for Instance {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host's context is null or alive.
        let context = unsafe { ComRef::from_raw(context) };
        if let Some(host) = context.and_then(|context| context.cast::<IHostApplication>()) {
            let mut name: String128 = [0; _];
            // SAFETY: `name` is the room that the call asks for.
            unsafe { host.getName(&mut name) };
            let name = String::from_utf16_lossy(&name);
            let is_ardour = name.starts_with("Ardour") || name.starts_with("Mixbus");
            self.is_ardour.store(is_ardour, Ordering::Relaxed);
            self.hosted.params.has_late_key.store(is_ardour);
        }
        let mut run_loop = self.run_loop.lock().unwrap_or_else(PoisonError::into_inner);
        *run_loop = run_loop.take().or_else(|| context?.cast());
        let relay = self.relay.clone();
        let timer = run_loop
            .clone()
            .and_then(|run_loop| Timer::start(run_loop, TIMER_MS, move || relay.run()));
        *self.timer.lock().unwrap_or_else(PoisonError::into_inner) = timer;
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        *self.timer.lock().unwrap_or_else(PoisonError::into_inner) = None;
        *self.run_loop.lock().unwrap_or_else(PoisonError::into_inner) = None;
        self.relay.set_handler(None);
        kResultOk
    }
}

impl IProcessContextRequirementsTrait for Instance {
    forward! { IProcessContextRequirementsTrait: getProcessContextRequirements() -> u32; }
}

impl IUnitInfoTrait for Instance {
    forward! { IUnitInfoTrait:
        getUnitCount() -> i32;
        getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> i32;
        getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: i32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: i32, attribute: CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: i32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: i32, pitch: i16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: i32, channel: i32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: i32, index: i32, data: *mut vst3::Steinberg::IBStream) -> tresult;
    }
}
