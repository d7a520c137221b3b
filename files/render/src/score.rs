//! What Shape plays along with.

use std::path::Path;

use anyhow::Result;
use trundle_dsp::{Cue, Effect, Id, Mention, Message, Settings, Transport, Trigger, message};
use trundle_read::Song;
use trundle_save::input_name;

use super::Request;
use crate::usage::insist;

const NOTES: Mention = Mention::Option("notes");
const TEMPO: Mention = Mention::Option("tempo");
const METRE: Mention = Mention::Option("metre");
const FIRST_BEAT: Mention = Mention::Option("first_beat");

fn beat() -> Mention {
    Mention::Word("trigger", "beat".to_owned())
}

/// A song's tempos and notes, or none.
#[derive(Default)]
pub struct Score {
    song: Option<Song>,
    steady: Option<Transport>,
    /// Each a time in seconds and a number.
    notes: Vec<(f64, u8)>,
}

impl Score {
    pub(crate) fn of(
        request: &Request,
        settings: &Settings,
        warnings: &mut Vec<Message>,
    ) -> Result<Self> {
        if settings.effect() != Effect::Shape {
            return Ok(Self::default());
        }
        let Request { tempo, metre, first_beat_ms, .. } = *request;
        if let Some(path) = &request.notes {
            insist!(tempo.is_none(), NOTES, " gives the tempo, so leave out ", TEMPO);
            insist!(
                metre.is_none() && first_beat_ms.is_none(),
                NOTES,
                " gives the bars, so leave out ",
                METRE,
                " and ",
                FIRST_BEAT
            );
            let song = Song::load(path)?;
            warnings.extend(
                song.warning()
                    .into_iter()
                    .chain(lack_of_notes(&song, settings, path))
                    .map(Message::from),
            );
            return Ok(Self { song: Some(song), ..Self::default() });
        }
        insist!(
            settings.trigger != Trigger::Note || request.note_times.is_some(),
            "name a MIDI file with ",
            NOTES
        );
        insist!(
            settings.trigger != Trigger::Beat || tempo.is_some(),
            "give the beat with ",
            TEMPO,
            ", a MIDI file with ",
            NOTES,
            ", or drums to follow with ",
            Mention::Option("key")
        );
        if tempo.is_none() && settings.sync {
            let length = Id::Length.parameter().format(settings.get(Id::Length));
            let usual = Transport::USUAL_TEMPO;
            warnings.push(message!(
                "the curve lasts for {length} at {usual} BPM; give ",
                TEMPO,
                ", or ",
                Mention::Option("time")
            ));
        }
        let is_on_beat = settings.trigger == Trigger::Beat;
        for (is_idle, option) in [
            (request.tempo.is_some() && !request.is_tempo_of_result && !settings.sync, TEMPO),
            (metre.is_some() && !settings.sync, METRE),
            (first_beat_ms.is_some(), FIRST_BEAT),
        ] {
            warnings.extend(
                (is_idle && !is_on_beat)
                    .then(|| message!(option, " has no effect without ", beat())),
            );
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
