//! What Shape plays along with.

use std::path::Path;

use anyhow::Result;
use trundle_dsp::{Cue, Effect, Id, Settings, Transport, Trigger};
use trundle_read::Song;
use trundle_save::input_name;

use super::Request;
use crate::require;

/// A song's tempos and notes, or none.
#[derive(Default)]
pub struct Score {
    song: Option<Song>,
    steady: Option<Transport>,
    /// Each a time in seconds and a number.
    notes: Vec<(f64, u8)>,
}

impl Score {
    /// The one that `request` gives for its `settings`. It adds to `warnings`.
    pub fn new(request: &Request, settings: &Settings, warnings: &mut Vec<String>) -> Result<Self> {
        if settings.effect() != Effect::Shape {
            return Ok(Self::default());
        }
        let Request { tempo, metre, first_beat_ms, .. } = *request;
        if let Some(path) = &request.notes {
            require!(tempo.is_none(), "--notes gives the tempo, so leave out --tempo");
            require!(
                metre.is_none() && first_beat_ms.is_none(),
                "--notes gives the bars, so leave out --metre and --first-beat"
            );
            let song = Song::load(path)?;
            warnings.extend(song.warning().into_iter().chain(lack_of_notes(&song, settings, path)));
            return Ok(Self { song: Some(song), ..Self::default() });
        }
        require!(
            settings.trigger != Trigger::Note || request.note_times.is_some(),
            "name the notes with --notes FILE.mid"
        );
        require!(
            settings.trigger != Trigger::Beat || tempo.is_some(),
            "give the beat with --tempo BPM, or with a MIDI file as --notes FILE.mid --trigger beat"
        );
        if tempo.is_none() && settings.sync {
            let length = Id::Length.parameter().format(settings.get(Id::Length));
            warnings.push(format!(
                "the curve lasts for {length} at {} BPM; give --tempo, or --time",
                Transport::USUAL_TEMPO
            ));
        }
        let tempo = tempo.unwrap_or(Transport::USUAL_TEMPO);
        let position = -first_beat_ms.unwrap_or(0.0) * tempo / 60_000.0;
        Ok(Self {
            song: None,
            steady: Some(Transport::new(true, Some(tempo), Some(position), None, metre)),
            notes: request.note_times.iter().flatten().map(|&time| (time, settings.note)).collect(),
        })
    }

    /// In order.
    pub fn cues(&self, sample_rate: u32) -> Vec<(u64, Cue)> {
        let note = |&(time, number): &(f64, u8)| {
            ((time * f64::from(sample_rate)).round() as u64, Cue::Note(number))
        };
        let mut cues =
            self.song.as_ref().map_or(Vec::new(), |song| song.performance(sample_rate.into()));
        cues.extend(self.steady.map(|transport| (0, Cue::Transport(transport))));
        cues.extend(self.notes.iter().map(note));
        cues.sort_by_key(|cue| cue.0);
        cues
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
