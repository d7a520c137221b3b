//! The host's menu for a parameter.

use std::ptr::null_mut;
use std::sync::Arc;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::callbacks::Callbacks;
use crate::host::Witness;

/// It has no entries, and only notes that it was opened.
struct Menu {
    witness: Arc<Witness>,
    number: ParamID,
}

impl Class for Menu {
    type Interfaces = (IContextMenu,);
}

impl IComponentHandler3Trait for Callbacks {
    unsafe fn createContextMenu(
        &self,
        view: *mut IPlugView,
        number: *const ParamID,
    ) -> *mut IContextMenu {
        self.witness.require_main_thread("createContextMenu");
        self.witness.require(!view.is_null(), "a menu was asked for with no view");
        // SAFETY: the plugin passes a parameter's number or null.
        let Some(&number) = (unsafe { number.as_ref() }) else { return null_mut() };
        let menu = ComWrapper::new(Menu { witness: self.witness.clone(), number });
        menu.to_com_ptr().map_or(null_mut(), ComPtr::into_raw)
    }
}

impl IContextMenuTrait for Menu {
    unsafe fn getItemCount(&self) -> i32 {
        0
    }

    unsafe fn getItem(
        &self,
        _: i32,
        _: *mut IContextMenuItem,
        _: *mut *mut IContextMenuTarget,
    ) -> tresult {
        kInvalidArgument
    }

    unsafe fn addItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kNotImplemented
    }

    unsafe fn removeItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kInvalidArgument
    }

    unsafe fn popup(&self, x: UCoord, y: UCoord) -> tresult {
        self.witness.require_main_thread("popup");
        self.witness.heard().menu = Some((self.number, [x, y]));
        kResultOk
    }
}
