//! A song for the hosts to play, and the same as a MIDI file for the command line.

use trundle_dsp::{Cue, Transport};

use crate::signal::RATE;

const TICKS: u16 = 960;
/// At 120 beats a minute a tick is 25 frames, and at 150 it is 20.
const FASTER_FROM: u32 = 4 * TICKS as u32;
/// In ticks, with their numbers.
const NOTES: [(u32, u8); 6] =
    [(301, 36), (1203, 38), (2207, 36), (2300, 36), (4111, 36), (5555, 42)];

/// One bar at 120 beats a minute and then 7/8 at 150, with some notes off the beat.
pub struct TestSong;

impl TestSong {
    pub const FRAMES: usize = 4 * RATE;

    fn frame(ticks: u32) -> u64 {
        (25 * ticks.min(FASTER_FROM) + 20 * ticks.saturating_sub(FASTER_FROM)).into()
    }

    pub fn cues() -> Vec<(u64, Cue)> {
        let parts = [
            (0, Transport::new(true, Some(120.0), Some(0.0), None, None)),
            (FASTER_FROM, Transport::new(true, Some(150.0), Some(4.0), Some(4.0), Some((7, 8)))),
        ];
        let parts = parts.map(|(ticks, transport)| (ticks, Cue::Transport(transport)));
        let all = parts.into_iter().chain(NOTES.map(|(ticks, note)| (ticks, Cue::Note(note))));
        let mut cues: Vec<(u64, Cue)> = all.map(|(ticks, cue)| (Self::frame(ticks), cue)).collect();
        cues.sort_by_key(|cue| cue.0);
        cues
    }

    /// Of type 1: a track for the tempo map, and one whose notes end by having no velocity.
    pub fn file() -> Vec<u8> {
        let track = |events: &[(u32, Vec<u8>)]| {
            let (mut bytes, mut last) = (Vec::new(), 0);
            for (ticks, message) in events {
                let wait = ticks - std::mem::replace(&mut last, *ticks);
                bytes.extend([0x80 | (wait >> 7) as u8, wait as u8 & 0x7f]);
                bytes.extend(message);
            }
            bytes.extend([0, 0xff, 0x2f, 0]);
            [b"MTrk", &(bytes.len() as u32).to_be_bytes()[..], &bytes].concat()
        };
        let map = [vec![0xff, 0x51, 3, 0x06, 0x1a, 0x80], vec![0xff, 0x58, 4, 7, 3, 24, 8]];
        let notes = NOTES.map(|(ticks, note)| {
            [(ticks, vec![0x99, note, 100]), (ticks + 40, vec![0x99, note, 0])]
        });
        let header = [0, 6, 1, 2, TICKS].map(u16::to_be_bytes);
        [
            b"MThd",
            header.as_flattened(),
            &track(&map.map(|event| (FASTER_FROM, event))),
            &track(notes.as_flattened()),
        ]
        .concat()
    }
}

/// Where a host that was at `transport` says that it is after `frames`.
pub fn moved_on(mut transport: Transport, frames: usize) -> Transport {
    if let Some((position, tempo)) =
        transport.position.zip(transport.tempo).filter(|_| transport.is_playing && frames > 0)
    {
        let position = transport.looped(position + frames as f64 * tempo / (60.0 * RATE as f64));
        transport.position = Some(position);
        transport.bar_line = position - transport.into_bar().unwrap();
    }
    transport
}

/// The metre's two numbers.
pub fn signature(transport: &Transport) -> [i32; 2] {
    [transport.bar_length / transport.beat_length, 4.0 / transport.beat_length]
        .map(|number| number as i32)
}
