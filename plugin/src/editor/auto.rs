//! The Auto button, and what the editor says about the depth of the duck.

use egui::{Rect, Ui};
use trundle_dsp::{Effect, Found, Id, Settings};

use super::edits::Edits;
use super::status::Status;
use super::widgets::{self, Help, Limit};

const TURNING_OFF: &str = "The key's peaks duck by Range, at any level. Turning Auto off keeps the sound, by writing down the threshold that it has found.";
const KEEPING: &str = "Turns Auto off and keeps the threshold that it has found, so that the duck is the same wherever you start. Play the loudest part first.";

pub fn button(ui: &Ui, rect: Rect, found: Option<Found>, edits: &mut Edits, status: &mut Status) {
    let is_on = edits.settings.auto;
    let response = widgets::button(ui, rect, "Auto", Some(is_on));
    widgets::context_menu(&response, Id::Auto, edits);
    if !response.help(if is_on { TURNING_OFF } else { Id::Auto.parameter().help }).clicked() {
        return;
    }
    match found {
        _ if !is_on => {
            edits.set(Id::Auto, 1.0);
            status.say("Auto is on. Turn Range for how deep. Turn Tail down to duck only the top of each hit.".to_owned());
        }
        Some(found) => write_down(&found, edits, status),
        None => {
            edits.set(Id::Auto, 0.0);
            status.alert("Auto has heard no key, so Threshold is as it was.".to_owned());
        }
    }
}

/// For the final mix. It is there while Auto is on and has found something.
pub fn keep_button(ui: &Ui, rect: Rect, found: &Found, edits: &mut Edits, status: &mut Status) {
    if widgets::button(ui, rect, "Keep", None).help(KEEPING).clicked() {
        write_down(found, edits, status);
    }
}

fn write_down(found: &Found, edits: &mut Edits, status: &mut Status) {
    let before = edits.settings;
    let by_hand = found.by_hand(&before);
    edits.change_to(&by_hand);
    status.say(what_was_written(found, &before, &by_hand));
}

fn what_was_written(found: &Found, before: &Settings, by_hand: &Settings) -> String {
    let is_written = |&id: &Id| {
        by_hand.uses(id) && (id != Id::KeyGain || by_hand.key_gain_db != before.key_gain_db)
    };
    let words =
        |id: Id| format!("{} {}", id.parameter().name, id.parameter().format(by_hand.get(id)));
    let written: Vec<String> =
        [Id::Threshold, Id::Ratio, Id::KeyGain].into_iter().filter(is_written).map(words).collect();
    let lower_db = found.threshold_db(before) - by_hand.threshold_db
        + (by_hand.key_gain_db - before.key_gain_db);
    let caveat = match lower_db > 1.0 {
        true => " No ratio is as steep as Range over Tail, so the duck is as deep but longer.",
        false => "",
    };
    format!("Auto is off, and has set {}.{caveat}", written.join(", "))
}

/// Where Range stops having any effect, if it does: at the duck that the key's peaks ask for.
pub fn range_limit(settings: &Settings, found: Option<Found>) -> Option<Limit> {
    if settings.effect() != Effect::Duck || settings.auto {
        return None;
    }
    let range = Id::Range.parameter();
    let uncapped = settings.with(&[(Id::Range, range.range().1)]);
    let value = -uncapped.steady_gain_db(found.map_or(0.0, |found| found.peak_db()), 0.0);
    let asker = if found.is_some() { "The key's peaks ask" } else { "A key at full scale asks" };
    let help = format!(
        "{asker} for {}, and Range is only a cap: past the mark it does nothing. Press Auto, or lower Threshold.",
        range.format(value)
    );
    Some(Limit { value: Some(value), help })
}
