//! Flags that choose an envelope method.

use std::str::FromStr;

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use trundle_dsp::Lookahead;
use trundle_dsp::analysis::{Baseline, MethodName, Radius, Recipe, Scale, format_seconds};
use trundle_files::Misuse;

use super::{hertz, milliseconds, whole};

/// A choice among names, each with its help.
fn named<T>(
    choices: impl IntoIterator<Item = &'static (T, &'static str, &'static str)>,
) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = trundle_dsp::Error> + Clone + Send + Sync + 'static,
{
    let values = choices.into_iter().map(|&(_, name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<T>())
}

fn checked(recipe: Recipe) -> Result<Recipe> {
    recipe.misplaced().map_or(Ok(recipe), |message| Err(Misuse::from(message).into()))
}

#[derive(Args, Clone, Copy, Default)]
pub struct ScaleArgs {
    /// Changes faster than this count as the wave, and slower ones are its envelope: a time such as 20ms or 1.5s, auto, or audio (the plugin's) [default: audio, but auto for tables and under 8 kHz]
    #[arg(long, value_name = "SCALE")]
    scale: Option<Scale>,
    /// The line that the wave swings about: auto, zero, mean, moving or a number [default: auto, and zero at the scale of audio]
    #[arg(long, value_name = "LEVEL", allow_hyphen_values = true)]
    baseline: Option<Baseline>,
    /// First take out what is slower than this, with no phase shift
    #[arg(long, value_name = "HZ", value_parser = hertz(1e-9..=1e11))]
    highpass: Option<f64>,
    /// First take out what is faster than this, with no phase shift
    #[arg(long, value_name = "HZ", value_parser = hertz(1e-9..=1e11))]
    lowpass: Option<f64>,
}

impl ScaleArgs {
    /// Gives `--scale` the help that suits [`Recipe::for_model`].
    pub fn for_model(scale: clap::Arg) -> clap::Arg {
        scale.help("auto, audio or a time, as for envelope. The model leaves out any baseline [default: audio]")
    }

    pub fn over(&self, mut recipe: Recipe) -> Recipe {
        (recipe.scale, recipe.baseline) = (self.scale, self.baseline);
        (recipe.highpass_hz, recipe.lowpass_hz) = (self.highpass, self.lowpass);
        recipe
    }
}

/// For commands that need frontiers, which only the two circles give.
#[derive(Args, Clone, Copy)]
pub struct CircleArgs {
    /// How the envelope is found
    #[arg(long, default_value = "adaptive", value_parser = named(MethodName::ALL))]
    method: MethodName,
    /// For adaptive: how far it sees ahead, 0, 5, 10, 20 or 40 [default: 20, and 40 at another scale than audio's]
    #[arg(long, value_name = "MS")]
    lookahead: Option<Lookahead>,
    /// For published: how the radius is chosen [default: curvature, up to 100 times any scale but audio's]
    #[arg(long, value_parser = named(Radius::ALL))]
    radius: Option<Radius>,
}

impl CircleArgs {
    /// Narrows `--method` to the circles, in the help and the completions too.
    pub fn only(method: clap::Arg) -> clap::Arg {
        method.value_parser(named(MethodName::ALL.iter().filter(|method| method.0.has_frontiers())))
    }

    /// It refuses flags that the method would ignore.
    pub fn recipe(&self) -> Result<Recipe> {
        let mut recipe = Recipe::default();
        recipe.method = self.method;
        recipe.lookahead = self.lookahead;
        recipe.radius = self.radius;
        checked(recipe)
    }
}

#[derive(Args, Clone, Copy)]
pub struct MethodArgs {
    #[command(flatten)]
    circle: CircleArgs,
    #[command(flatten)]
    scale: ScaleArgs,
    /// For published: merge both frontiers and smooth them, as in the 2020 paper
    #[arg(long)]
    smooth: bool,
    /// For rms, savgol and --smooth: the window [default: 20 ms for rms, else 3001 samples]
    #[arg(long, value_name = "MS", value_parser = milliseconds(1e-9))]
    window: Option<f64>,
    /// For jarne: samples in a bunch [default: 50]
    #[arg(long, value_name = "SAMPLES", value_parser = whole(1..=u32::MAX as usize))]
    bunch: Option<usize>,
    /// For jarne [default: 100] and lowpass [default: 10]: the cutoff. hilbert: rectify and low-pass first
    #[arg(long, value_name = "HZ", value_parser = hertz(1e-9..=1e11))]
    cutoff: Option<f64>,
}

impl MethodArgs {
    /// The time that `--window` was taken for, since one with no unit may have been meant as seconds.
    pub fn note(&self) -> Option<String> {
        self.window.map(|ms| format!("window {}", format_seconds(ms / 1000.0)))
    }

    /// It refuses flags that the method would ignore.
    pub fn recipe(&self) -> Result<Recipe> {
        let mut recipe = self.scale.over(self.circle.recipe()?);
        recipe.smooth = self.smooth;
        recipe.window_ms = self.window;
        recipe.bunch_samples = self.bunch;
        recipe.cutoff_hz = self.cutoff;
        checked(recipe)
    }
}
