//! Turns one packet into samples.

use anyhow::Result;
use symphonia::core::codecs::audio::well_known::CODEC_ID_OPUS;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;
use trundle_save::Block;

use super::Container;
use super::opus::{self, Opus};
use crate::foreign::Foreign;
use crate::guard::guarded;
use crate::timeline::Piece;

/// The longest packet of any of these codecs.
const LONGEST_PACKET: u64 = 1 << 16;

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters, container: Container) -> Result<Self> {
        let codec = if parameters.codec == CODEC_ID_OPUS {
            Opus::new(
                parameters.extra_data.as_deref().unwrap_or_default(),
                container == Container::Mp4,
            )
            .map(|opus| Self::Opus(Box::new(opus)))
        } else {
            symphonia::default::get_codecs()
                .make_audio_decoder(parameters, &Default::default())
                .map(Self::Symphonia)
                .map_err(Into::into)
        };
        codec.map_err(|error| {
            Foreign::Unread(format!("its codec cannot be decoded ({error})")).into()
        })
    }

    /// The codec's own, since MP4's field for it holds none over 65 535.
    pub fn sample_rate(&self) -> u32 {
        match self {
            Self::Opus(_) => opus::RATE,
            Self::Symphonia(decoder) => decoder.codec_params().sample_rate.unwrap_or(0),
        }
    }

    /// Puts a packet's audio in `piece`. A damaged one is `frames` that are lost.
    pub fn decode(&mut self, packet: &Packet, frames: u64, piece: &mut Piece) {
        let mut decode = |audio: &mut Block| match self {
            Self::Opus(decoder) => decoder.decode(&packet.data, audio).ok().map(|()| opus::RATE),
            Self::Symphonia(decoder) => decoder.decode(packet).ok().map(|decoded| {
                decoded.copy_to_vecs_planar(audio);
                decoded.spec().rate()
            }),
        };

        match guarded(|| decode(&mut piece.audio)) {
            Ok(Some(sample_rate)) => piece.sample_rate = sample_rate,
            _ => {
                piece.audio.clear();
                piece.lost += frames.min(LONGEST_PACKET);
            }
        }
    }
}
