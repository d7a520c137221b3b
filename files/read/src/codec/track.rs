//! Finds the track to read in a container that Symphonia unpacks.

use anyhow::{Result, bail};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::formats::{FormatReader, Track};
use symphonia::core::io::{MediaSource, MediaSourceStream};

use super::mp4::{Movie, SoundTrack};
use crate::foreign::Foreign;
use crate::guard::guarded;
use crate::{ReadOptions, track_index};

pub(super) fn probe(source: Box<dyn MediaSource>) -> Result<Box<dyn FormatReader>> {
    let unread = |cause: &dyn std::fmt::Display| {
        Foreign::Unread(format!("its header cannot be read ({cause})"))
    };
    let stream = MediaSourceStream::new(source, Default::default());
    let probe = || {
        let (formats, metadata) = Default::default();
        symphonia::default::get_probe().probe(&Default::default(), stream, formats, metadata)
    };
    Ok(guarded(probe).map_err(|error| unread(&error))?.map_err(|error| unread(&error))?)
}

pub(super) fn audio_parameters(track: &Track) -> Option<&AudioCodecParameters> {
    track.codec_params.as_ref()?.audio()
}

/// Of a track's times, if it says.
pub(super) fn tick_seconds(track: &Track) -> Option<f64> {
    track.time_base.map(|base| f64::from(base.numer.get()) / f64::from(base.denom.get()))
}

pub(super) struct Chosen<'a> {
    pub track: Track,
    pub parameters: AudioCodecParameters,
    /// In a movie, what Symphonia does not say of it.
    pub sound: Option<&'a SoundTrack>,
}

/// The track that `options` name, or else the file's default.
pub(super) fn choose<'a>(
    tracks: &[Track],
    movie: Option<&'a Movie>,
    options: &ReadOptions,
) -> Result<Chosen<'a>> {
    let heard = || tracks.iter().filter_map(|track| Some((track, audio_parameters(track)?)));
    let ids: Vec<u32> = movie.map_or_else(
        || heard().map(|(track, _)| track.id).collect(),
        |movie| movie.tracks.iter().map(|track| track.id).collect(),
    );
    let index = match (options.track, movie) {
        _ if ids.is_empty() => {
            bail!(Foreign::Unread("it has no audio track that Trundle knows".to_owned()))
        }
        (Some(track), _) => track_index(track, ids.len())?,
        (None, Some(movie)) => movie.tracks.iter().position(|track| track.is_enabled).unwrap_or(0),
        // Symphonia does not say which is the default.
        (None, None) if ids.len() > 1 => {
            bail!(Foreign::Unchosen)
        }
        (None, None) => 0,
    };
    let Some((track, parameters)) = heard().find(|(track, _)| track.id == ids[index]) else {
        bail!(Foreign::Unread("its codec is not one that Trundle knows".to_owned()))
    };
    let (mut parameters, sound) = (parameters.clone(), movie.map(|movie| &movie.tracks[index]));
    if sound.is_some_and(|sound| sound.is_big_endian) {
        parameters.codec = match parameters.codec {
            CODEC_ID_PCM_S24LE => CODEC_ID_PCM_S24BE,
            CODEC_ID_PCM_S32LE => CODEC_ID_PCM_S32BE,
            CODEC_ID_PCM_F32LE => CODEC_ID_PCM_F32BE,
            CODEC_ID_PCM_F64LE => CODEC_ID_PCM_F64BE,
            other => other,
        };
    }
    Ok(Chosen { track: track.clone(), parameters, sound })
}
