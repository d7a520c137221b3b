//! Loudness, its meter and the ceiling.

use std::f64::consts::{PI, TAU};

use ebur128::{Channel, EbuR128, Mode};
use trundle_dsp::{Demo, Layout, Meter, db_to_gain, gain_to_db, peak};
use trundle_files::Block;
use trundle_tests::clap::Plugin;
use trundle_tests::corpus::talk::{Figures, at, gain_db, in_room, lufs, meter, talker};
use trundle_tests::signal::*;

const PODCAST: &str = "mode=flatten target_lufs=-16 ceiling=-1";

fn level(take: &[f32]) -> Vec<f32> {
    Plugin::render(&vec![take.to_vec()], &Block::new(), &settings(PODCAST)).remove(0)
}

/// Seconds of a 1 kHz tone at each level.
fn tones(parts: &[(f64, f32)]) -> Vec<f32> {
    let tone = |&(seconds, db): &(f64, f32)| {
        sine((seconds * RATE as f64) as usize, 1000.0, db_to_gain(db).into())
    };
    parts.iter().flat_map(tone).collect()
}

#[test]
fn the_meter_reads_the_tones_of_ebu_tech_3341() {
    for (parts, wanted) in [
        (&[(20.0, -23.0)][..], -23.0),
        (&[(20.0, -33.0)], -33.0),
        (&[(10.0, -36.0), (60.0, -23.0), (10.0, -36.0)], -23.0),
        (&[(10.0, -72.0), (10.0, -36.0), (60.0, -23.0), (10.0, -36.0), (10.0, -72.0)], -23.0),
        (&[(20.0, -26.0), (20.1, -20.0), (20.0, -26.0)], -23.0),
    ] {
        assert_near(meter(&stereo(tones(parts))).integrated_lufs().unwrap(), wanted, 0.1);
    }
    assert_near(
        meter(&stereo(tones(&[(1.34, -20.0), (1.66, -30.0)].repeat(5)))).short_term_lufs(),
        -23.0,
        0.1,
    );

    let mut layout = Layout::new(6, 0);
    layout.speakers = 0x3f;
    let mut surround = Meter::new(RATE as f32, layout).unwrap();
    surround.process(&[-28.0, -28.0, -24.0, 0.0, -30.0, -30.0].map(|db| tones(&[(20.0, db)])));
    assert_near(surround.integrated_lufs().unwrap(), -23.0, 0.1);

    // Its tolerance for a true peak is from -0.4 to +0.2 dB.
    for (part, degrees, level) in
        [(4.0, 0.0, 0.5), (4.0, 45.0, 0.5), (6.0, 60.0, 0.5), (8.0, 67.5, 0.5), (4.0, 45.0, 1.41)]
    {
        let fade = |time: f64| (100.0 * time.min(1.0 - time)).min(1.0);
        let tone = sampled(RATE, |time| {
            fade(time) * level * (TAU * time * RATE as f64 / part + degrees * PI / 180.0).sin()
        });
        assert_near(meter(&[tone]).true_peak_db(), gain_to_db(level as f32) - 0.1, 0.3);
    }
}

#[test]
fn the_meter_agrees_with_the_ebur128_crate_at_any_rate_and_layout() {
    use Channel::*;
    let layouts: [(u64, &[Channel]); 4] = [
        (0, &[Center]),
        (0x33, &[Left, Right, LeftSurround, RightSurround]),
        (0x60f, &[Left, Right, Center, Unused, Mp090, Mm090]),
        (0x63f, &[Left, Right, Center, Unused, Mp135, Mm135, Mp090, Mm090]),
    ];
    for (rate, (speakers, places)) in [8_000, 44_100, 48_000, 96_000].into_iter().zip(layouts) {
        let channels: Block =
            (0..places.len() as u64).map(|seed| talker(seed, 60.0 + 70.0 * seed as f64)).collect();
        let mut peer =
            EbuR128::new(places.len() as u32, rate, Mode::I | Mode::S | Mode::TRUE_PEAK).unwrap();
        peer.set_channel_map(places).unwrap();
        peer.add_frames_planar_f32(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>())
            .unwrap();
        let mut layout = Layout::new(places.len(), 0);
        layout.speakers = speakers;
        let mut meter = Meter::new(rate as f32, layout).unwrap();
        meter.process(&channels);
        // It scales the high-pass by the rate, which at 8 kHz is worth 0.2 dB.
        let slack = if rate < 44_100 { 0.25 } else { 0.03 };
        assert_near(
            meter.integrated_lufs().unwrap(),
            peer.loudness_global().unwrap() as f32,
            slack,
        );
        let highest = (0..places.len() as u32)
            .map(|channel| peer.true_peak(channel).unwrap())
            .fold(0.0, f64::max);
        assert_near(meter.true_peak_db(), gain_to_db(highest as f32), 0.05);
    }
}

#[test]
fn talkers_are_brought_to_the_target_and_knocks_and_pauses_are_left_alone() {
    let figures = Figures::of([&talker(1, 190.0), &talker(2, 105.0)], level);
    let Figures { off_target, turns_apart, first_second, after_a_knock, room_lifted, over_ceiling } =
        figures;
    // These syllables differ by 8 dB among themselves, so a quieter talker shows later than a real one.
    assert!(off_target < 1.5 && turns_apart < 3.5 && first_second < 3.0, "{figures:?}");
    assert!(after_a_knock < 0.2 && room_lifted < 2.0 && over_ceiling < 0.02, "{figures:?}");
}

#[test]
fn a_plosive_leaves_no_hole_and_a_breath_is_not_lifted() {
    let speech = at(&talker(3, 120.0), -30.0);
    let breath: Vec<f32> = noise(RATE / 2, 5).iter().map(|sample| 0.012 * sample).collect();
    let clean = in_room(&[&speech, &[0.0; RATE / 4], &breath, &[0.0; RATE / 4], &speech]);
    let mut popped = clean.clone();
    let pop = sampled(RATE / 12, |time| 0.7 * (12.0 * PI * time).sin() * (TAU * 60.0 * time).sin());
    popped[6 * RATE..].iter_mut().zip(pop).for_each(|(take, pop)| *take += pop);
    let after = level(&clean);
    // It lasts four times as long as a knock, and in the middle of a word it counts as a loud syllable.
    assert_near(gain_db(&after, &level(&popped), [6.4, 9.0]), 0.0, 2.0);
    // The gain still rises for as long as a last consonant could take.
    assert!(gain_db(&clean, &after, [12.3, 12.7]) < gain_db(&clean, &after, [11.9, 12.0]) + 1.5);
}

#[test]
fn a_drum_loop_does_not_pump_and_a_fade_still_fades() {
    let Demo { main: [music, _], key: kick } = Demo::new(RATE as f32);
    let hat = |frame: usize| 0.15 * (-((frame % 6000) as f32) / 900.0).exp();
    let drums: Vec<f32> = kick
        .iter()
        .zip(noise(kick.len(), 1))
        .enumerate()
        .map(|(frame, (kick, hiss))| kick + hiss * hat(frame))
        .collect();
    for sound in [drums, music] {
        let fade = |frame: usize| db_to_gain(-5.0 * (frame as f32 / RATE as f32 - 16.0).max(0.0));
        let take: Vec<f32> = at(&sound, -28.0)
            .repeat(3)
            .iter()
            .enumerate()
            .map(|(frame, sample)| sample * fade(frame))
            .collect();
        // At this target the ceiling leaves the kicks alone.
        let lower = settings("mode=flatten target_lufs=-20 ceiling=-1");
        let after = Plugin::render(&vec![take.clone()], &Block::new(), &lower).remove(0);
        let gains: Vec<f32> = (80..235)
            .map(|tenth| gain_db(&take, &after, [0.1 * tenth as f32, 0.1 * (tenth + 1) as f32]))
            .collect();
        assert_near(gains[79], 8.0, 1.0);
        assert!(gains[..80].iter().all(|gain| (gain - gains[79]).abs() < 0.75), "{gains:?}");
        assert!(gains[80..].iter().all(|gain| gain - gains[79] < 2.0), "{gains:?}");
    }
}

#[test]
fn follow_keeps_a_voice_over_the_music() {
    let music = at(&Demo::new(RATE as f32).main[0], -30.0);
    let key = vec![[music.repeat(3), at(&music, -20.0).repeat(3)].concat()];
    let voice = vec![at(&talker(4, 150.0), -33.0).repeat(4)];
    let output = Plugin::render(&voice, &key, &settings("mode=follow over_key=8")).remove(0);
    assert_near(lufs(&output[12 * RATE..24 * RATE]), -22.0, 1.0);
    assert_near(lufs(&output[36 * RATE..]), -12.0, 1.0);
}

#[test]
fn a_bass_that_is_held_6_db_down_stays_clean() {
    for changes in [
        "amount=0",
        "amount=0 loudness=on",
        "amount=0 lookahead=0",
        "amount=0 speed=500 lookahead=5",
    ] {
        let main = stereo(sine(3 * RATE, 41.0, 1.0));
        let output =
            Plugin::render(&main, &main, &settings(&format!("mode=flatten ceiling=-6 {changes}")));
        let second = &output[0][RATE..2 * RATE];
        assert_near(level_at(second, 41.0), -6.0, 0.01);
        let clean = sine(RATE, 41.0, db_to_gain(level_at(second, 41.0)).into());
        let rest =
            second.iter().zip(clean).map(|(sample, clean)| (sample - clean).powi(2)).sum::<f32>();
        assert!((rest / (0.125 * RATE as f32)).sqrt() < 1e-4, "{changes}");
    }
}

#[test]
fn nothing_passes_the_ceiling_and_what_is_well_under_it_keeps_its_bits() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut channel = || {
        let mut burst = |_| {
            let (hz, level, phase) =
                (30.0 * 500f64.powf(random.f64()), 0.01f64.powf(random.f64()), random.f64());
            sampled(random.usize(200..9000), |time| level * (TAU * (hz * time + phase)).sin())
        };
        (0..80).flat_map(&mut burst).take(4 * RATE).collect::<Vec<f32>>()
    };
    let main = vec![channel(), channel()];
    for mode in [
        "target_lufs=-6",
        "target=0",
        "target=0 speed=800 link=0",
        "target=-3 channels=side",
        "mix=60 output_gain=9 link=40",
    ] {
        for lookahead in [0, 5, 20, 40] {
            let changes = format!("mode=flatten ceiling=-3 lookahead={lookahead} {mode}");
            let output = Plugin::render(&main, &main, &settings(&changes));
            let highest_db = match lookahead {
                0 => gain_to_db(peak(&output.concat())),
                _ => meter(&output).true_peak_db(),
            };
            // A gain that moves within a millisecond moves the wave between the samples a little.
            assert!((-3.6..-2.9).contains(&highest_db), "{changes}: {highest_db}");
        }
    }
    let take = vec![at(&talker(1, 190.0), -30.0)];
    let [free, limited] = ["", "ceiling=-1"].map(|more| {
        Plugin::render(&take, &take, &settings(&format!("mode=flatten target_lufs=-26 {more}")))
    });
    assert!(free == limited && (lufs(&free[0]) + 26.0).abs() < 1.0);
}

#[test]
fn the_lfe_of_a_surround_bus_has_no_say() {
    let speech = at(&talker(1, 190.0), -30.0);
    let mut main = vec![vec![0.0; speech.len()]; 6];
    (main[2], main[3]) = (speech.clone(), sine(speech.len(), 80.0, 0.1));
    let output = Plugin::render(&main, &Block::new(), &settings("mode=flatten target_lufs=-23"));
    assert_near(lufs(&output[2]), -23.0, 1.0);
}
