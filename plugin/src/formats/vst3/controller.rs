//! Parameters, as the host's interface sees them.

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{FIDString, IBStream, IPlugView, kInvalidArgument, kResultOk, tresult};

use trundle_dsp::{Id, Kind};

use super::instance::Instance;
use super::view::View;

impl IEditControllerTrait for Instance {
    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> i32;
        getParamStringByValue(number: ParamID, position: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(number: ParamID, text: *mut TChar, position: *mut ParamValue) -> tresult;
        normalizedParamToPlain(number: ParamID, position: ParamValue) -> ParamValue;
        plainParamToNormalized(number: ParamID, value: ParamValue) -> ParamValue;
    }

    /// **Guards** against a panic at the index just past the last (`NP/vst3/wrapper.rs:627`).
    /// **Can go** when that bound is right.
    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        let Some(id) = Id::ALL.get(index as usize) else { return kInvalidArgument };
        // SAFETY: the framework succeeds only if it could write to `info`.
        unsafe {
            let outcome = self.wrapper.getParameterInfo(index, info);
            if outcome == kResultOk && matches!(id.parameter().kind, Kind::Choice(_)) {
                (*info).flags |= ParameterInfo_::ParameterFlags_::kIsList;
            }
            outcome
        }
    }

    unsafe fn getParamNormalized(&self, number: ParamID) -> ParamValue {
        self.hosted.find(number).map_or(0.0, |id| self.hosted.params.store.position(id).into())
    }

    unsafe fn setParamNormalized(&self, number: ParamID, position: ParamValue) -> tresult {
        let Some(id) = self.hosted.find(number).filter(|_| position.is_finite()) else {
            return kInvalidArgument;
        };
        self.values.show(id, position as f32);
        self.relay.run_if_allowed();
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's handler is null or alive.
        self.relay
            .set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    /// It is offered with no display too: DawDreamer makes a view after loading a state, fails if there is
    /// none, and never attaches it. Once one has failed to open, a host is left to show its own controls.
    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        if self.hosted.has_no_window.load() { std::ptr::null_mut() } else { View::create(self) }
    }
}
