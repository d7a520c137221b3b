//! No value that is set is lost, and each is heard when it should be.

use trundle_dsp::{Id, Settings, gain_to_db};
use trundle_tests::clap::Clap;
use trundle_tests::display::wait_for;
use trundle_tests::host::{Audio, Change, Format, Plugin, Stream, shuffle};
use trundle_tests::in_both_formats;
use trundle_tests::signal::*;
use trundle_tests::vst3::Vst3;

in_both_formats!(the_saved_state_holds_the_last_value_set_in_any_order);

fn the_saved_state_holds_the_last_value_set_in_any_order<F: Format>() {
    for seed in 0..8 {
        shuffle(&mut Plugin::<F>::new(2, &Settings::default()), seed, 120, None);
    }
}

/// What comes out for a constant main at 0 dB, with no key.
fn gains_db(stream: &mut Stream<impl Audio>, frames: usize, changes: &[Change]) -> Vec<f32> {
    let output = stream.run(&stereo(vec![1.0; frames]), &Vec::new(), 4096, changes);
    output[0].iter().map(|&sample| gain_to_db(sample)).collect()
}

fn settled_db(stream: &mut Stream<impl Audio>, changes: &[Change]) -> f32 {
    gains_db(stream, 4096, changes)[4095]
}

#[test]
fn an_edit_under_modulation_that_holds_the_limit_is_heard_when_the_modulation_ends() {
    let mut plugin = Plugin::<Clap>::new(2, &settings("output_gain=24"));
    let mut stream = plugin.activate(RATE as f64);
    let edit = plugin.event(1, Id::OutputGain, "12");
    let modulation = |value: f64| Change { frame: 0, value, is_modulation: true, ..edit };
    assert_near(settled_db(&mut stream, &[modulation(0.3), edit]), 24.0, 0.01);
    assert_near(settled_db(&mut stream, &[modulation(-0.5)]), -12.0, 0.01);
    assert_near(settled_db(&mut stream, &[modulation(0.0)]), 12.0, 0.01);
}

#[test]
fn vst3_automation_is_a_line_between_its_points_and_a_jump_keeps_its_sample() {
    let mut plugin = Plugin::<Vst3>::new(2, &settings("lookahead=0"));
    let mut stream = plugin.activate(RATE as f64);
    let fade = [1, 2, 3, 4]
        .map(|block| plugin.event(4096 * block - 1, Id::OutputGain, &format!("-{}", 6 * block)));
    settled_db(&mut stream, &[]);
    let gains = gains_db(&mut stream, 4 * 4096, &fade);
    let off = |(frame, gain): (usize, &f32)| (gain + 24.0 * (frame + 1) as f32 / 16_384.0).abs();
    let worst = gains.iter().enumerate().map(off).fold(0.0, f32::max);
    // The glide rounds each block's end, past which the line is not known.
    assert!(worst < 0.7, "{worst} dB off the line");

    let before = settled_db(&mut stream, &[]);
    let jump = [plugin.event(999, Id::OutputGain, "-24"), plugin.event(1000, Id::OutputGain, "0")];
    assert_eq!(
        gains_db(&mut stream, 4096, &jump).iter().position(|&gain| gain != before),
        Some(1000)
    );
}

#[test]
fn vst3_saves_a_value_that_trails_automation_at_once_and_plays_it_once_that_has_ended() {
    let mut plugin = Plugin::<Vst3>::new(2, &Settings::default());
    let mut stream = plugin.activate(RATE as f64);
    let [older, newer] = ["-6", "-12"].map(|text| plugin.event(0, Id::OutputGain, text));
    // Only a stall of half a second between these two blocks could let the older value in.
    wait_for("automation to be left alone", || {
        settled_db(&mut stream, &[newer]);
        plugin.format.set(&[older]);
        assert_eq!(plugin.text(Id::OutputGain), "-6.0 dB");
        (settled_db(&mut stream, &[]) < -11.99).then_some(())
    });
    wait_for("the value to be heard", || (settled_db(&mut stream, &[]) > -6.01).then_some(()));
}

#[test]
fn a_sidechain_that_the_host_has_switched_off_does_not_duck() {
    let mut plugin = Plugin::<Vst3>::new(2, &Settings::default());
    let loud = stereo(vec![1.0; RATE / 2]);
    for (is_active, gain_db) in [(false, 0.0), (true, -18.0)] {
        plugin.format.activate_key(is_active);
        let mut stream = plugin.activate(RATE as f64);
        assert_near(peak_db(&stream.run(&loud, &loud, 512, &[])[0][RATE / 4..]), gain_db, 0.01);
        plugin.deactivate(stream);
    }
}
