//! The steps of [`Request::prepare`] one by one, with warnings and [`Usage`] errors as plain text.

use anyhow::Result;
use trundle_dsp::{Message, Settings};

use crate::{Misuse, Request, Score, Usage, fader_warning};

fn as_text<T>(
    warnings: &mut Vec<String>,
    step: impl FnOnce(&mut Vec<Message>) -> Result<T>,
) -> Result<T> {
    let mut messages = Vec::new();
    let result = step(&mut messages);
    warnings.extend(messages.iter().map(Message::to_string));
    result
        .map_err(|error| if error.is::<Misuse>() { Usage(error.to_string()).into() } else { error })
}

impl Request {
    /// The settings that it asks for. It adds to `warnings`.
    pub fn settings(&mut self, warnings: &mut Vec<String>) -> Result<Settings> {
        as_text(warnings, |messages| self.make_settings(messages))
    }

    /// Whether `settings` listen to the key, which must then be there.
    pub fn uses_key(&self, settings: &Settings, warnings: &mut Vec<String>) -> Result<bool> {
        as_text(warnings, |messages| self.listens_to_key(settings, messages))
    }
}

impl Score {
    /// The one that `request` gives for its `settings`. It adds to `warnings`.
    pub fn new(request: &Request, settings: &Settings, warnings: &mut Vec<String>) -> Result<Self> {
        as_text(warnings, |messages| Self::of(request, settings, messages))
    }
}

/// [`fader_warning`] as text.
pub fn unlike_a_fader(settings: &Settings) -> Option<String> {
    fader_warning(settings).map(|message| message.to_string())
}
