//! The editor's edits, to undo and redo. It outlives the window, and ends when a state is loaded.

use std::collections::VecDeque;

use trundle_dsp::{Id, ShapeCurve};

use crate::view::Desk;

const MOST_STEPS: usize = 1000;

/// One edit. It holds only the parameters that it changed, so undoing it leaves the host's
/// automation of the others alone. Each pair is before, then after.
#[derive(Debug, Clone)]
pub struct Step {
    pub positions: Vec<(Id, [f32; 2])>,
    pub curves: [ShapeCurve; 2],
    pub desks: [Desk; 2],
    /// From the wheel or an arrow key. A run of these on one control is one step.
    pub is_nudge: bool,
}

#[derive(Debug, Default)]
pub struct Journal {
    steps: VecDeque<Step>,
    /// How many of them are in effect.
    done: usize,
}

impl Journal {
    pub fn record(&mut self, step: Step) {
        self.steps.truncate(self.done);
        let ids = |step: &Step| step.positions.iter().map(|change| change.0).collect::<Vec<Id>>();
        let goes_on = |last: &&mut Step| last.is_nudge && step.is_nudge && ids(last) == ids(&step);
        if let Some(last) = self.steps.back_mut().filter(goes_on) {
            for ((_, positions), (_, next)) in last.positions.iter_mut().zip(&step.positions) {
                positions[1] = next[1];
            }
            last.curves[1] = step.curves[1];
            return;
        }
        if self.steps.len() == MOST_STEPS {
            self.steps.pop_front();
        }
        self.steps.push_back(step);
        self.done = self.steps.len();
    }

    /// Whether there is a step to go back over, or forward.
    pub fn can_go(&self, is_forward: bool) -> bool {
        if is_forward { self.done < self.steps.len() } else { self.done > 0 }
    }

    pub fn go(&mut self, is_forward: bool) -> Option<Step> {
        let place = if is_forward { self.done } else { self.done.checked_sub(1)? };
        let step = self.steps.get(place)?.clone();
        self.done = place + usize::from(is_forward);
        Some(step)
    }
}
