//! What a source of gain is. To add a mode, implement this in a folder of its own, and name it in the
//! list in `path.rs`.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::blend::Blend;
use crate::engine::listen::Heard;
use crate::engine::observer::Watch;
use crate::engine::{Change, Cue, Layout, Needs, Observer, Timing};

/// When a cue comes.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Occasion {
    /// Of the input.
    pub frame: u64,
    /// The song starts or jumps with it. What has been learned is then forgotten, so that bounces are alike.
    pub starts_song: bool,
    pub stops_song: bool,
    /// The main is silent, so a step in the gain would not be heard.
    pub may_leap: bool,
}

/// Where the gain and the control signal are to be at once: a cell ago, now, and a cell on.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::engine) struct Leap {
    /// Inside the band, below it and above it.
    pub gains: [[f32; 3]; 3],
    pub controls: [f32; 3],
}

impl Leap {
    /// Goes on by a cell.
    pub fn push(&mut self, [inside, below, above]: [f32; 3], control: f32) {
        let lines = self.gains.iter_mut().chain([&mut self.controls]);
        for (line, newest) in lines.zip([inside, below, above, control]) {
            *line = [line[1], line[2], newest];
        }
    }
}

/// `Clone`, for a source in a box.
pub(in crate::engine) trait Twin {
    fn twin(&self) -> Box<dyn Source>;
}

impl<S: Source + Clone> Twin for S {
    fn twin(&self) -> Box<dyn Source> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Source> {
    fn clone(&self) -> Self {
        (**self).twin()
    }
}

/// It is as safe to send and share as the public `Engine` has to be.
pub(in crate::engine) trait Source:
    Any + Twin + Debug + Send + Sync + UnwindSafe + RefUnwindSafe
{
    /// The only place where it may allocate.
    fn new(timing: Timing, layout: Layout) -> Self
    where
        Self: Sized;

    /// Forgets all cues.
    fn reset(&mut self) {}

    /// Forgets all audio. It has been resting, and is now chosen.
    fn start(&mut self, timing: Timing);

    /// Takes up new settings, which may have chosen another source.
    fn aim(&mut self, change: Change, is_chosen: bool);

    /// What it needs while it runs.
    fn needs(&self) -> Needs;

    /// Takes a cue, whether or not it runs. If the cue moves the gain and that may leap, it says where to.
    fn cue(&mut self, _: Cue, _: Occasion, _: &mut dyn Observer) -> Option<Leap> {
        None
    }

    /// Puts its result for a stretch into `blend`. How the stretches are cut must not change that.
    fn decide(&mut self, heard: &Heard, blend: &mut Blend, watch: &mut Watch);

    /// Whether it can still be heard though it has no share.
    fn is_ringing(&self) -> bool {
        false
    }
}
