//! The kinds of file that ffmpeg writes, and what it is told for each.

use anyhow::{Result, ensure};
use trundle_save::Encoding;

/// A kind of file. The last four take the input's picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Medium {
    Flac,
    Mp3,
    M4a,
    Opus,
    Mp4,
    Mov,
    Mkv,
    Webm,
}

impl Medium {
    /// Without its dot.
    pub fn extension(self) -> &'static str {
        ["flac", "mp3", "m4a", "opus", "mp4", "mov", "mkv", "webm"][self as usize]
    }

    /// Whether it takes the input's picture.
    pub fn is_video(self) -> bool {
        matches!(self, Self::Mp4 | Self::Mov | Self::Mkv | Self::Webm)
    }

    pub(super) fn muxer(self) -> &'static str {
        match self {
            Self::Flac => "-f flac",
            // Many players know no later version.
            Self::Mp3 => "-id3v2_version 3 -f mp3",
            // With the index first, it plays before all of it has come.
            Self::M4a => "-movflags +faststart -f ipod",
            Self::Mp4 => "-movflags +faststart -f mp4",
            Self::Mov => "-movflags +faststart -f mov",
            Self::Opus => "-f opus",
            Self::Mkv => "-f matroska",
            Self::Webm => "-f webm",
        }
    }
}

/// How a result is encoded.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Publication {
    /// The kind of file.
    pub medium: Medium,
    /// In kbit/s, over all channels. Without it, enough that few can hear the loss.
    pub bit_rate: Option<u32>,
    /// For FLAC, which otherwise has 24.
    pub has_16_bits: bool,
}

impl Publication {
    /// With the usual bit rate.
    pub fn new(medium: Medium) -> Self {
        Self { medium, bit_rate: None, has_16_bits: false }
    }

    pub(super) fn flac_bits(self) -> Encoding {
        if self.has_16_bits { Encoding::Int16 } else { Encoding::Int24 }
    }

    /// ffmpeg's options for the sound.
    pub(super) fn codec(self, channels: usize) -> Result<Vec<String>> {
        let most = if self.medium == Medium::Mp3 { 2 } else { 8 };
        ensure!(
            channels <= most,
            "it takes at most {most} channels, and there are {channels}; write WAV"
        );
        let pairs = channels.div_ceil(2) as u32;
        let (codec, usual, highest) = match self.medium {
            Medium::Flac => return Ok(vec!["-c:a".to_owned(), "flac".to_owned()]),
            Medium::Mp3 => ("libmp3lame", 64 + 64 * channels as u32, 320),
            // Opus has one order for each number of speakers. It also keeps time in Matroska, where AAC starts late.
            Medium::Opus | Medium::Webm | Medium::Mkv => (
                "libopus -af aformat=cl=mono|stereo|3.0|quad|5.0|5.1|6.1|7.1",
                32 * (channels as u32 + 2 * pairs),
                256 * channels as u32,
            ),
            _ => ("aac", 64 * (channels as u32 + pairs), 256 * channels as u32),
        };
        let bit_rate = self.bit_rate.unwrap_or(usual);
        ensure!(bit_rate <= highest, "its bit rate can be at most {highest} kbit/s");
        Ok(format!("-c:a {codec} -b:a {bit_rate}k").split(' ').map(str::to_owned).collect())
    }
}
