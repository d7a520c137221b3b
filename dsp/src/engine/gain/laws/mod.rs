//! The gain laws. To add one, write a file that implements [`Law`], and name it in the list below.

mod duck;
mod levelling;

use crate::Settings;
use crate::detector::Grid;
use crate::engine::key::Levels;

laws! {
    duck: duck::Duck,
    follow: levelling::Levelling<true>,
    flatten: levelling::Levelling<false>,
}

/// The time that a law has to work with.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    pub grid: Grid,
    /// How many cells after the detectors' reading the gain is applied.
    pub delay_cells: usize,
}

/// Turns levels into a gain, a cell at a time. Each lane has one of each.
pub(super) trait Law {
    /// Whether it reads the main's level, which otherwise is not worked out.
    const NEEDS_MAIN: bool;

    /// Whether `settings` choose it.
    fn is_chosen(settings: &Settings) -> bool;

    /// The only place where it may allocate.
    fn new(grid: Grid) -> Self;

    /// Forgets all audio.
    fn reset(&mut self);

    /// Takes up `settings` over `steps` cells; with none, at once.
    fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32);

    /// The gain in dB at the end of the coming cell.
    fn step(&mut self, levels: &Levels) -> f32;
}

/// Makes `Laws`, which has one of each and calls them without indirection.
macro_rules! laws {
    ($($name:ident: $law:ty,)+) => {
        pub(super) const COUNT: usize = [$(stringify!($name)),+].len();
        /// These and all shares are in the order of the list.
        pub(super) const NEEDS_MAIN: [bool; COUNT] = [$(<$law>::NEEDS_MAIN),+];

        pub(super) fn chosen(settings: &Settings) -> [bool; COUNT] {
            [$(<$law>::is_chosen(settings)),+]
        }

        #[derive(Debug)]
        pub(super) struct Laws {
            $($name: $law,)+
            /// A law that has missed a cell starts afresh.
            are_running: [bool; COUNT],
        }

        impl Laws {
            pub fn new(grid: Grid) -> Self {
                Self { $($name: <$law>::new(grid),)+ are_running: [false; COUNT] }
            }

            pub fn stop(&mut self) {
                self.are_running = [false; COUNT];
            }

            /// A law that is not running has no sound to keep smooth.
            pub fn aim(&mut self, settings: &Settings, timing: Timing, steps: u32) {
                let [$($name),+] = self.are_running;
                $(self.$name.aim(settings, timing, if $name { steps } else { 0 });)+
            }

            /// The gain of each law that is `needed`.
            #[inline(always)]
            pub fn step(&mut self, levels: &Levels, needed: [bool; COUNT]) -> [Option<f32>; COUNT] {
                let mut turns = std::mem::replace(&mut self.are_running, needed).into_iter().zip(needed);
                [$(match turns.next() {
                    Some((was_running, true)) => {
                        if !was_running {
                            self.$name.reset();
                        }
                        Some(self.$name.step(levels))
                    }
                    _ => None,
                }),+]
            }
        }
    };
}
use laws;
