//! The detector at sample rate.

use super::{Contact, Grid, OnContact, Tracker};
use crate::delay::Delay;
use crate::level::{amplitude, greater, tame};
use crate::{Error, Lookahead, Side};

/// Follows the envelope of one channel, block by block, with no setting to tune.
///
/// The envelope comes out [`latency_samples`](Self::latency_samples) late. It is the same for any
/// block size, scales with the input and is never below the rectified input. NaN and infinite
/// samples count as silence. Only [`new`](Self::new) and [`envelope`](Self::envelope) allocate.
///
/// ```
/// use trundle_dsp::{Detector, Lookahead};
///
/// let bass: Vec<f32> = (0..48_000).map(|n| 0.5 * (n as f32 * 0.005).sin()).collect();
/// let mut detector = Detector::new(48_000.0, Lookahead::Ms20)?;
/// let mut envelope = vec![0.0; bass.len()];
/// for (input, output) in bass.chunks(64).zip(envelope.chunks_mut(64)) {
///     detector.process(input, output);
/// }
/// // A 38 Hz note, and no ripple.
/// assert!(envelope[2_000..].iter().all(|level| (level - 0.5).abs() < 1e-4));
/// # Ok::<(), trundle_dsp::Error>(())
/// ```
#[derive(Debug)]
pub struct Detector {
    tracker: Tracker,
    latency_samples: usize,
    cell: Vec<f32>,
    filled: usize,
    /// The rectified input, brought into line with the envelope.
    delay: Delay,
    /// The envelope at the start and at the end of the current cell.
    line: (f32, f32),
    /// The highest sample of the current cell so far. Used only without lookahead.
    highest: f32,
}

impl Detector {
    /// Makes a detector that has heard only silence.
    pub fn new(sample_rate: f32, lookahead: Lookahead) -> Result<Self, Error> {
        let grid = Grid::new(sample_rate)?;
        let latency_samples = grid.latency(lookahead);
        let mut detector = Self {
            tracker: Tracker::new(grid),
            latency_samples,
            cell: vec![0.0; grid.cell_samples],
            filled: 0,
            delay: Delay::new(latency_samples),
            line: (0.0, 0.0),
            highest: 0.0,
        };
        detector.reset();
        Ok(detector)
    }

    /// How late the envelope comes out: the lookahead, in samples.
    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    /// Forgets all input.
    pub fn reset(&mut self) {
        self.tracker.restart(self.latency_samples);
        self.delay.reset(self.latency_samples);
        (self.filled, self.line, self.highest) = (0, (0.0, 0.0), 0.0);
    }

    /// Fills `envelope` from `input`, as far as the shorter of the two goes.
    pub fn process(&mut self, input: &[f32], envelope: &mut [f32]) {
        self.run(input, envelope, None);
    }

    /// Like [`process`](Self::process), and also reports each point of the upper frontier, the
    /// lower frontier and the envelope, in order, once nothing can change it.
    pub fn process_with(
        &mut self,
        input: &[f32],
        envelope: &mut [f32],
        mut on_contact: impl FnMut(Contact),
    ) {
        self.run(input, envelope, Some(&mut on_contact));
    }

    /// The envelope of a whole signal, in line with it. Resets the detector first.
    pub fn envelope(&mut self, wave: &[f32]) -> Vec<f32> {
        self.reset();
        let mut envelope = vec![0.0; wave.len() + self.latency_samples];
        let (head, tail) = envelope.split_at_mut(wave.len());
        self.process(wave, head);
        self.process(&vec![0.0; tail.len()], tail);
        envelope.drain(..self.latency_samples);
        envelope
    }

    fn run(&mut self, input: &[f32], envelope: &mut [f32], on_contact: OnContact) {
        crate::simd::widest(
            #[inline(always)]
            || self.run_cells(input, envelope, on_contact),
        );
    }

    #[inline(always)]
    fn run_cells(&mut self, input: &[f32], envelope: &mut [f32], mut on_contact: OnContact) {
        let length = input.len().min(envelope.len());
        let mut done = 0;
        while done < length {
            let count = (length - done).min(self.cell.len() - self.filled);
            let output = &mut envelope[done..done + count];
            let slots = self.cell[self.filled..].iter_mut().zip(output.iter_mut());
            for ((slot, rectified), &sample) in slots.zip(&input[done..]) {
                *slot = tame(sample);
                *rectified = if sample.abs() <= f32::MAX { sample.abs() } else { 0.0 };
            }
            self.delay.exchange(output);
            if self.latency_samples == 0 {
                for rectified in output.iter_mut() {
                    self.highest = greater(*rectified, self.highest);
                    *rectified = self.highest;
                }
            }
            let slope = (self.line.1 - self.line.0) / self.cell.len() as f32;
            for (level, index) in output.iter_mut().zip(self.filled as i32..) {
                *level = greater(*level, self.line.0 + slope * index as f32);
            }
            (done, self.filled) = (done + count, self.filled + count);
            if self.filled == self.cell.len() {
                let on_contact = on_contact.as_mut().map(|report| &mut **report as _);
                let level = amplitude(self.tracker.step(&self.cell, Side::Both, on_contact));
                self.line = (greater(self.line.1, self.highest.min(level)), level);
                (self.filled, self.highest) = (0, 0.0);
            }
        }
    }
}
