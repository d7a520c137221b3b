//! Buses, activation and state.

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IBStream, IBStreamTrait, TBool, TUID, kInvalidArgument, kResultOk, tresult};

use super::instance::Instance;
use super::result;
use crate::state;

impl IComponentTrait for Instance {
    forward! { IComponentTrait:
        getControllerClassId(class: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> i32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: i32, state: TBool) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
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

    unsafe fn setActive(&self, state: TBool) -> tresult {
        self.set_processing(false);
        let channels = self.output_speakers.load().count_ones() as usize;
        let is_done = state == 0 || self.hosted.activate(self.sample_rate.load(), channels);
        if state != 0 {
            // Hosts read the latency after they activate.
            self.relay.take_latency_as_told();
        }
        result(is_done)
    }

    /// **Guards** against `NP/vst3/wrapper.rs:496`, which refuses a stream that cannot seek or that
    /// gives its bytes in parts, leaves the old latency, and off the UI thread posts to the worker.
    /// **Can go** when it does none of these.
    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's stream is null or alive.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let (mut bytes, mut part) = (Vec::new(), [0u8; 4096]);
        while bytes.len() <= state::MOST_BYTES {
            let mut count = 0;
            // SAFETY: `part` has the room that is named. Some streams fail a read that ends early.
            unsafe { stream.read(part.as_mut_ptr().cast(), part.len() as i32, &mut count) };
            match part.get(..count as usize) {
                None | Some([]) => break,
                Some(read) => bytes.extend(read),
            }
        }
        let is_loaded = state::load(&self.hosted.params, &bytes);
        self.relay.run_if_allowed();
        result(is_loaded)
    }
}
