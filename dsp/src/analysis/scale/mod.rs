//! The detector at any time scale. A signal's own comes in three steps: its wave's `period`, the `baseline` that is
//! slower than that, and the `roughness` that is left to bridge. `retime` runs the detector at a scale.

mod baseline;
mod period;
mod retime;
mod roughness;
mod time;

pub use baseline::{Baseline, BaselineLine, bridge_gaps};
use period::Period;
pub(super) use retime::Timebase;
use roughness::Bridged;
pub use time::{Scale, format_seconds, parse_seconds, unit_seconds};

/// The baseline has what is slower than this many periods. Fewer takes some of the wave; more leaves a cuff's
/// falling pressure in it.
const BASELINE_PERIODS: f64 = 2.7;
/// Unless the wave is an even tone, a scale is this many times what it has to bridge. Less shows each wiggle of a
/// heart sound or a muscle; more bridges a shallow breath.
const MARGIN: f64 = 2.0;

/// What a signal's samples say of it. Lengths are in samples.
#[derive(Debug, Clone)]
pub(super) struct Found {
    /// Its wave's, if that has been sought and found.
    pub period: Option<f64>,
    pub timebase: Timebase,
    pub baseline: BaselineLine,
    /// A second fair scale.
    pub across_beats: Option<f64>,
}

impl Found {
    pub fn in_wave(wave: &[f32], baseline: Baseline) -> Self {
        let found = Period::of(wave);
        // What is flat has the same envelope at any scale.
        let Period { shortest, longest } =
            found.unwrap_or(Period { shortest: 32.0, longest: 32.0 });
        let line = |baseline| BaselineLine::find(wave, baseline, BASELINE_PERIODS * longest);
        let (own, period) = (line(Baseline::Auto), longest.round());
        let bridged =
            Bridged::of(wave.len(), period as usize, |start, out| own.centre(wave, start, out));
        Self {
            period: found.map(|_| shortest),
            timebase: match bridged.periods {
                1 if bridged.is_even => Timebase::following((shortest * longest).sqrt()),
                1 => Timebase::fixed(MARGIN * shortest),
                periods => Timebase::at_least(MARGIN * periods as f64 * period),
            },
            baseline: if baseline == Baseline::Auto { own } else { line(baseline) },
            across_beats: bridged.beats.map(|periods| MARGIN * periods as f64 * period),
        }
    }
}
