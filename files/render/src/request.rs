//! From a mode, a preset and options to the settings, with a word on what will not work.

use std::path::PathBuf;

use anyhow::{Context, Result};
use trundle_dsp::{Channels, Effect, Fit, Group, Id, Listen, Settings, ShapeCurve, Trigger};
use trundle_read::AudioReader;
use trundle_save::{Preset, printable};

use crate::require;

/// Of a sample that a curve is fitted to: six minutes of stereo at 48 kHz.
const MOST_FIT_SAMPLES: usize = 1 << 25;

/// What is asked of the engine. Messages name its parts as the command line's flags.
#[derive(Default)]
#[non_exhaustive]
pub struct Request {
    /// Without it, the mode is left to the preset and the changes.
    pub effect: Option<Effect>,
    /// A file, or a factory preset's name.
    pub preset: Option<PathBuf>,
    /// They override the preset.
    pub changes: Vec<(Id, f32)>,
    /// What messages call the key, if there is one.
    pub key: Option<String>,
    /// See [`Layout::fades_ahead`](trundle_dsp::Layout::fades_ahead).
    pub fades_ahead: bool,
    /// Whether Loudness is to read the main twice.
    pub is_whole_file: bool,
    /// What Shape plays.
    pub curve: Option<ShapeCurve>,
    /// A recording to fit that to.
    pub fit: Option<AudioReader>,
    /// How many of its hits the curve has been fitted to, once the settings have been made.
    pub fitted_hits: usize,
    /// A MIDI file for Shape.
    pub notes: Option<PathBuf>,
    /// Or the notes' times in seconds.
    pub note_times: Option<Vec<f64>>,
    /// In quarter notes a minute.
    pub tempo: Option<f64>,
    /// Such as 7 and 8.
    pub metre: Option<(i32, i32)>,
    /// When the first bar starts.
    pub first_beat_ms: Option<f64>,
}

impl Request {
    fn has(&self, id: Id) -> bool {
        self.changes.iter().any(|change| change.0 == id)
    }

    fn has_notes(&self) -> bool {
        self.notes.is_some() || self.note_times.is_some()
    }

    /// It adds to `warnings`.
    pub fn settings(&mut self, warnings: &mut Vec<String>) -> Result<Settings> {
        let mut settings = self.in_its_mode(warnings)?;
        let is_shaped = self.curve.is_some()
            || self.fit.is_some()
            || self.metre.is_some()
            || self.first_beat_ms.is_some();
        require!(
            settings.effect() == Effect::Shape || !(is_shaped || self.has_notes()),
            "--curve, --fit, --notes, --metre and --first-beat are for `trundle shape`"
        );
        settings.curve = self.curve.unwrap_or(settings.curve);
        if let Some(sample) = &mut self.fit {
            let fit = fit(&settings, sample, warnings)?;
            (settings, self.fitted_hits) = (fit.settings, fit.hits);
        }
        warnings.extend(
            Id::ALL.iter().filter(|&&id| self.has(id)).filter_map(|&id| idle_flag(id, &settings)),
        );
        require!(
            !self.fades_ahead
                || matches!(settings.effect(), Effect::Duck | Effect::Shape)
                || (settings.voice_only && settings.uses(Id::VoiceOnly)),
            "--fade-ahead is for Duck and Shape, and for Unmask with --voice-only"
        );
        require!(
            !self.is_whole_file || settings.rides_loudness(),
            "--whole-file is for Flatten with --target-lufs, or Follow with --over-key"
        );
        Ok(settings)
    }

    /// The preset, in the mode that was asked for, with the changes.
    fn in_its_mode(&self, warnings: &mut Vec<String>) -> Result<Settings> {
        let preset = self.preset.as_deref().map(Preset::find).transpose()?;
        let mut settings = preset.map_or_else(Settings::default, |preset| preset.settings);
        let presets_effect = settings.effect();
        let Some(effect) = self.effect else {
            if self.has(Id::Mode) || self.has(Id::Unmask) {
                settings.trigger = Trigger::Off;
                if !self.has(Id::Unmask) {
                    settings.switch_unmask(false);
                }
            }
            return Ok(settings.with(&self.changes));
        };
        settings.switch_to(effect);
        if effect == Effect::Shape && presets_effect != effect {
            settings.trigger = match self.key {
                _ if self.has_notes() => Trigger::Note,
                Some(_) => Trigger::Hit,
                None => Trigger::Beat,
            };
        }
        let changed = settings.with(&self.changes);
        for id in [Id::Mode, Id::Unmask] {
            let flag = id.parameter().id;
            require!(changed.get(id) == settings.get(id), "--{flag} is for `trundle render`");
        }
        require!(changed.effect() == effect, "that --trigger is for `trundle render`");
        let [presets_mode, name] = [presets_effect, effect].map(Effect::name);
        warnings.extend(self.preset.iter().filter(|_| name != presets_mode).map(|preset| {
            format!("{}: the preset is for {presets_mode}, and runs here as {name}; `trundle render` keeps its mode", printable(preset))
        }));
        Ok(changed)
    }

    /// Whether `settings` listen to the key, which must then be there.
    pub fn uses_key(&self, settings: &Settings, warnings: &mut Vec<String>) -> Result<bool> {
        if settings.needs_sidechain() {
            require!(
                self.key.is_some(),
                "name the key with --sidechain KEY, or use --key-input main"
            );
            return Ok(true);
        }
        let heard = match settings.trigger {
            Trigger::Beat => "follow the beat",
            Trigger::Note => "follow the notes",
            _ => "listen to the main",
        };
        warnings.extend(
            self.key.iter().map(|key| format!("{key}: not used, because these settings {heard}")),
        );
        Ok(false)
    }
}

fn fit(settings: &Settings, sample: &mut AudioReader, warnings: &mut Vec<String>) -> Result<Fit> {
    let mut audio = sample.read_all(MOST_FIT_SAMPLES)?;
    warnings.extend(sample.warnings());
    // A file's last hit is over when the file is.
    let frames = audio.frames() + audio.sample_rate as usize / 10;
    audio.channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    let key: Vec<&[f32]> = audio.channels.iter().map(Vec::as_slice).collect();
    settings.fit_to(&key, audio.sample_rate as f32).with_context(|| sample.name().to_owned())
}

/// A warning for a flag that may be expected to do something, and does nothing.
fn idle_flag(id: Id, settings: &Settings) -> Option<String> {
    let cause = match id {
        Id::Scale | Id::Rise | Id::Fall if settings.listen != Listen::Envelope => {
            "without --listen envelope"
        }
        _ if settings.uses(id) => return None,
        Id::Length if !settings.sync => "with a time, unless the trigger is beat",
        _ if settings.effect() == Effect::Shape => "in Shape with these settings",
        _ if id.group() == Group::Shape => "outside Shape",
        _ if settings.rides_loudness() => "with --loudness",
        Id::Loudness | Id::Limit | Id::Ceiling => "outside Follow and Flatten",
        Id::VoiceOnly => "outside Duck and Unmask",
        Id::TargetLufs => "outside Flatten",
        Id::OverKey => "outside Follow",
        _ if !settings.uses(Id::Auto) => return None,
        Id::Tail => "without --auto",
        Id::Threshold | Id::Ratio if settings.auto => "with --auto; use --tail, or --auto=off",
        Id::Ratio => "in Unmask",
        _ => return None,
    };
    Some(format!("--{} has no effect {cause}", id.parameter().id.replace('_', "-")))
}

/// Why a fader that follows the gain of `settings` would not sound like their render, if it would not.
pub fn unlike_a_fader(settings: &Settings) -> Option<String> {
    let is_set = |id: Id| settings.uses(id) && settings.get(id) != id.default_value();
    let (what, remedy) = match settings.effect() {
        Effect::Unmask => ("some bands", "use `trundle duck`"),
        _ if is_set(Id::BandLow) || is_set(Id::BandHigh) => {
            ("a band", "add --band-low off --band-high off")
        }
        _ if settings.uses(Id::Channels) && settings.channels != Channels::Stereo => {
            ("the mid or the side", "add --channels stereo")
        }
        _ if is_set(Id::Link) => ("some channels", "add --link 100"),
        _ => return None,
    };
    Some(format!(
        "these settings change only {what}, so a fader on the whole track that follows this curve will not sound like the render; {remedy}"
    ))
}
