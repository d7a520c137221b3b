//! Which codecs Symphonia is trusted with, and the names of the others.

use anyhow::Result;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

use super::Container;
use crate::Opened;
use crate::foreign::Foreign;

const HIDDEN_HIGHS: &str =
    "it may be HE-AAC, whose upper octave is not read without ffmpeg; install ffmpeg to be sure";

/// HE-AAC need not say that it is. It then looks like plain AAC at half its rate, so ffmpeg is preferred.
pub(super) fn unless_doubtful(mut opened: Opened, codec: AudioCodecId) -> Result<Opened> {
    if codec != CODEC_ID_AAC || opened.format.sample_rate > 24_000.0 {
        return Ok(opened);
    }
    opened.remarks.push(HIDDEN_HIGHS.to_owned().into());
    Err(Foreign::Doubtful(Box::new(opened.into())).into())
}

/// What to call the audio, if it is for ffmpeg to read.
pub(super) fn foreign_name(
    parameters: &AudioCodecParameters,
    container: Container,
) -> Option<String> {
    let channels = parameters.channels.as_ref().map_or(0, |channels| channels.count());
    let description = parameters.extra_data.as_deref().unwrap_or_default();
    let is_wide = channels > 2 || channels == 0;
    let wide = |name: &str| Some(format!("{name} with more than two channels"));
    let name = match parameters.codec {
        // The kind of AAC is in the first five bits, and an extension may add the upper octave.
        CODEC_ID_AAC => match *description {
            [_, _, 0x56, 0xe5, extension, ..] if extension >= 0x80 => "HE-AAC",
            [first, ..] if matches!(first >> 3, 5 | 29) => "HE-AAC",
            [first, ..] if first >> 3 != 2 => "a rare kind of AAC",
            [_, second, ..] if !matches!(second >> 3 & 15, 1 | 2) => return wide("AAC"),
            _ if is_wide => return wide("AAC"),
            // Symphonia does not say how much of the start is the encoder's own.
            _ if container != Container::Mp4 && container != Container::Frames => "AAC outside MP4",
            _ => return None,
        },
        CODEC_ID_MP1 | CODEC_ID_MP2 | CODEC_ID_MP3 if container != Container::Mp4 => {
            "MPEG audio inside another format"
        }
        CODEC_ID_VORBIS if is_wide => return wide("Vorbis"),
        CODEC_ID_VORBIS if container != Container::Ogg => "Vorbis outside Ogg",
        CODEC_ID_ALAC if channels > 2 => return wide("ALAC"),
        CODEC_ID_AC3 => "AC-3",
        CODEC_ID_EAC3 => "E-AC-3",
        CODEC_ID_DCA => "DTS",
        CODEC_ID_TRUEHD => "TrueHD",
        CODEC_ID_WAVPACK => "WavPack",
        CODEC_ID_SPEEX => "Speex",
        _ => return None,
    };
    Some(name.to_owned())
}
