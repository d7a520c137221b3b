//! Results in line with their input, for whatever is not played live.

use std::ops::Range;

use super::{Cue, Engine};

/// Takes a processor's latency out of a stream: the input is followed by that much silence, and as
/// much is dropped from the start of the result.
#[derive(Debug, Clone)]
pub struct Aligner {
    frames_to_add: usize,
    frames_to_drop: usize,
}

impl Aligner {
    /// For a processor that has heard nothing yet.
    pub fn new(latency_samples: usize) -> Self {
        Self { frames_to_add: latency_samples, frames_to_drop: latency_samples }
    }

    /// Gets the next `block` ready to be processed. One that is shorter than `full_frames` is taken
    /// to be past the input's end. Returns the frames of its result that are to be kept, or `None` when
    /// the stream is over.
    pub fn prepare(&mut self, block: &mut [Vec<f32>], full_frames: usize) -> Option<Range<usize>> {
        let given = block.iter().map(Vec::len).min()?;
        let added = self.frames_to_add.min(full_frames.saturating_sub(given));
        let frames = given + added;
        let dropped = self.frames_to_drop.min(frames);
        self.frames_to_add -= added;
        self.frames_to_drop -= dropped;
        for channel in block {
            channel.truncate(given);
            channel.resize(frames, 0.0);
        }
        (frames > 0).then_some(dropped..frames)
    }
}

impl Engine {
    /// The result for a whole clip, in line with it. Resets the engine first.
    ///
    /// ```
    /// use trundle_dsp::{Engine, Settings};
    ///
    /// let main = [0.1, 0.2, 0.3];
    /// let mut engine = Engine::new(48_000.0, &Settings::default())?;
    /// assert_eq!(engine.render(&[&main], &[]), [main]);
    /// # Ok::<(), trundle_dsp::Error>(())
    /// ```
    pub fn render(&mut self, main: &[&[f32]], sidechain: &[&[f32]]) -> Vec<Vec<f32>> {
        self.render_cued(main, sidechain, &[])
    }

    /// The same with [cues](Self::process_cued), for Shape.
    ///
    /// ```
    /// use trundle_dsp::{Cue, Engine, Settings, Transport, Trigger};
    ///
    /// let mut settings = Settings::default();
    /// settings.trigger = Trigger::Beat;
    /// let song = Transport::new(true, Some(120.0), Some(0.0), None, None);
    /// let mut engine = Engine::new(48_000.0, &settings)?;
    /// let gain = engine.render_cued(&[&[1.0; 48_000]], &[], &[(0, Cue::Transport(song))]);
    /// // Back before the second beat, and 24 dB down on it.
    /// assert!(gain[0][23_000] == 1.0 && gain[0][24_000] < 0.064);
    /// # Ok::<(), trundle_dsp::Error>(())
    /// ```
    pub fn render_cued(
        &mut self,
        main: &[&[f32]],
        sidechain: &[&[f32]],
        cues: &[(u64, Cue)],
    ) -> Vec<Vec<f32>> {
        self.reset();
        let mut clip: Vec<Vec<f32>> = main.iter().map(|channel| channel.to_vec()).collect();
        if let Some(kept) = Aligner::new(self.latency_samples()).prepare(&mut clip, usize::MAX) {
            let mut block: Vec<&mut [f32]> = clip.iter_mut().map(Vec::as_mut_slice).collect();
            self.process_cued(&mut block, sidechain, cues, &mut ());
            clip.iter_mut().for_each(|channel| drop(channel.drain(..kept.start)));
        }
        clip
    }
}
