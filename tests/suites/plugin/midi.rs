//! The envelope as a MIDI controller.

use trundle_tests::clap::Plugin;
use trundle_tests::signal::*;

use crate::STEADY;

fn messages(key: Vec<f32>, changes: &str, block_frames: usize) -> Vec<(usize, [u8; 3])> {
    let mut plugin = Plugin::new(2, &settings(changes));
    let mut stream = plugin.activate(RATE as f64);
    stream.run(&stereo(vec![0.0; key.len()]), &stereo(key), block_frames, &[]);
    stream.midi
}

#[test]
fn nothing_is_sent_by_default() {
    assert_eq!(messages(burst(RATE, 1000.0, STEADY), "", 512), []);
}

#[test]
fn a_burst_gives_one_rise_and_one_fall_in_time_with_the_output() {
    let sent = messages(burst(RATE, 1000.0, STEADY), "midi=on midi_channel=3 midi_cc=74", 512);
    assert!(sent.iter().all(|message| message.1[..2] == [0xb2, 74]));
    let [_, (rise, _), .., (end, _)] = sent[..] else { panic!("{sent:?}") };
    assert!(rise.abs_diff(STEADY.start + 960) <= 48, "{sent:?}");
    assert!((STEADY.end + 960..=STEADY.end + 960 + RATE / 200).contains(&end), "{sent:?}");
}

#[test]
fn range_and_invert_map_the_value() {
    // -6 dB is nine tenths of the way up from -60.
    for (changes, silent, loud) in
        [("", 0, 114), ("midi_min=20 midi_max=120", 20, 110), ("midi_invert=on", 127, 13)]
    {
        let sent =
            messages(burst(RATE, 1000.0, RATE / 2..RATE), &format!("midi=on {changes}"), 512);
        assert_eq!(sent.iter().map(|message| message.1[2]).collect::<Vec<_>>(), [silent, loud]);
    }
}

#[test]
fn messages_come_only_on_change_at_a_bounded_rate_for_any_block_size() {
    let key = sampled(RATE, |time| (20.0 * time).fract().powi(3) * (time * 9000.0).sin());
    let sent = messages(key.clone(), "midi=on", 512);
    assert!(sent.len() > 100);
    assert!(sent.array_windows().all(|[a, b]| b.0 - a.0 >= RATE / 200 && a.1 != b.1));
    assert_eq!(sent, messages(key, "midi=on", 37));
}

#[test]
fn scale_rise_and_fall_slow_both_outputs_and_leave_the_duck_alone() {
    let beats = burst(RATE / 2, 1000.0, 0..RATE / 10).repeat(6);
    let key = stereo([beats, vec![0.0; 2 * RATE]].concat());
    let output = |changes: &str| Plugin::render(&key, &key, &settings(changes)).remove(0);
    let level = trundle_dsp::peak(&key[0]);

    let bridged = output("listen=envelope scale=500 fall=400");
    bridged[RATE / 10..3 * RATE].iter().for_each(|&sample| assert_near(sample, level, 0.01));
    // The last beat ends at 2.6 s, and the next is overdue 0.6 s later.
    assert_near(bridged[36 * RATE / 10], 0.1 * level, 0.015);
    assert_near(output("listen=envelope rise=50 link=0")[RATE / 20], 0.9 * level, 0.02);
    assert_eq!(output("scale=500 rise=50 fall=400"), output(""));

    let sent = messages(key[0].clone(), "midi=on scale=500", 512);
    assert!(sent.iter().all(|sent| !(RATE / 10..3 * RATE).contains(&sent.0)), "{sent:?}");
    assert_eq!(sent, messages(key[0].clone(), "midi=on scale=500", 37));
}
