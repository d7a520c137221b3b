//! Buses, activation and state.

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IBStream, IBStreamTrait, TBool, TUID, kInvalidArgument, kResultOk, tresult};

use super::instance::Instance;
use super::result;
use crate::processor::layout_of;
use crate::state;

impl IComponentTrait for Instance {
    forward! { IComponentTrait:
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> i32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
    }

    /// The framework's answer, with the channels that `setBusArrangements` agreed on.
    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        info: *mut BusInfo,
    ) -> tresult {
        let speakers = self.speakers(direction, index);
        let is_audio = media == MediaTypes_::kAudio as MediaType;
        if is_audio && speakers.is_none() {
            return kInvalidArgument;
        }
        // SAFETY: the framework succeeds only if it could write to `info`.
        unsafe {
            let outcome = self.wrapper.getBusInfo(media, direction, index, info);
            if let Some(speakers) = speakers.filter(|_| is_audio && outcome == kResultOk) {
                (*info).channelCount = speakers.count_ones() as i32;
            }
            outcome
        }
    }

    /// A host may go on passing the buffers of a sidechain that it has switched off.
    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: i32,
        state: TBool,
    ) -> tresult {
        let key = (MediaTypes_::kAudio as MediaType, BusDirections_::kInput as BusDirection, 1);
        if (media, direction, index) == key {
            self.is_key_active.store(state != 0);
        }
        // SAFETY: these are the host's own arguments.
        unsafe { self.wrapper.activateBus(media, direction, index, state) }
    }

    unsafe fn setActive(&self, state: TBool) -> tresult {
        self.values.restart();
        let layout = layout_of(self.output_speakers.load(), self.key_speakers.load());
        let is_done = state == 0 || self.hosted.activate(self.sample_rate.load(), layout);
        if state != 0 {
            // Hosts read the latency after they activate.
            self.relay.take_latency_as_told();
        }
        result(is_done)
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream is null or alive.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let write = |part: &[u8]| {
            // A host that takes it all need not say so.
            let mut count = part.len() as i32;
            // SAFETY: `part` is as long as is said, and is only read.
            let outcome =
                unsafe { stream.write(part.as_ptr().cast_mut().cast(), count, &mut count) };
            if outcome == kResultOk { count.into() } else { 0 }
        };
        let json = state::save(&self.hosted.params);
        result(json.is_ok_and(|json| state::write_stream(json.as_bytes(), write)))
    }

    /// The stream need not be able to seek, and may give its bytes in parts.
    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream is null or alive.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let bytes = state::read_stream(|part| {
            let mut count = 0;
            // SAFETY: `part` has the room that is named. Some streams fail a read that ends early.
            unsafe { stream.read(part.as_mut_ptr().cast(), part.len() as i32, &mut count) };
            count.into()
        });
        let is_loaded = state::load(&self.hosted.params, &bytes);
        self.relay.run_if_allowed();
        result(is_loaded)
    }
}
