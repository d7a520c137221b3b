//! Flags that choose an envelope method.

use anyhow::Result;
use clap::{Args, ValueEnum};
use trundle_dsp::analysis::{Frontiers, Method, Radius, working_rate};
use trundle_dsp::{Id, Lookahead, Settings, Unit};

use super::{HZ, number, whole};
use crate::report::require;

/// The thesis's settings, and Jarne's for speech.
const SAVGOL_SAMPLES: usize = 3001;
const LOWPASS_HZ: f64 = 10.0;
const THESIS_HILBERT_HZ: f64 = 100.0;
const JARNE_BUNCH_SAMPLES: usize = 50;
const JARNE_HZ: f64 = 100.0;
const RMS_MS: f64 = 20.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MethodName {
    /// The plugin's detector: the circle follows the signal's period
    Adaptive,
    /// Tarjano and Pereira's algorithm: one circle for the whole signal
    Published,
    /// Maxima of bunches, then a zero-phase fourth-order low-pass
    Jarne,
    /// The rectified wave through a zero-phase second-order low-pass
    Lowpass,
    /// Root mean square over a centred window
    Rms,
    /// The rectified wave through a cubic Savitzky-Golay filter
    Savgol,
    /// Magnitude of the analytic signal
    Hilbert,
}

#[derive(Clone, Copy, ValueEnum)]
enum RadiusName {
    /// From the mean curvature, as in the authors' program
    Curvature,
    /// Against the mean direction, as in the 2020 paper
    MeanDirection,
}

fn lookahead(text: &str) -> Result<Lookahead, trundle_dsp::Error> {
    Id::Lookahead.parameter().parse(text).map(|index| Lookahead::ALL[index as usize])
}

/// For commands that need frontiers, which only the two circles give.
#[derive(Args, Clone, Copy)]
pub struct CircleArgs {
    /// How the envelope is found
    #[arg(long, default_value = "adaptive")]
    method: MethodName,
    /// adaptive: 0, 5, 10, 20 or 40 [default: 20]
    #[arg(long, value_name = "MS", value_parser = lookahead)]
    lookahead: Option<Lookahead>,
    /// published: how the radius is chosen [default: curvature]
    #[arg(long)]
    radius: Option<RadiusName>,
}

impl CircleArgs {
    /// Narrows `--method` to the circles, in the help and the completions too.
    pub fn only(method: clap::Arg) -> clap::Arg {
        use clap::builder::{PossibleValuesParser, TypedValueParser};
        let circles =
            [MethodName::Adaptive, MethodName::Published].map(|name| name.to_possible_value());
        method.value_parser(
            PossibleValuesParser::new(circles.into_iter().flatten())
                .try_map(|name| MethodName::from_str(&name, true)),
        )
    }

    pub fn check(&self) -> Result<()> {
        require!(
            self.lookahead.is_none() || self.method == MethodName::Adaptive,
            "--lookahead is for --method adaptive"
        );
        require!(
            self.radius.is_none() || self.method == MethodName::Published,
            "--radius is for --method published"
        );
        Ok(())
    }

    fn lookahead(&self) -> Lookahead {
        self.lookahead.unwrap_or(Settings::default().lookahead)
    }

    fn radius(&self) -> Radius {
        match self.radius {
            Some(RadiusName::MeanDirection) => Radius::MeanDirection,
            Some(RadiusName::Curvature) | None => Radius::Curvature,
        }
    }

    pub fn has_frontiers(&self) -> bool {
        matches!(self.method, MethodName::Adaptive | MethodName::Published)
    }

    /// The published frontiers for that method, and the adaptive ones for any other.
    pub fn frontiers(&self, wave: &[f32], sample_rate: f64) -> Result<Frontiers> {
        Ok(match self.method {
            MethodName::Published => Frontiers::published(wave, self.radius()),
            _ => Frontiers::adaptive(wave, sample_rate as f32, self.lookahead())?,
        })
    }
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Method")]
pub struct MethodArgs {
    #[command(flatten)]
    pub circle: CircleArgs,
    /// published: merge both frontiers and smooth them, as in the 2020 paper
    #[arg(long)]
    smooth: bool,
    /// rms, savgol and --smooth: the window [default: 20 ms for rms, else 3001 samples]
    #[arg(long, value_name = "MS", value_parser = number(Unit::Ms, 1e-6..=1e9))]
    window: Option<f64>,
    /// jarne: samples in a bunch [default: 50]
    #[arg(long, value_name = "SAMPLES", value_parser = whole(1..=u32::MAX as usize))]
    bunch: Option<usize>,
    /// jarne [default: 100] and lowpass [default: 10]: the cutoff. hilbert: rectify and low-pass first
    #[arg(long, value_name = "HZ", value_parser = number(HZ, 1e-6..=1e8))]
    cutoff: Option<f64>,
}

impl MethodArgs {
    /// Refuses flags that the method would ignore.
    pub fn check(&self) -> Result<()> {
        use MethodName::{Hilbert, Jarne, Lowpass, Published, Rms, Savgol};
        let method = self.circle.method;
        require!(!self.smooth || method == Published, "--smooth is for --method published");
        require!(
            self.window.is_none() || self.smooth || matches!(method, Rms | Savgol),
            "--window is for --method rms or savgol, or --smooth"
        );
        require!(self.bunch.is_none() || method == Jarne, "--bunch is for --method jarne");
        require!(
            self.cutoff.is_none() || matches!(method, Jarne | Lowpass | Hilbert),
            "--cutoff is for --method jarne, lowpass or hilbert"
        );
        self.circle.check()
    }

    pub fn method(&self, sample_rate: f64) -> Method {
        /// A mean over more than this would take hours, and is the mean of all in any case.
        const MOST_SAMPLES: f64 = 2e9;
        let samples = |ms: f64| (ms * sample_rate / 1000.0).round().min(MOST_SAMPLES) as usize;
        // The defaults are for sound, and are scaled to a slower or faster signal as the circle is.
        let scale = f64::from(sample_rate as f32 / working_rate(sample_rate as f32));
        let cutoff_hz = |usual_hz: f64| self.cutoff.unwrap_or(usual_hz * scale) as f32;
        let (radius, window_samples) =
            (self.circle.radius(), self.window.map_or(SAVGOL_SAMPLES, samples));
        match self.circle.method {
            MethodName::Adaptive => Method::Adaptive { lookahead: self.circle.lookahead() },
            MethodName::Published if self.smooth => Method::Smooth { radius, window_samples },
            MethodName::Published => Method::Published { radius },
            MethodName::Jarne => Method::Jarne {
                bunch_samples: self.bunch.unwrap_or(JARNE_BUNCH_SAMPLES),
                cutoff_hz: cutoff_hz(JARNE_HZ),
            },
            MethodName::Lowpass => Method::Lowpass { cutoff_hz: cutoff_hz(LOWPASS_HZ) },
            MethodName::Rms => {
                Method::Rms { window_samples: samples(self.window.unwrap_or(RMS_MS / scale)) }
            }
            MethodName::Savgol => Method::Savgol { window_samples },
            MethodName::Hilbert => Method::Hilbert {
                cutoff_hz: (self.cutoff.is_some() || self.smooth)
                    .then(|| cutoff_hz(THESIS_HILBERT_HZ)),
            },
        }
    }

    /// Every method at its defaults, and the two variants that the papers use, by name.
    pub fn all() -> [(&'static str, Self); 9] {
        let plain = |method: MethodName| {
            let circle = CircleArgs { method, lookahead: None, radius: None };
            Self { circle, smooth: false, window: None, bunch: None, cutoff: None }
        };
        let published = plain(MethodName::Published);
        let circle = CircleArgs { radius: Some(RadiusName::MeanDirection), ..published.circle };
        [
            ("adaptive", plain(MethodName::Adaptive)),
            ("published", published),
            ("published-2020", Self { circle, smooth: true, ..published }),
            ("jarne", plain(MethodName::Jarne)),
            ("lowpass", plain(MethodName::Lowpass)),
            ("rms", plain(MethodName::Rms)),
            ("savgol", plain(MethodName::Savgol)),
            ("hilbert", plain(MethodName::Hilbert)),
            ("hilbert-thesis", Self { smooth: true, ..plain(MethodName::Hilbert) }),
        ]
    }
}
