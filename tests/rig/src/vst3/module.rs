//! Loads the bundle's library, once.

use std::ffi::c_void;
use std::sync::LazyLock;

use libloading::Library;
use vst3::Steinberg::Vst::IComponent;
use vst3::Steinberg::{IPluginFactory, IPluginFactoryTrait, PClassInfo, kResultOk};
use vst3::{ComPtr, Interface};

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let (file, entry) = match std::env::consts::OS {
        "windows" => (format!("{}-win/Trundle.vst3", std::env::consts::ARCH), "InitDll"),
        "macos" => ("MacOS/Trundle".to_owned(), "bundleEntry"),
        _ => (format!("{}-linux/Trundle.so", std::env::consts::ARCH), "ModuleEntry"),
    };
    // SAFETY: the library is this project's own plugin, whose entry ignores its argument.
    unsafe {
        let library =
            Library::new(crate::paths::bundle("vst3").join("Contents").join(file)).unwrap();
        assert!(library.get::<extern "system" fn(*mut c_void) -> bool>(entry.as_bytes()).unwrap()(
            std::ptr::null_mut()
        ));
        library
    }
});

/// A new instance of the bundle's first class.
pub fn instantiate() -> ComPtr<IComponent> {
    // SAFETY: these are the calls and the types of the specification.
    unsafe {
        let get = LIBRARY
            .get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")
            .unwrap();
        let factory = ComPtr::from_raw(get()).unwrap();
        let (mut class, mut instance): (PClassInfo, _) = (std::mem::zeroed(), std::ptr::null_mut());
        assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
        assert_eq!(
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut instance
            ),
            kResultOk
        );
        ComPtr::from_raw(instance.cast()).unwrap()
    }
}
