//! Opus, which Symphonia unpacks and does not decode.

use anyhow::{Context, Result, anyhow, ensure};
use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};
use trundle_dsp::db_to_gain;
use trundle_save::Block;

use crate::field;

pub(super) const RATE: u32 = 48_000;
/// 120 ms.
const LONGEST_PACKET: usize = 5760;
/// By the number of channels: the speakers, and for each in WAV's order its place in Vorbis's.
const SURROUND: [(u32, &[usize]); 8] = [
    (0x4, &[0]),
    (0x3, &[0, 1]),
    (0x7, &[0, 2, 1]),
    (0x33, &[0, 1, 2, 3]),
    (0x37, &[0, 2, 1, 3, 4]),
    (0x3f, &[0, 2, 1, 5, 3, 4]),
    (0x70f, &[0, 2, 1, 6, 5, 3, 4]),
    (0x63f, &[0, 2, 1, 7, 5, 6, 3, 4]),
];

/// Whether a packet has frames of 2.5 ms, which opus-rs 0.1.40 decodes with errors of up to -8 dB.
pub(super) fn is_misread(packet: &[u8]) -> bool {
    packet.first().is_some_and(|contents| matches!(contents >> 3, 16 | 20 | 24 | 28))
}

pub(super) struct Opus {
    decoder: MultistreamDecoder,
    gain: f32,
    /// The encoder's own frames at the start.
    pub delay: u64,
    pub speakers: Option<u32>,
    /// A packet, frame by frame.
    samples: Vec<f32>,
    channels: usize,
}

impl Opus {
    /// `head` is RFC 7845's, whose numbers MP4 stores the other way round.
    pub fn new(head: &[u8], is_big_endian: bool) -> Result<Self> {
        let (channels, family) = (field(head, 9, 1, false) as u8, field(head, 18, 1, false) as u8);
        ensure!(
            channels > 0 && matches!((family, channels), (0, ..=2) | (1, ..=8) | (2 | 255, _)),
            "its channels are mapped in an unknown way"
        );
        let mut table = match family {
            0 => ChannelMappingTable {
                channels,
                stream_count: 1,
                coupled_count: channels - 1,
                mapping: (0..channels).collect(),
            },
            _ => ChannelMappingTable::parse(family, channels, head.get(19..).unwrap_or_default())
                .context("its header is cut off")?,
        };
        let layout = SURROUND.get(usize::from(channels) - 1).filter(|_| family <= 1);
        if let Some((_, order)) = layout {
            table.mapping = order.iter().map(|&place| table.mapping[place]).collect();
        }
        Ok(Self {
            decoder: MultistreamDecoder::new(RATE as i32, table).map_err(|cause| anyhow!(cause))?,
            gain: db_to_gain(f32::from(field(head, 16, 2, is_big_endian) as i16) / 256.0),
            delay: field(head, 10, 2, is_big_endian),
            speakers: layout.map(|layout| layout.0),
            samples: vec![0.0; LONGEST_PACKET * usize::from(channels)],
            channels: channels.into(),
        })
    }

    pub fn decode(&mut self, packet: &[u8], block: &mut Block) -> Result<()> {
        let frames = self
            .decoder
            .decode(packet, LONGEST_PACKET, &mut self.samples)
            .map_err(|cause| anyhow!(cause))?;
        block.resize(self.channels, Vec::new());
        for (channel, samples) in block.iter_mut().enumerate() {
            samples.clear();
            samples.extend(
                self.samples[channel..]
                    .iter()
                    .step_by(self.channels)
                    .take(frames)
                    .map(|sample| sample * self.gain),
            );
        }
        Ok(())
    }
}
