//! Shape's flags: its curve, and the song that it plays along with.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use trundle_dsp::{Cue, Effect, Id, Settings, ShapeCurve, Transport, Trigger, Unit};
use trundle_files::{AudioReader, Song, input_name};

use super::number;
use crate::report::{Report, require};

/// Of a sample that a curve is fitted to: six minutes of stereo at 48 kHz.
const MOST_FIT_SAMPLES: usize = 1 << 25;

#[derive(Args)]
pub struct ShapeArgs {
    /// Points of time, depth and bend in percent, like "0 100, 10 100 -30, 75 0"; or pump, tight, swell, gate, double, skip, wave or fade
    #[arg(long, value_name = "CURVE", help_heading = "Shape")]
    curve: Option<ShapeCurve>,
    /// Take the curve and its time from the last hit in this recording, such as a kick sample
    #[arg(long, value_name = "FILE", conflicts_with_all = ["curve", "time", "sync"], help_heading = "Shape")]
    fit: Option<PathBuf>,
    /// A MIDI file: its notes for --trigger note, and its tempos and metres for every trigger
    #[arg(long, value_name = "FILE", conflicts_with_all = ["metre", "first_beat"], help_heading = "Shape")]
    notes: Option<PathBuf>,
    /// The metre that goes with --tempo [default: 4/4]
    #[arg(long, value_name = "N/N", alias = "meter", value_parser = metre, help_heading = "Shape")]
    metre: Option<(i32, i32)>,
    /// When the first bar starts in the main [default: 0 ms]
    #[arg(long, value_name = "MS", value_parser = number(Unit::Ms, 0.0..=1e9), help_heading = "Shape")]
    first_beat: Option<f64>,
}

fn metre(text: &str) -> Result<(i32, i32), &'static str> {
    let part = |text: &str| text.trim().parse::<i32>().ok().filter(|part| (1..=128).contains(part));
    let parts = text.split_once('/').and_then(|(count, note)| part(count).zip(part(note)));
    parts.ok_or("it must be two whole numbers from 1 to 128, like 7/8")
}

/// What Shape plays along with.
pub enum Score {
    None,
    Steady(Transport),
    Song(Song),
}

impl Score {
    pub fn cues(&self, sample_rate: u32) -> Vec<(u64, Cue)> {
        match self {
            Self::None => Vec::new(),
            Self::Steady(transport) => vec![(0, Cue::Transport(*transport))],
            Self::Song(song) => song.cues(sample_rate.into()),
        }
    }
}

impl ShapeArgs {
    /// The files that these flags name.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.fit.iter().chain(&self.notes)
    }

    /// The trigger that is meant when none is named.
    pub fn implied_trigger(&self, has_key: bool) -> Trigger {
        match self.notes {
            Some(_) => Trigger::Note,
            None if has_key => Trigger::Hit,
            None => Trigger::Beat,
        }
    }

    /// `settings`, with the curve that these flags give.
    pub fn over(&self, mut settings: Settings, report: &Report) -> Result<Settings> {
        let is_given = self.curve.is_some() || self.metre.is_some() || self.first_beat.is_some();
        require!(
            settings.effect() == Effect::Shape || !(is_given || self.files().next().is_some()),
            "--curve, --fit, --notes, --metre and --first-beat are for `trundle shape`"
        );
        settings.curve = self.curve.unwrap_or(settings.curve);
        self.fit.as_deref().map_or(Ok(settings), |path| fit(&settings, path, report))
    }

    /// `tempo` is the flag's, which `is_for_result` too if that is a MIDI file.
    pub fn score(
        &self,
        settings: &Settings,
        tempo: Option<f64>,
        is_for_result: bool,
        report: &Report,
    ) -> Result<Score> {
        if settings.effect() != Effect::Shape {
            return Ok(Score::None);
        }
        if let Some(path) = &self.notes {
            require!(
                tempo.is_none() || is_for_result,
                "--notes gives the tempo, so leave out --tempo"
            );
            let song = Song::load(path)?;
            report.warn(song.warning().into_iter().chain(lack_of_notes(&song, settings, path)));
            return Ok(Score::Song(song));
        }
        require!(settings.trigger != Trigger::Note, "name the notes with --notes FILE.mid");
        require!(
            settings.trigger != Trigger::Beat || tempo.is_some(),
            "give the beat with --tempo BPM, or with a MIDI file as --notes FILE.mid --trigger beat"
        );
        if tempo.is_none() && settings.sync {
            let length = Id::Length.parameter().format(settings.get(Id::Length));
            report.warn([format!(
                "the curve lasts for {length} at {} BPM; give --tempo, or --time",
                Transport::USUAL_TEMPO
            )]);
        }
        let tempo = tempo.unwrap_or(Transport::USUAL_TEMPO);
        let position = -self.first_beat.unwrap_or(0.0) * tempo / 60_000.0;
        Ok(Score::Steady(Transport::new(true, Some(tempo), Some(position), None, self.metre)))
    }
}

fn lack_of_notes(song: &Song, settings: &Settings, path: &Path) -> Option<String> {
    let mut notes: Vec<u8> = song.notes().collect();
    notes.sort_unstable();
    notes.dedup();
    let lack = match settings.trigger {
        Trigger::Note if notes.is_empty() => "it has no notes".to_owned(),
        Trigger::Note if !settings.any_note && !notes.contains(&settings.note) => {
            format!("it has no note {}, only {notes:?}", settings.note)
        }
        _ => return None,
    };
    Some(format!("{}: {lack}, so nothing is ducked", input_name(path)))
}

fn fit(settings: &Settings, path: &Path, report: &Report) -> Result<Settings> {
    let mut reader = AudioReader::open(path)?;
    let mut audio = reader.read_all(MOST_FIT_SAMPLES)?;
    report.warn(reader.warnings());
    // A file's last hit is over when the file is.
    let frames = audio.frames() + audio.sample_rate as usize / 10;
    audio.channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    let key: Vec<&[f32]> = audio.channels.iter().map(Vec::as_slice).collect();
    let fitted =
        settings.fitted_to(&key, audio.sample_rate as f32).with_context(|| input_name(path))?;
    report.line(&format!(
        "note: {} gives --time {} --curve \"{}\"",
        input_name(path),
        fitted.time_ms,
        fitted.curve
    ));
    Ok(fitted)
}
