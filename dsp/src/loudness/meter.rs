//! A meter of loudness and true peak.

use super::{Gate, TruePeak, Weighting, lufs};
use crate::clock::PIECE;
use crate::level::{gain_to_db, greater, peak};
use crate::{Error, Layout, SAMPLE_RATES};

/// Steps of 100 ms: in a block, and in the short-term window.
const BLOCK_STEPS: usize = 4;
const SHORT_TERM_STEPS: usize = 30;

/// Measures as ITU-R BS.1770 and EBU Tech 3341 say, for any length. Only making one allocates.
///
/// ```
/// use trundle_dsp::{Layout, Meter};
///
/// let tone: Vec<f32> = (0..48_000).map(|n| 0.1 * (n as f32 * 0.1305).sin()).collect();
/// let mut meter = Meter::new(48_000.0, Layout::STEREO)?;
/// meter.process(&[&tone, &tone]);
/// assert!((meter.integrated_lufs().unwrap() + 20.0).abs() < 0.05);
/// # Ok::<(), trundle_dsp::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Meter {
    weighting: Weighting,
    step_frames: usize,
    /// The frames of the current step, and the sum of their powers.
    frames: usize,
    sum: f64,
    /// The mean powers of the last steps, newest first, and how many there have been.
    steps: [f64; SHORT_TERM_STEPS],
    step_count: usize,
    gate: Gate,
    integrated_lufs: Option<f32>,
    /// Of the short-term loudness, if the range is wanted.
    range: Option<Gate>,
    true_peaks: Vec<TruePeak>,
    highest: f32,
}

impl Meter {
    /// For the main of `layout`, with its speakers.
    pub fn new(sample_rate: f32, layout: Layout) -> Result<Self, Error> {
        if !SAMPLE_RATES.contains(&sample_rate) {
            return Err(Error::SampleRate(sample_rate));
        }
        let Layout { channels, speakers, .. } = layout.valid()?;
        Ok(Self {
            weighting: Weighting::new(sample_rate, channels, speakers),
            step_frames: (sample_rate / 10.0).round() as usize,
            frames: 0,
            sum: 0.0,
            steps: [0.0; _],
            step_count: 0,
            gate: Gate::new(),
            integrated_lufs: None,
            range: None,
            true_peaks: vec![TruePeak::new(); channels],
            highest: 0.0,
        })
    }

    /// The same meter without the true peak, which is half of its cost.
    pub fn without_true_peak(self) -> Self {
        Self { true_peaks: Vec::new(), ..self }
    }

    /// The same meter with the loudness range.
    pub fn with_range(self) -> Self {
        Self { range: Some(Gate::new()), ..self }
    }

    /// Forgets all audio.
    pub fn reset(&mut self) {
        self.weighting.reset();
        self.gate.reset();
        self.range.iter_mut().for_each(Gate::reset);
        self.true_peaks.iter_mut().for_each(TruePeak::reset);
        self.steps = [0.0; _];
        self.frames = 0;
        self.sum = 0.0;
        self.step_count = 0;
        self.integrated_lufs = None;
        self.highest = 0.0;
    }

    /// Takes a block, as far as its shortest channel goes.
    pub fn process(&mut self, channels: &[impl AsRef<[f32]>]) {
        let length = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        for start in (0..length).step_by(PIECE) {
            let frames = start..length.min(start + PIECE);
            let pieces = || channels.iter().map(|channel| &channel.as_ref()[frames.clone()]);
            let powers = &mut [0.0; PIECE][..frames.len()];
            self.weighting.weigh(pieces(), powers);
            let mut left = &powers[..];
            while !left.is_empty() {
                let (step, later) = left.split_at(left.len().min(self.step_frames - self.frames));
                self.sum = step.iter().fold(self.sum, |sum, power| sum + power);
                self.frames += step.len();
                if self.frames == self.step_frames {
                    self.end_step();
                }
                left = later;
            }
            for (true_peak, piece) in self.true_peaks.iter_mut().zip(pieces()) {
                let mut peaks = [0.0; PIECE];
                true_peak.run(piece, &mut peaks);
                self.highest = greater(self.highest, peak(&peaks));
            }
        }
    }

    fn end_step(&mut self) {
        self.steps.rotate_right(1);
        self.steps[0] = std::mem::take(&mut self.sum) / std::mem::take(&mut self.frames) as f64;
        self.step_count = self.step_count.saturating_add(1);
        if self.step_count >= BLOCK_STEPS {
            self.gate.push(self.mean_power(BLOCK_STEPS));
            self.integrated_lufs = self.gate.integrated_lufs();
        }
        if self.step_count >= SHORT_TERM_STEPS {
            let power = self.mean_power(SHORT_TERM_STEPS);
            self.range.iter_mut().for_each(|range| range.push(power));
        }
    }

    fn mean_power(&self, steps: usize) -> f64 {
        self.steps[..steps].iter().sum::<f64>() / steps as f64
    }

    /// The loudness of the last three seconds.
    pub fn short_term_lufs(&self) -> f32 {
        lufs(self.mean_power(SHORT_TERM_STEPS))
    }

    /// The loudness of all that it has had, if some 400 ms of that were over -70 LUFS.
    pub fn integrated_lufs(&self) -> Option<f32> {
        self.integrated_lufs
    }

    /// How far the loudness varies, as in EBU Tech 3342. It needs [`with_range`](Self::with_range), and three
    /// seconds of sound.
    pub fn range_lu(&self) -> Option<f32> {
        self.range.as_ref()?.range_lu()
    }

    /// The highest true peak, with silence taken to follow.
    pub fn true_peak_db(&self) -> f32 {
        let ringing = self.true_peaks.iter().cloned().map(|mut true_peak| {
            let mut peaks = [0.0; 2 * TruePeak::DELAY_SAMPLES];
            true_peak.run(&[0.0; 2 * TruePeak::DELAY_SAMPLES], &mut peaks);
            peak(&peaks)
        });
        gain_to_db(ringing.fold(self.highest, greater))
    }
}
