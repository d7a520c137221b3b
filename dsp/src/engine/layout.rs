//! What an engine is made for.

use super::FRONT;
use crate::detector::Grid;
use crate::{Effect, Error, Listen, Settings};

/// The most samples, over all channels, that fading ahead may hold back: 256 MB.
const MOST_HELD_SAMPLES: usize = 1 << 26;

/// The channels of an [`Engine`](crate::Engine), which are fixed when it is made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The most channels that the main has. The first two are the front pair.
    pub channels: usize,
    /// The same for the sidechain.
    pub key_channels: usize,
    /// For files, where latency is free: delays the main further, so that all of Duck's or Shape's
    /// attack comes before the onset. The mode, attack and lookahead that the engine is made with set how far.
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

    /// How many cells longer than the lookahead the main is delayed.
    pub(super) fn ahead_cells(self, grid: Grid, settings: &Settings) -> Result<usize, Error> {
        let is_ducked = matches!(settings.effect(), Effect::Duck | Effect::Shape)
            && matches!(settings.listen, Listen::Processed | Listen::Delta);
        let beyond_ms = settings.warning_ms().unwrap_or(0.0) - settings.lookahead.ms();
        if !self.fades_ahead || !is_ducked || beyond_ms <= 0.0 {
            return Ok(0);
        }
        let cells = grid.cells(beyond_ms).ceil() as usize + 1;
        let most_channels = MOST_HELD_SAMPLES / (cells * grid.cell_samples);
        if self.channels > most_channels {
            return Err(Error::value(
                "the number of channels",
                format!("at most {most_channels} to fade this far ahead"),
                self.channels,
            ));
        }
        Ok(cells)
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
