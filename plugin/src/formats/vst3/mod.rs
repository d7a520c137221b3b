//! The VST3 plugin. `instance` stands in front of the framework's wrapper, and implements each of
//! its interfaces in a file of that name.

/// Implements methods by calling the framework's, which are right as they are.
macro_rules! forward {
    ($interface:ident: $($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $result {
            // SAFETY: these are the host's own arguments.
            unsafe { $interface::$name(&self.wrapper, $($argument),*) }
        }
    )+};
}

mod component;
mod controller;
mod entry;
mod events;
mod instance;
mod keys;
mod processor;
mod relay;
mod run_loop;
mod values;
mod view;

use vst3::Steinberg::{kResultFalse, kResultOk, tresult};

fn result(is_done: bool) -> tresult {
    if is_done { kResultOk } else { kResultFalse }
}
