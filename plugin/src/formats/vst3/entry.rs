//! The VST3 entry points. They are written out, in place of the framework's macro, so that each new
//! instance is one of ours.

use std::ffi::c_void;
use std::sync::{Mutex, PoisonError};

use nice_plug::prelude::{Vst3Plugin, Vst3SubCategory};
use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::instance::Instance;
use crate::Trundle;

impl Vst3Plugin for Trundle {
    const VST3_CLASS_ID: [u8; 16] = *b"TrundleRollCircl";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Dynamics];
}

struct Factory {
    info: PluginInfo,
    /// A Linux host may offer one here, for use while no editor is open.
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the class at `index`, of which there is one.
///
/// # Safety
/// `place` is null or can be written.
unsafe fn answer<T>(index: i32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the caller vouches for `place`.
    unsafe { place.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host gives a place for the answer.
        unsafe { answer(0, info, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host gives a place for the answer.
        unsafe { answer(index, info, self.info.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class ID is 16 bytes.
        if unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.info.cid)
            || interface.is_null()
            || object.is_null()
        {
            return kInvalidArgument;
        }
        let run_loop = self.run_loop.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let instance = ComWrapper::new(Instance::new(run_loop));
        // SAFETY: the host's pointers are not null. The query takes a reference of its own, which
        // keeps the instance alive.
        instance.as_com_ref::<FUnknown>().map_or(kNoInterface, |unknown| unsafe {
            ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), object)
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host gives a place for the answer.
        unsafe { answer(index, info, self.info.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host gives a place for the answer.
        unsafe { answer(index, info, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host's context is null or alive.
        let run_loop = unsafe { ComRef::from_raw(context) }.and_then(|context| context.cast());
        *self.run_loop.lock().unwrap_or_else(PoisonError::into_inner) = run_loop;
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory {
        info: PluginInfo::for_plugin::<Trundle>(),
        run_loop: Mutex::default(),
    });
    factory.to_com_ptr().map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

/// Each system has its own names for the calls that bracket a module's life.
macro_rules! module {
    ($system:meta, $enter:ident($($handle:ident)?), $exit:ident) => {
        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($($handle: *mut c_void)?) -> bool {
            nice_plug::wrapper::setup_logger::<Trundle>();
            true
        }

        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}
module!(all(unix, not(target_os = "macos")), ModuleEntry(_library), ModuleExit);
module!(target_os = "macos", bundleEntry(_bundle), bundleExit);
module!(windows, InitDll(), ExitDll);
