//! A method by name, with options that may be left out. It is what a command line or a binding is given.

use std::str::FromStr;

use super::envelope::butterworth;
use super::{Baseline, Frontiers, Method, Model, Orders, Radius, Scale, Signal, working_rate};
use crate::{Error, Lookahead, Mention, Message, Settings, message};

/// The thesis's settings, and Jarne's for speech.
const SAVGOL_SAMPLES: usize = 3001;
const LOWPASS_HZ: f64 = 10.0;
const THESIS_HILBERT_HZ: f64 = 100.0;
const JARNE_BUNCH_SAMPLES: usize = 50;
const JARNE_HZ: f64 = 100.0;
const RMS_MS: f64 = 20.0;
/// A mean over more than this would take hours, and is the mean of all in any case.
const MOST_WINDOW_SAMPLES: f64 = 2e9;
/// The published circle is no larger than this at a signal's own scale.
const MOST_RADIUS_SCALES: f64 = 100.0;
/// A file at a lower rate than a telephone's is a measurement.
const LOWEST_AUDIO_RATE: f64 = 8000.0;

/// A kind of [`Method`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
#[expect(missing_docs, reason = "`ALL` describes them")]
pub enum MethodName {
    #[default]
    Adaptive,
    Published,
    Jarne,
    Lowpass,
    Rms,
    Savgol,
    Hilbert,
}

impl MethodName {
    /// Each with its name and a line of help. The first two have frontiers.
    pub const ALL: &[(Self, &str, &str)] = &[
        (
            Self::Adaptive,
            "adaptive",
            "The plugin's detector: the circle follows the signal's period",
        ),
        (
            Self::Published,
            "published",
            "Tarjano and Pereira's algorithm: one circle for the whole signal",
        ),
        (Self::Jarne, "jarne", "Maxima of bunches, then a zero-phase fourth-order low-pass"),
        (Self::Lowpass, "lowpass", "The rectified wave through a zero-phase second-order low-pass"),
        (Self::Rms, "rms", "Root mean square over a centred window"),
        (Self::Savgol, "savgol", "The rectified wave through a cubic Savitzky-Golay filter"),
        (Self::Hilbert, "hilbert", "Magnitude of the analytic signal"),
    ];

    /// Whether it rolls a circle.
    pub fn has_frontiers(self) -> bool {
        matches!(self, Self::Adaptive | Self::Published)
    }
}

impl Radius {
    /// Each with its name and a line of help.
    pub const ALL: &[(Self, &str, &str)] = &[
        (Self::Curvature, "curvature", "From the mean curvature, as in the authors' program"),
        (Self::MeanDirection, "mean-direction", "Against the mean direction, as in the 2020 paper"),
    ];
}

impl FromStr for MethodName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        by_name(Self::ALL, "the method", text)
    }
}

impl FromStr for Radius {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        by_name(Self::ALL, "the radius", text)
    }
}

fn by_name<T: Copy>(all: &[(T, &str, &str)], what: &'static str, text: &str) -> Result<T, Error> {
    let found = all.iter().find(|entry| entry.1.eq_ignore_ascii_case(&text.replace('_', "-")));
    found.map(|entry| entry.0).ok_or_else(|| {
        let names: Vec<&str> = all.iter().map(|entry| entry.1).collect();
        Error::value(what, format!("one of {}", names.join(", ")), text)
    })
}

/// How to find an envelope. What is left out takes a default that suits the method and the signal.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Recipe {
    /// Which method.
    pub method: MethodName,
    /// Without it, the plugin's for sound and the signal's own for a measurement.
    pub scale: Option<Scale>,
    /// Without it, zero at the plugin's scale, and otherwise the signal's own.
    pub baseline: Option<Baseline>,
    /// For the adaptive method.
    pub lookahead: Option<Lookahead>,
    /// For the published method. Without it, the curvature's, bounded by any scale but the plugin's.
    pub radius: Option<Radius>,
    /// For the published method: merge both frontiers and smooth them, as in the 2020 paper.
    pub smooth: bool,
    /// For `rms`, `savgol` and `smooth`.
    pub window_ms: Option<f64>,
    /// For `jarne`.
    pub bunch_samples: Option<usize>,
    /// For `jarne`, `lowpass` and `hilbert`.
    pub cutoff_hz: Option<f64>,
    /// Take what is slower than this out of the signal first, with no phase shift.
    pub highpass_hz: Option<f64>,
    /// The same for what is quicker.
    pub lowpass_hz: Option<f64>,
}

impl Recipe {
    /// Refuses an option that the method would ignore.
    pub fn check(&self) -> Result<(), Error> {
        self.ignored().map_or(Ok(()), |(name, _)| Err(Error::Misplaced(name)))
    }

    /// The same refusal, with the methods that would take the option.
    pub fn misplaced(&self) -> Option<Message> {
        let (name, methods) = self.ignored()?;
        let named = MethodName::ALL.iter().filter(|method| methods.contains(&method.0));
        let methods = named.map(|method| Mention::Word("method", method.1.to_owned()));
        let smoothing = (name == "window").then_some(Mention::Switch("smooth", true));
        Some(message!(
            Mention::Option(name),
            " is for ",
            Message::list(methods.chain(smoothing), "or")
        ))
    }

    fn ignored(&self) -> Option<(&'static str, &'static [MethodName])> {
        use MethodName::{Adaptive, Hilbert, Jarne, Lowpass, Published, Rms, Savgol};
        let options: [(_, _, &[_]); _] = [
            (self.smooth, "smooth", &[Published]),
            (self.window_ms.is_some() && !self.smooth, "window", &[Rms, Savgol]),
            (self.bunch_samples.is_some(), "bunch", &[Jarne]),
            (self.cutoff_hz.is_some(), "cutoff", &[Jarne, Lowpass, Hilbert]),
            (self.lookahead.is_some(), "lookahead", &[Adaptive]),
            (self.radius.is_some(), "radius", &[Published]),
        ];
        let mut given = options.into_iter().filter(|option| option.0);
        given
            .find(|option| !option.2.contains(&self.method))
            .map(|(_, name, methods)| (name, methods))
    }

    /// The scale and the baseline for a recording at `sample_rate`. A table is never taken for sound.
    pub fn footing(&self, sample_rate: f64, is_table: bool) -> (Scale, Baseline) {
        let is_sound = !is_table && sample_rate >= LOWEST_AUDIO_RATE;
        let scale = self.scale.unwrap_or(if is_sound { Scale::Audio } else { Scale::Auto });
        let baseline = if scale == Scale::Audio { Baseline::Level(0.0) } else { Baseline::Auto };
        (scale, self.baseline.unwrap_or(baseline))
    }

    /// Whether the plugin's scale would be used only because nothing was chosen, so that
    /// [`scale_warning`](super::scale_warning) is worth asking.
    pub fn assumes_audio(&self, sample_rate: f64, is_table: bool) -> bool {
        self.method == MethodName::Adaptive
            && (self.scale, self.baseline) == (None, None)
            && self.footing(sample_rate, is_table).0 == Scale::Audio
    }

    /// `wave` at its [`footing`](Self::footing).
    pub fn signal<'a>(
        &self,
        wave: &'a [f32],
        sample_rate: f64,
        is_table: bool,
    ) -> Result<Signal<'a>, Error> {
        if let Some((low, high)) =
            self.highpass_hz.zip(self.lowpass_hz).filter(|(low, high)| low >= high)
        {
            return Err(Error::value(
                "the high-pass",
                format!("under the low-pass of {high} Hz"),
                low,
            ));
        }
        // The high-pass turns about the last sample, so the hiss in that goes first.
        let edges = [(self.lowpass_hz, false), (self.highpass_hz, true)];
        Signal::filtered(wave, sample_rate, self.footing(sample_rate, is_table), |wave| {
            let mut edges = edges.into_iter().filter_map(|(hz, is_over)| Some((hz?, is_over)));
            edges.try_for_each(|(hz, is_over)| {
                butterworth::keep(wave.to_mut(), is_over, hz, sample_rate)
            })
        })
    }

    /// Whether the signal is filtered first.
    pub fn filters(&self) -> bool {
        self.highpass_hz.or(self.lowpass_hz).is_some()
    }

    /// Whether a level may be taken off the samples beforehand, for [`Signal::lifted_by`].
    pub fn ignores_level(&self, sample_rate: f64, is_table: bool) -> bool {
        self.highpass_hz.is_some()
            || !matches!(self.footing(sample_rate, is_table).1, Baseline::Level(_))
    }

    /// The lookahead at `scale`. Away from the plugin's, latency means nothing, and the longest is best.
    pub fn lookahead(&self, scale: Scale) -> Lookahead {
        self.lookahead.unwrap_or(match scale {
            Scale::Audio => Settings::default().lookahead,
            _ => Lookahead::LONGEST,
        })
    }

    /// The method with all its settings. Their defaults are for sound, and follow a scale that was given.
    pub fn method(&self, signal: &Signal) -> Method {
        let sample_rate = signal.sample_rate();
        let samples =
            |ms: f64| (ms * sample_rate / 1000.0).round().min(MOST_WINDOW_SAMPLES) as usize;
        let (speed, stretch) = match self.scale {
            None | Some(Scale::Audio) => {
                (f64::from(sample_rate as f32 / working_rate(sample_rate as f32)), 1.0)
            }
            Some(_) => (sample_rate / signal.working_rate(), signal.working_rate() / 44_100.0),
        };
        let stretched = |samples: usize| (samples as f64 * stretch).ceil() as usize;
        let cutoff_hz = |usual_hz: f64| {
            self.cutoff_hz.unwrap_or((usual_hz * speed).min(0.45 * sample_rate)) as f32
        };
        let radius = self.radius.unwrap_or(Radius::Curvature);
        let window_samples = self.window_ms.map_or(stretched(SAVGOL_SAMPLES), samples);
        match self.method {
            MethodName::Adaptive => Method::Adaptive { lookahead: self.lookahead(signal.scale()) },
            MethodName::Published if self.smooth => Method::Smooth { radius, window_samples },
            MethodName::Published if self.radius.is_none() && signal.scale() != Scale::Audio => {
                Method::Bounded {
                    most_radius_samples: MOST_RADIUS_SCALES * signal.scale_seconds() * sample_rate,
                }
            }
            MethodName::Published => Method::Published { radius },
            MethodName::Jarne => Method::Jarne {
                bunch_samples: self.bunch_samples.unwrap_or(stretched(JARNE_BUNCH_SAMPLES)),
                cutoff_hz: cutoff_hz(JARNE_HZ),
            },
            MethodName::Lowpass => Method::Lowpass { cutoff_hz: cutoff_hz(LOWPASS_HZ) },
            MethodName::Rms => {
                Method::Rms { window_samples: samples(self.window_ms.unwrap_or(RMS_MS / speed)) }
            }
            MethodName::Savgol => Method::Savgol { window_samples },
            MethodName::Hilbert => Method::Hilbert {
                cutoff_hz: (self.cutoff_hz.is_some() || self.smooth)
                    .then(|| cutoff_hz(THESIS_HILBERT_HZ)),
            },
        }
    }

    /// The envelope of `signal`.
    pub fn envelope(&self, signal: &Signal) -> Result<Vec<f32>, Error> {
        signal.envelope(self.method(signal))
    }

    /// Its frontiers, about the baseline.
    pub fn frontiers(&self, signal: &Signal) -> Result<Frontiers, Error> {
        signal.frontiers(self.method(signal))
    }

    /// The same for a model, which keeps no baseline, and so is at the plugin's scale unless told otherwise.
    pub fn for_model(self) -> Self {
        Self { scale: self.scale.or(Some(Scale::Audio)), ..self }
    }

    /// The model of `signal` less its baseline, unless it is unpitched.
    pub fn model(&self, signal: &Signal, orders: Orders) -> Result<Option<Model>, Error> {
        let cycles = signal.cycles(&self.frontiers(signal)?);
        cycles.map(|cycles| Model::fit(signal.wave(), &cycles, orders)).transpose()
    }

    /// Every method at its defaults for `scale`, and the two variants that the papers use, by name.
    pub fn all(scale: Scale) -> [(&'static str, Self); 9] {
        let plain = |method: MethodName| Self { method, scale: Some(scale), ..Self::default() };
        let published = Self { radius: Some(Radius::Curvature), ..plain(MethodName::Published) };
        [
            ("adaptive", plain(MethodName::Adaptive)),
            ("published", published),
            (
                "published-2020",
                Self { radius: Some(Radius::MeanDirection), smooth: true, ..published },
            ),
            ("jarne", plain(MethodName::Jarne)),
            ("lowpass", plain(MethodName::Lowpass)),
            ("rms", plain(MethodName::Rms)),
            ("savgol", plain(MethodName::Savgol)),
            ("hilbert", plain(MethodName::Hilbert)),
            ("hilbert-thesis", Self { smooth: true, ..plain(MethodName::Hilbert) }),
        ]
    }
}
