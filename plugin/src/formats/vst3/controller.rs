//! Parameters, as the host's interface sees them.

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{FIDString, IBStream, IPlugView, kInvalidArgument, kResultOk, tresult};

use trundle_dsp::Id;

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
        getParamNormalized(number: ParamID) -> ParamValue;
    }

    /// **Guards** against a panic at the index just past the last (`NP/vst3/wrapper.rs:627`).
    /// **Can go** when that bound is right.
    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        if index as usize >= Id::ALL.len() {
            return kInvalidArgument;
        }
        // SAFETY: these are the host's own arguments.
        unsafe { self.wrapper.getParameterInfo(index, info) }
    }

    /// While blocks come, they bring the same change on its own sample, and this one is late.
    ///
    /// **Guards** against `NP/vst3/wrapper.rs:772`, which also drops the change when the host has
    /// stopped without saying so, and for the lookahead, which no block need bring. **Can go** when
    /// it does not.
    unsafe fn setParamNormalized(&self, number: ParamID, position: ParamValue) -> tresult {
        let Some(id) = self.hosted.find(number).filter(|_| position.is_finite()) else {
            return kInvalidArgument;
        };
        if id == Id::Lookahead || !self.is_processing() {
            self.hosted.params.control(id).set_position(position as f32);
        }
        self.relay.run_if_allowed();
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's handler is null or alive.
        self.relay
            .set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        View::create(self)
    }
}
