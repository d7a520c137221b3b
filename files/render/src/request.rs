//! From a mode, a preset and options to the settings, with a word on what will not work.

use std::path::PathBuf;

use anyhow::{Context, Result};
use trundle_dsp::{Effect, Fit, Id, Mention, Message, Settings, ShapeCurve, Trigger, message};
use trundle_read::AudioReader;
use trundle_save::{Preset, printable};

use crate::usage::insist;
use crate::{Score, idle_settings};

/// Of a sample that a curve is fitted to: six minutes of stereo at 48 kHz.
const MOST_FIT_SAMPLES: usize = 1 << 25;

/// What is asked of the engine.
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
    /// Whether a MIDI result has that tempo too, so that it counts whatever Shape does.
    pub is_tempo_of_result: bool,
    /// Such as 7 and 8.
    pub metre: Option<(i32, i32)>,
    /// When the first bar starts.
    pub first_beat_ms: Option<f64>,
}

/// What a [`Request`] comes to.
#[non_exhaustive]
pub struct Prepared {
    /// For the engine.
    pub settings: Settings,
    /// For Shape.
    pub score: Score,
    /// Whether the key is to be read.
    pub uses_key: bool,
    /// About options that do nothing, above all.
    pub warnings: Vec<Message>,
}

fn command(name: &str) -> Mention {
    Mention::Command(name.to_owned())
}

impl Request {
    /// Options that do not go together are a [`Misuse`](crate::Misuse). A key that `is_wanted_anyway`, to be
    /// added or because a stream may bring one, is neither demanded nor warned of.
    pub fn prepare(&mut self, is_wanted_anyway: bool) -> Result<Prepared> {
        let mut warnings = Vec::new();
        let settings = self.make_settings(&mut warnings)?;
        let uses_key = is_wanted_anyway || self.listens_to_key(&settings, &mut warnings)?;
        let score = Score::of(self, &settings, &mut warnings)?;
        Ok(Prepared { settings, score, uses_key, warnings })
    }

    fn has(&self, id: Id) -> bool {
        self.changes.iter().any(|change| change.0 == id)
    }

    fn has_notes(&self) -> bool {
        self.notes.is_some() || self.note_times.is_some()
    }

    pub(crate) fn make_settings(&mut self, warnings: &mut Vec<Message>) -> Result<Settings> {
        let mut settings = self.in_its_mode(warnings)?;
        let is_shaped = self.curve.is_some()
            || self.fit.is_some()
            || self.metre.is_some()
            || self.first_beat_ms.is_some();
        insist!(
            settings.effect() == Effect::Shape || !(is_shaped || self.has_notes()),
            Message::list(
                ["curve", "fit", "notes", "metre", "first_beat"].map(Mention::Option),
                "and"
            ),
            " are for ",
            command("shape")
        );
        settings.curve = self.curve.unwrap_or(settings.curve);
        if let Some(sample) = &mut self.fit {
            let fit = fit(&settings, sample, warnings)?;
            (settings, self.fitted_hits) = (fit.settings, fit.hits);
        }
        warnings.extend(idle_settings(&self.changes, &settings, self.fit.is_some()));
        insist!(
            !self.fades_ahead
                || matches!(settings.effect(), Effect::Duck | Effect::Shape)
                || (settings.voice_only && settings.uses(Id::VoiceOnly)),
            Mention::Option("fade_ahead"),
            " is for Duck and Shape, and for Unmask with ",
            Mention::Switch("voice_only", true)
        );
        insist!(
            !self.is_whole_file || settings.rides_loudness(),
            Mention::Option("whole_file"),
            " is for Flatten with ",
            Mention::Option("target_lufs"),
            ", or Follow with ",
            Mention::Option("over_key")
        );
        Ok(settings)
    }

    /// The preset, in the mode that was asked for, with the changes.
    fn in_its_mode(&self, warnings: &mut Vec<Message>) -> Result<Settings> {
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
            let option = Mention::Option(id.parameter().id);
            insist!(changed.get(id) == settings.get(id), option, " is for ", command("render"));
        }
        insist!(
            changed.effect() == effect,
            "that ",
            Mention::Option("trigger"),
            " is for ",
            command("render")
        );
        let [presets_mode, name] = [presets_effect, effect].map(Effect::name);
        warnings.extend(self.preset.iter().filter(|_| name != presets_mode).map(|preset| {
            message!(
                printable(preset),
                ": the preset is for {presets_mode}, and runs here as {name}; ",
                command("render"),
                " keeps its mode"
            )
        }));
        Ok(changed)
    }

    pub(crate) fn listens_to_key(
        &self,
        settings: &Settings,
        warnings: &mut Vec<Message>,
    ) -> Result<bool> {
        if settings.needs_sidechain() {
            insist!(
                self.key.is_some(),
                "name the key with ",
                Mention::Option("key"),
                ", or use ",
                Mention::Word("key_input", "main".to_owned())
            );
            return Ok(true);
        }
        let heard = match settings.trigger {
            Trigger::Beat => "follow the beat",
            Trigger::Note => "follow the notes",
            _ => "listen to the main",
        };
        warnings.extend(
            self.key.iter().map(|key| message!("{key}: not used, because these settings {heard}")),
        );
        Ok(false)
    }
}

fn fit(settings: &Settings, sample: &mut AudioReader, warnings: &mut Vec<Message>) -> Result<Fit> {
    let mut audio = sample.read_all(MOST_FIT_SAMPLES)?;
    warnings.extend(sample.messages());
    // A file's last hit is over when the file is.
    let frames = audio.frames() + audio.sample_rate as usize / 10;
    audio.channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    let key: Vec<&[f32]> = audio.channels.iter().map(Vec::as_slice).collect();
    settings.fit_to(&key, audio.sample_rate as f32).with_context(|| sample.name().to_owned())
}
