//! Measures the loudness of the input and of the output on the audio thread, for the editor.

use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam::atomic::AtomicCell;
use trundle_dsp::{Layout, Meter};

/// What a loudness reads before there is one.
pub const NO_LUFS: f32 = f32::MIN;

/// The short-term and the integrated loudness, of the input and of the output.
pub struct Readings {
    pub lufs: [[AtomicCell<f32>; 2]; 2],
    /// The editor has asked for the integrated ones to start again.
    pub restarts: AtomicBool,
}

impl Default for Readings {
    fn default() -> Self {
        Self {
            lufs: [[NO_LUFS; 2]; 2].map(|pair| pair.map(AtomicCell::new)),
            restarts: false.into(),
        }
    }
}

/// They run whether or not an editor is open, so that it finds the whole programme measured.
pub struct Meters([Meter; 2]);

impl Meters {
    pub const INPUT: usize = 0;
    pub const OUTPUT: usize = 1;

    pub fn new(sample_rate: f32, layout: Layout) -> Option<Self> {
        let meter = Meter::new(sample_rate, layout).ok()?.without_true_peak();
        Some(Self([meter.clone(), meter]))
    }

    pub fn measure(&mut self, side: usize, channels: &[&mut [f32]], readings: &Readings) {
        if side == Self::INPUT && readings.restarts.swap(false, Ordering::Relaxed) {
            self.0.iter_mut().for_each(Meter::reset);
        }
        let (meter, [short_term, integrated]) = (&mut self.0[side], &readings.lufs[side]);
        meter.process(channels);
        short_term.store(meter.short_term_lufs());
        integrated.store(meter.integrated_lufs().unwrap_or(NO_LUFS));
    }
}
