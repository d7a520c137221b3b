//! What the CLAP and the VST3 host share. [`Plugin`] is the main thread's side and [`Stream`] the
//! audio's. Both are strict: a [`Witness`] sees each call that the plugin makes, and any that its
//! format forbids fails the test.

mod plugin;
mod shuffle;
pub mod song;
mod stream;
mod witness;

pub use plugin::{Format, Plugin};
pub use shuffle::shuffle;
pub use song::TestSong;
pub use stream::{Audio, Change, Ports, Stream, Timeline};
pub use witness::{Testimony, Witness};

/// Makes a test for each format of each function that is generic over them.
#[macro_export]
macro_rules! in_both_formats {
    ($($test:ident),+ $(,)?) => {
        mod in_clap {
            $(#[test] fn $test() { super::$test::<$crate::clap::Clap>() })+
        }
        mod in_vst3 {
            $(#[test] fn $test() { super::$test::<$crate::vst3::Vst3>() })+
        }
    };
}
