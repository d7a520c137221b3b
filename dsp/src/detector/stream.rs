//! The detector at sample rate.

use super::grid::RUN;
use super::{Contact, Grid, OnContact, Tracker};
use crate::batch::each;
use crate::clock::Clock;
use crate::level::{amplitude, greater, lesser, tame};
use crate::parts::Delay;
use crate::simd::*;
use crate::{Error, Lookahead, Side};

/// The most samples that are read at once. Fewer, and a long signal waits for memory; more leave the cache.
const PIECE: usize = 4096;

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
#[derive(Debug, Clone)]
pub struct Detector {
    tracker: Tracker,
    latency_samples: usize,
    cell_samples: usize,
    clock: Clock,
    /// Brings the input into line with the envelope.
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
        Ok(Self {
            tracker: Tracker::new(grid, latency_samples, RUN, true),
            latency_samples,
            cell_samples: grid.cell_samples,
            clock: Clock::new(grid, 1, PIECE),
            delay: Delay::new(latency_samples),
            line: (0.0, 0.0),
            highest: 0.0,
        })
    }

    /// How late the envelope comes out: the lookahead, in samples.
    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    /// Holds the circle between the sizes for two periods, in ms.
    #[cfg(feature = "analysis")]
    pub(crate) fn limit_period(&mut self, limits_ms: [f32; 2]) {
        self.tracker.period.limits_ms = limits_ms;
    }

    /// Forgets all input.
    pub fn reset(&mut self) {
        self.tracker.restart(self.latency_samples);
        self.delay.reset(self.latency_samples);
        self.clock.reset();
        self.line = (0.0, 0.0);
        self.highest = 0.0;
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
        let mut envelope = vec![0.0; wave.len()];
        self.envelope_into(wave, &mut envelope);
        envelope
    }

    /// The same into `envelope`, which is as long as `wave`.
    pub(crate) fn envelope_into(&mut self, wave: &[f32], envelope: &mut [f32]) {
        self.reset();
        // What comes out first belongs to the time before the wave, and silence brings out the last.
        let (latency, silence) = (self.latency_samples, vec![0.0; self.latency_samples]);
        let (start, rest) = wave.split_at(wave.len().min(latency));
        let mut before = silence.clone();
        self.process(start, &mut before);
        self.process(&silence[start.len()..], &mut before);
        // From there on the wave itself serves as the delay.
        let mut done = 0;
        for input in rest.chunks(PIECE).chain(silence[..start.len()].chunks(PIECE)) {
            let envelope = &mut envelope[done..][..input.len()];
            self.follow(input, Some(&wave[done..]), envelope, &mut None);
            done += input.len();
        }
        self.delay.reset(latency);
    }

    fn run(&mut self, input: &[f32], envelope: &mut [f32], mut on_contact: OnContact) {
        for (input, envelope) in input.chunks(PIECE).zip(envelope.chunks_mut(PIECE)) {
            let length = input.len().min(envelope.len());
            self.follow(&input[..length], None, &mut envelope[..length], &mut on_contact);
        }
    }

    /// Takes a piece. `late` is the input one lookahead before it, if the caller has that.
    fn follow(
        &mut self,
        input: &[f32],
        late: Option<&[f32]>,
        envelope: &mut [f32],
        on_contact: &mut OnContact,
    ) {
        self.clock.start_piece(input.len());
        widest!(simd => {
            for row in self.clock.rows_mut() {
                row.iter_mut().zip(input).for_each(|(kept, &sample)| *kept = tame(sample));
            }
            match late {
                Some(late) => envelope.copy_from_slice(&late[..input.len()]),
                None => self.delay.pass(input, envelope),
            }
            for sample in envelope.iter_mut() {
                *sample = if sample.abs() <= f32::MAX { sample.abs() } else { 0.0 };
            }
            self.draw(simd, envelope, on_contact);
        });
    }

    /// Raises the piece's rectified input, one lookahead late, to its envelope.
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, envelope: &mut [f32], on_contact: &mut OnContact) {
        let ((mut from, mut to), mut highest) = (self.line, self.highest);
        let cell = self.cell_samples as f32;
        while !self.clock.is_piece_over() {
            let stretch = self.clock.take(RUN);
            let mut levels = [0.0; RUN];
            if stretch.cells > 0 {
                let on_contact = on_contact.as_mut().map(|report| &mut **report as _);
                let tracked = self.tracker.run(stretch.whole_cells(0), Side::Both, on_contact);
                let vectors = levels
                    .as_chunks_mut::<4>()
                    .0
                    .iter_mut()
                    .zip(tracked.levels_db.as_chunks::<4>().0);
                for (levels, levels_db) in vectors.take(stretch.cells.div_ceil(4)) {
                    *levels = each(|index| amplitude(levels_db[index]));
                }
            }
            for span in stretch.spans() {
                let output = &mut envelope[span.frames.clone()];
                if self.latency_samples == 0 {
                    for rectified in output.iter_mut() {
                        highest = greater(*rectified, highest);
                        *rectified = highest;
                    }
                }
                let slope = (to - from) / cell;
                unrolled(
                    output.len(),
                    #[inline(always)]
                    |length| raise(simd, &mut output[..length], span.offset, from, slope),
                );
                if let Some(level) = span.ends.map(|cell| levels[cell]) {
                    (from, to) = (greater(to, lesser(highest, level)), level);
                    highest = 0.0;
                }
            }
        }
        (self.line, self.highest) = ((from, to), highest);
    }
}

/// Raises `levels` to a line, along which they start `offset` samples in.
#[inline(always)]
fn raise<S: Simd>(simd: S, levels: &mut [f32], offset: usize, from: f32, slope: f32) {
    let Some(last) = levels.len().checked_sub(VECTOR) else {
        for (level, index) in levels.iter_mut().zip(offset as i32..) {
            *level = greater(*level, from + slope * index as f32);
        }
        return;
    };
    let places = f32x8::from_fn(simd, |place| place as f32) + offset as i32 as f32;
    // The last vector overlaps the one before, so it is read before that is written.
    let end = load(simd, levels, last).max((places + last as i32 as f32) * slope + from);
    for start in (0..last).step_by(VECTOR) {
        let line = (places + start as i32 as f32) * slope + from;
        store(load(simd, levels, start).max(line), levels, start);
    }
    store(end, levels, last);
}
