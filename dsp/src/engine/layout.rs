//! What an engine is made for.

use super::FRONT;
use crate::Error;

/// The channels of an [`Engine`](crate::Engine), which are fixed when it is made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The most channels that the main has. The first two are the front pair.
    pub channels: usize,
    /// The same for the sidechain.
    pub key_channels: usize,
}

impl Layout {
    /// Stereo, which also takes mono.
    pub const STEREO: Self = Self::new(2, 2);
    /// The most channels of either input.
    pub const MOST_CHANNELS: usize = 1024;

    /// A main of `channels` under a sidechain of `key_channels`.
    pub const fn new(channels: usize, key_channels: usize) -> Self {
        Self { channels, key_channels }
    }

    /// This layout with room for a front pair, if it is one that an engine takes.
    pub(super) fn valid(self) -> Result<Self, Error> {
        let widest = self.channels.max(self.key_channels);
        if widest > Self::MOST_CHANNELS {
            return Err(Error::value(
                "the number of channels",
                format!("at most {}", Self::MOST_CHANNELS),
                widest,
            ));
        }
        Ok(Self { channels: self.channels.max(FRONT), key_channels: self.key_channels.max(FRONT) })
    }
}
