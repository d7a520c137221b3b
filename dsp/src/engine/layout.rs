//! What an engine is made for.

use super::{FRONT, Timing};
use crate::detector::Grid;
use crate::{Effect, Error, Id, Listen, Settings};

/// The most samples, over all channels, that fading ahead may hold back: 256 MB.
const MOST_HELD_SAMPLES: usize = 1 << 26;
/// How far Voice only then hears ahead. Less is late for a word that starts with a hiss.
const FORESIGHT_MS: f32 = 500.0;

/// The channels of an [`Engine`](crate::Engine), which are fixed when it is made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The most channels that the main has. The first two are the front pair.
    pub channels: usize,
    /// The same for the sidechain.
    pub key_channels: usize,
    /// For files, where latency is free: delays the main further, so that all of Duck's or Shape's
    /// attack comes before the onset, and Voice only knows a word from its start. The settings that the engine is
    /// made with say how far.
    pub fades_ahead: bool,
    /// The main's speakers as a mask of WAV's or VST3's, for its loudness; zero if they are not known.
    pub speakers: u64,
    /// The same for the sidechain.
    pub key_speakers: u64,
}

impl Layout {
    /// Stereo, which also takes mono.
    pub const STEREO: Self = Self::new(2, 2);
    /// The most channels of either input.
    pub const MOST_CHANNELS: usize = 1024;

    /// A main of `channels` under a sidechain of `key_channels`.
    pub const fn new(channels: usize, key_channels: usize) -> Self {
        Self { channels, key_channels, fades_ahead: false, speakers: 0, key_speakers: 0 }
    }

    /// How much longer than the lookahead the main is delayed, and what for.
    pub(super) fn timing(self, grid: Grid, settings: &Settings) -> Result<Timing, Error> {
        let is_ducked = matches!(settings.effect(), Effect::Duck | Effect::Shape)
            && matches!(settings.listen, Listen::Processed | Listen::Delta);
        let beyond_ms = settings.warning_ms().unwrap_or(0.0) - settings.lookahead.ms();
        let fades = self.fades_ahead && is_ducked && beyond_ms > 0.0;
        let cells = if fades { grid.cells(beyond_ms).ceil() as usize + 1 } else { 0 };
        let foresees = self.fades_ahead && settings.voice_only && settings.uses(Id::VoiceOnly);
        let foresight_samples = if foresees { grid.samples(FORESIGHT_MS) as usize } else { 0 };
        let most_channels =
            MOST_HELD_SAMPLES / (cells * grid.cell_samples + 2 * foresight_samples).max(1);
        if self.channels > most_channels {
            return Err(Error::value(
                "the number of channels",
                format!("at most {most_channels} to fade this far ahead"),
                self.channels,
            ));
        }
        Ok(Timing::new(grid, cells, foresight_samples))
    }

    /// This layout with room for a front pair, if it is one that an engine takes.
    pub(crate) fn valid(self) -> Result<Self, Error> {
        let widest = self.channels.max(self.key_channels);
        if widest > Self::MOST_CHANNELS {
            return Err(Error::value(
                "the number of channels",
                format!("at most {}", Self::MOST_CHANNELS),
                widest,
            ));
        }
        Ok(Self {
            channels: self.channels.max(FRONT),
            key_channels: self.key_channels.max(FRONT),
            ..self
        })
    }
}
