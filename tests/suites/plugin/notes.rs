//! Notes with velocities and ends coming in, and hits going out as notes.

use trundle_dsp::{Cue, Id};
use trundle_files::Block;
use trundle_tests::host::{Format, Plugin};
use trundle_tests::in_both_formats;
use trundle_tests::signal::*;

in_both_formats! {
    a_held_note_ducks_by_its_velocity_until_it_ends,
    each_hit_goes_out_as_a_note_in_time_with_the_output,
    a_note_that_has_gone_out_is_always_ended,
}

fn a_held_note_ducks_by_its_velocity_until_it_ends<F: Format>() {
    // The CLAP host uses its own events on even frames, and MIDI on odd ones.
    for frame in [1_000, 1_001] {
        let cues = [(frame, Cue::NoteOn(36, 64.0 / 127.0)), (frame + 24_000, Cue::NoteOff(36))];
        let mut plugin =
            Plugin::<F>::new(2, &settings("trigger=note time=100 velocity=100 sustain=on"));
        let output = plugin.activate(RATE as f64).play(&stereo(vec![1.0; RATE]), 512, &cues);
        assert_near(peak_db(&output[0][3_000..24_000]), -12.09, 0.01);
        assert_eq!(output[0][31_000], 1.0);
    }
}

/// Every quarter of a second from the first on, the second of each two 12 dB softer.
fn hits() -> Block {
    stereo(sampled(5 * RATE / 4, |time| {
        let (level, since) = ([0.0, 0.8, 0.2, 0.8, 0.2][(4.0 * time) as usize], time % 0.25);
        level * (-60.0 * since).exp() * (900.0 * since).cos()
    }))
}

fn each_hit_goes_out_as_a_note_in_time_with_the_output<F: Format>() {
    let sent = |block_frames: usize| {
        let mut plugin =
            Plugin::<F>::new(2, &settings("trigger=hit hit_note=38 midi_channel=10 midi=on"));
        let mut stream = plugin.activate(RATE as f64);
        stream.run(&hits(), &hits(), block_frames, &[]);
        assert!(stream.midi.is_sorted_by_key(|message| message.0));
        stream.midi.retain(|message| message.1[0] < 0xb0);
        stream.midi
    };
    let notes = sent(512);
    assert_eq!((notes.len(), &notes), (8, &sent(37)));
    for ([on, off], beat) in notes.as_chunks().0.iter().zip(1..) {
        assert!(on.0.abs_diff(beat * RATE / 4 + 960) <= 36, "{notes:?}");
        assert_eq!((&on.1[..2], off.1, off.0 - on.0), (&[0x99, 38][..], [0x89, 38, 0], 1_440));
        assert!(on.1[2].abs_diff([65, 127][beat % 2]) <= 2, "{notes:?}");
    }
}

fn a_note_that_has_gone_out_is_always_ended<F: Format>() {
    for (id, value) in
        [(Id::HitNotes, "off"), (Id::HitNote, "40"), (Id::Bypass, "on"), (Id::Trigger, "off")]
    {
        let mut plugin = Plugin::<F>::new(2, &settings("trigger=hit hit_notes=on"));
        let change = plugin.event(RATE / 4 + 1_500, id, value);
        let mut stream = plugin.activate(RATE as f64);
        let key = cut(&hits(), 0..RATE / 2);
        stream.run(&key, &key, 512, &[change]);
        let messages: Vec<[u8; 3]> = stream.midi.iter().map(|message| message.1).collect();
        assert_eq!(messages, [[0x90, 36, 127], [0x80, 36, 0]], "{id:?}");
    }
}
