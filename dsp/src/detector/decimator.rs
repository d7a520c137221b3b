//! Decimates the key for the period estimator.

use super::grid::{Grid, STRIDES_PER_CELL};
use crate::batch::each;
use crate::level::{SILENCE, greater, peak, tame};
use crate::simd::*;

/// Cells between period estimates (4 ms).
pub(crate) const HOP_CELLS: usize = 8;
pub(crate) const HOP_STRIDES: usize = HOP_CELLS * STRIDES_PER_CELL;
/// The bands are divided by the peak of this many hops, so that a loud note is not remembered for
/// longer than a quiet one. They must outlast the longest period, or the scale itself ripples.
const SCALE_HOPS: usize = 12;
/// Time constant of the DC blocker (10 Hz). Shorter eats the lowest notes.
const OFFSET_MS: f32 = 16.0;
/// Time constant of each of the lower band's two poles (100 Hz). Shorter lets a high note mask the
/// bass under it; longer makes rumble mask the bass.
const BASS_MS: f32 = 1.6;
/// Share of the rectified key added to the lower band, so that a bass with its lows filtered away
/// still shows its period. Much more, and a tremolo shows as a period too.
const RECTIFIED_SHARE: f32 = 0.008;
/// A bass pulse counts while it is this high, as a share of the recent peak. Lower measures rumble;
/// higher misses the body of a kick after its click.
const PULSE_HEIGHT: f32 = 0.2;
/// A hop this far under the recent peak is a pause, and says nothing about the period. Lower lets
/// the filters' ringing speak; higher leaves few hops to a spiky wave.
const PAUSE_HEIGHT: f32 = 0.1;

/// Four milliseconds of the key, without DC and scaled to a peak of about one.
pub(crate) struct Hop {
    /// Up to about 1.5 kHz, three samples to a cell.
    pub upper: [f32; HOP_STRIDES],
    /// Tilted toward the bass, one sample to a cell.
    pub lower: [f32; HOP_CELLS],
    /// How long the bass has gone without crossing zero, at most, while it was loud.
    pub widest_pulse_cells: f32,
    pub is_pause: bool,
}

#[derive(Debug)]
pub(crate) struct Decimator {
    stride: usize,
    /// Sums over strides: two left from the hop before, then this hop's.
    sums: [f32; 2 + HOP_STRIDES],
    cell_peaks: [f32; HOP_CELLS],
    cells_filled: usize,
    /// Whether this hop began at an onset.
    has_onset: bool,
    /// A ring of the hops before this one.
    hop_peaks: [f32; SCALE_HOPS - 1],
    oldest_hop: usize,
    scale: f32,
    offset: f32,
    offset_rate: f32,
    bass: [f32; 2],
    bass_rate: f32,
    pulse_cells: f32,
}

impl Decimator {
    pub fn new(grid: Grid) -> Self {
        let rate = |ms: f32| 1.0 - (-1.0 / grid.cells(ms)).exp();
        Self {
            stride: grid.cell_samples / STRIDES_PER_CELL,
            sums: [0.0; _],
            cell_peaks: [0.0; _],
            cells_filled: 0,
            has_onset: false,
            hop_peaks: [0.0; _],
            oldest_hop: 0,
            scale: 0.0,
            offset: 0.0,
            offset_rate: rate(OFFSET_MS),
            bass: [0.0; 2],
            bass_rate: rate(BASS_MS),
            pulse_cells: 0.0,
        }
    }

    /// Whether a cell with this peak is over `ratio` times all that came just before it.
    #[inline(always)]
    pub fn is_over(&self, cell_peak: f32, ratio: f32) -> bool {
        cell_peak * self.stride as f32 > ratio * self.scale
    }

    /// Makes the next cell the first of a hop, unless this hop was begun in that way.
    #[inline(always)]
    pub fn begin_hop(&mut self) {
        if !std::mem::replace(&mut self.has_onset, true) {
            self.cells_filled = 0;
        }
    }

    #[inline(always)]
    pub fn push(&mut self, Gist { sums, peak: cell_peak }: Gist) -> Option<Hop> {
        self.sums[2 + self.cells_filled * STRIDES_PER_CELL..][..STRIDES_PER_CELL]
            .copy_from_slice(&sums);
        self.cell_peaks[self.cells_filled] = cell_peak * self.stride as f32;
        self.cells_filled = (self.cells_filled + 1) % HOP_CELLS;
        if self.cells_filled == 0 { Some(self.finish_hop()) } else { None }
    }

    #[inline(always)]
    fn finish_hop(&mut self) -> Hop {
        let sums = &self.sums;
        let mut upper: [f32; HOP_STRIDES] =
            each(|i| 0.25 * (sums[i] + sums[i + 2]) + 0.5 * sums[i + 1]);
        self.sums.copy_within(HOP_STRIDES.., 0);

        let hop_peak = peak(&self.cell_peaks);
        let scale = greater(hop_peak, peak(&self.hop_peaks));
        self.hop_peaks[self.oldest_hop] = hop_peak;
        self.oldest_hop = (self.oldest_hop + 1) % self.hop_peaks.len();
        if scale < 0.5 * self.scale {
            // What a louder sound left in the filters would pass for a very low note.
            self.offset = upper.iter().sum::<f32>() / HOP_STRIDES as f32;
            self.bass = [0.0; 2];
            self.pulse_cells = 0.0;
        }
        self.scale = scale;
        self.has_onset = false;
        let gain = if scale > SILENCE { 1.0 / scale } else { 0.0 };

        let means: [f32; HOP_CELLS] = each(|cell| {
            let [first, second, third] = upper.as_chunks().0[cell];
            (first + second + third) * (1.0 / 3.0) + RECTIFIED_SHARE * self.cell_peaks[cell]
        });
        let (mut offset, mut bass, mut pulse_cells) = (self.offset, self.bass, self.pulse_cells);
        let (mut lower, mut widest_pulse_cells) = ([0.0f32; HOP_CELLS], 0.0);
        let cells = upper.as_chunks_mut::<STRIDES_PER_CELL>().0;
        for ((out, cell), mean) in lower.iter_mut().zip(cells).zip(means) {
            *cell = cell.map(|sample| sample - offset);
            let (mean, was_positive) = (mean - offset, bass[1] > 0.0);
            offset += self.offset_rate * mean;
            bass[0] += self.bass_rate * (mean - bass[0]);
            bass[1] += self.bass_rate * (bass[0] - bass[1]);
            *out = bass[1] * gain;
            pulse_cells = 1.0 + if was_positive == (bass[1] > 0.0) { pulse_cells } else { 0.0 };
            let width = if out.abs() > PULSE_HEIGHT { pulse_cells } else { 0.0 };
            widest_pulse_cells = greater(width, widest_pulse_cells);
        }
        (self.offset, self.bass, self.pulse_cells) = (tame(offset), bass.map(tame), pulse_cells);
        let upper = each(|index| upper[index] * gain);
        Hop { upper, lower, widest_pulse_cells, is_pause: hop_peak * gain <= PAUSE_HEIGHT }
    }
}

/// All that is needed of a cell.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Gist {
    pub sums: [f32; STRIDES_PER_CELL],
    /// The largest magnitude.
    pub peak: f32,
}

impl Gist {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, cell: &[f32], peak: f32) -> Self {
        Self { sums: stride_sums(simd, cell), peak }
    }
}

#[inline(always)]
fn stride_sums<S: Simd>(simd: S, cell: &[f32]) -> [f32; STRIDES_PER_CELL] {
    let stride = cell.len() / STRIDES_PER_CELL;
    let mut sums = [f32x4::splat(simd, -0.0); STRIDES_PER_CELL];
    for (index, sum) in sums.iter_mut().enumerate() {
        let (whole, rest) = cell[index * stride..][..stride].as_chunks();
        for samples in whole {
            *sum += f32x4::load_array_ref(simd, samples);
        }
        *sum += f32x4::from_fn(simd, |place| rest.get(place).copied().unwrap_or(-0.0));
    }
    let [first, second, third] = sums;
    let (front, back) = (
        first.unzip_low(second) + first.unzip_high(second),
        third.unzip_low(third) + third.unzip_high(third),
    );
    let sums = front.unzip_low(back) + front.unzip_high(back);
    [sums[0], sums[1], sums[2]]
}
