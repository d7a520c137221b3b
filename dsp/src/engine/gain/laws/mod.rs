//! The gain laws. To add one, write a file that implements [`Law`], and name it in the list below.

mod duck;
mod levelling;

pub(in crate::engine) use duck::{
    auto_slope as duck_auto_slope, reduction_db as duck_reduction_db,
};
pub(in crate::engine) use levelling::gain_db as levelling_gain_db;

use super::Peaks;
use super::law::{Law, Outcome};
use crate::Settings;
use crate::engine::Timing;
use crate::engine::key::Levels;
use crate::parts::Resumable;
use crate::simd::Simd;

laws! {
    duck: duck::Duck,
    follow: levelling::Levelling<true>,
    flatten: levelling::Levelling<false>,
}

/// The part that each law has in one batch.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Parts {
    pub shares: [f32; COUNT],
    /// A law runs for a while before its share starts to grow.
    pub needed: [bool; COUNT],
}

/// Makes `Laws`, which has one of each and calls them without indirection.
macro_rules! laws {
    ($($name:ident: $law:ty,)+) => {
        pub(super) const COUNT: usize = [$(stringify!($name)),+].len();
        /// These and all shares are in the order of the list.
        pub(super) const NEEDS_MAIN: [bool; COUNT] = [$(<$law>::NEEDS_MAIN),+];

        pub(super) fn chosen(settings: &Settings) -> [bool; COUNT] {
            [$(<$law>::EFFECT == settings.effect() && !settings.rides_loudness()),+]
        }

        #[derive(Debug)]
        pub(super) struct Laws {
            $($name: Resumable<$law>,)+
        }

        impl Laws {
            pub fn new(timing: Timing) -> Self {
                Self { $($name: Resumable::new(<$law>::new(timing)),)+ }
            }

            pub fn stop(&mut self) {
                $(self.$name.stop();)+
            }

            /// A law that is not running has no sound to keep smooth.
            pub fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32) {
                $(let own_steps = if self.$name.is_running() { steps } else { 0 };
                self.$name.inner.aim(settings, timing, own_steps);)+
            }

            /// The outcome of all the laws that have a part.
            #[inline(always)]
            pub fn run<S: Simd>(
                &mut self,
                simd: S,
                levels: &Levels,
                peaks: &Peaks,
                parts: &Parts,
            ) -> Outcome {
                let mut all = Outcome::UNITY;
                let mut parts = parts.needed.iter().zip(&parts.shares);
                $(if let Some((&is_needed, &share)) = parts.next()
                    && let Some(law) = self.$name.turn(is_needed, Law::reset)
                {
                    all = all.plus(&law.run(simd, levels, peaks), share);
                })+
                all
            }
        }
    };
}
use laws;
