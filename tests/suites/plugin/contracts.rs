//! What each format's specification asks of a plugin, and what it allows a host.

use clack_extensions::render::{PluginRender, RenderMode};
use trundle_dsp::{Id, Kind, Settings};
use trundle_tests::clap::Clap;
use trundle_tests::host::{Audio, Change, Format, Plugin, Ports, Stream};
use trundle_tests::in_both_formats;
use trundle_tests::signal::*;
use trundle_tests::vst3::{Habits, Vst3};

in_both_formats! {
    there_is_no_parameter_past_the_last,
    choices_are_marked_as_lists,
    state_with_another_lookahead_is_announced_before_any_audio,
    changes_count_with_no_audio_past_the_block_and_among_nonsense,
    an_instance_may_go_with_automation_fresh_while_another_stays,
}

fn plugin<F: Format>() -> Plugin<F> {
    Plugin::new(2, &Settings::default())
}

/// How late a click comes out.
fn delay(stream: &mut Stream<impl Audio>, changes: &[Change]) -> usize {
    let mut click = stereo(vec![0.0; 4000]);
    click[0][100] = 1.0;
    stream.run(&click, &Vec::new(), 256, changes)[0]
        .iter()
        .position(|&sample| sample == 1.0)
        .unwrap()
        - 100
}

fn there_is_no_parameter_past_the_last<F: Format>() {
    let mut plugin = plugin::<F>();
    assert_eq!(
        [Id::ALL.len(), usize::MAX].map(|index| plugin.format.describe(index)),
        [None, None]
    );
}

fn choices_are_marked_as_lists<F: Format>() {
    let mut plugin = plugin::<F>();
    for &id in Id::ALL {
        let is_choice = matches!(id.parameter().kind, Kind::Choice(_));
        assert_eq!(plugin.format.is_list(id as usize), is_choice, "{id:?}");
    }
}

fn state_with_another_lookahead_is_announced_before_any_audio<F: Format>() {
    let mut plugin = plugin::<F>();
    let _stream = plugin.activate(RATE as f64);
    plugin.take_restarts();
    assert!(plugin.load(&Plugin::<F>::new(2, &settings("lookahead=5")).save()));
    assert_eq!(plugin.take_restarts(), 1);
}

fn changes_count_with_no_audio_past_the_block_and_among_nonsense<F: Format>() {
    let mut plugin = plugin::<F>();
    let (mut stream, silence) = (plugin.activate(RATE as f64), || stereo(vec![0.0; 64]));
    let ratio = plugin.event(0, Id::Ratio, "8");
    // SAFETY: there are no channels.
    unsafe { stream.process_ports(Ports { inputs: &[], outputs: &[], frames: 0 }, &[ratio]) };
    let changes = [
        Change { value: f64::NAN, ..ratio },
        Change { number: 12_345, ..ratio },
        Change { value: 1e30, ..plugin.event(9, Id::Mode, "Duck") },
        plugin.event(1000, Id::Knee, "3"),
    ];
    stream.process(&mut silence(), &mut silence(), &mut silence(), &changes);
    assert_eq!(plugin.settings(), settings("ratio=8 mode=flatten knee=3"));
}

fn an_instance_may_go_with_automation_fresh_while_another_stays<F: Format>() {
    let mut staying = plugin::<F>();
    for _ in 0..100 {
        let mut going = plugin::<F>();
        let mut stream = going.activate(RATE as f64);
        let step = going.event(0, Id::Ratio, "2");
        let ramp: Vec<Change> =
            (0..400).map(|frame| Change { frame, value: frame as f64 / 400.0, ..step }).collect();
        std::thread::scope(|scope| _ = scope.spawn(|| delay(&mut stream, &ramp)));
        going.deactivate(stream);
    }
    assert_eq!(delay(&mut staying.activate(RATE as f64), &[]), 960);
}

#[test]
fn clap_takes_one_activation_to_insert_and_one_more_for_a_lookahead() {
    let mut plugin = plugin::<Clap>();
    let mut stream = plugin.activate(44_100.0);
    let render: PluginRender = plugin.format.extension();
    render.set(&plugin.format.handle(), RenderMode::Offline).unwrap();
    assert_eq!((delay(&mut stream, &[]), plugin.latency(), plugin.take_restarts()), (882, 882, 0));

    let changes = [plugin.event(50, Id::Lookahead, "5"), plugin.event(900, Id::Lookahead, "40")];
    assert_eq!(delay(&mut stream, &changes), 882);
    stream.reset();
    assert_eq!((delay(&mut stream, &[]), plugin.take_restarts()), (882, 1));

    plugin.deactivate(stream);
    let mut stream = plugin.activate(44_100.0);
    assert_eq!(
        (delay(&mut stream, &[]), plugin.latency(), plugin.take_restarts()),
        (1764, 1764, 0)
    );
}

#[test]
fn vst3_has_its_tail_and_latency_before_any_audio() {
    let mut plugin = plugin::<Vst3>();
    assert!(plugin.format.tail() > 1920);
    let mut stream = plugin.activate(96_000.0);
    assert!(plugin.format.tail() > 3840);
    assert!(plugin.load(&Plugin::<Vst3>::new(2, &settings("lookahead=5 midi=on")).save()));
    assert_eq!(
        (plugin.latency(), plugin.format.tail(), delay(&mut stream, &[])),
        (480, u32::MAX, 480)
    );
}

/// With no run loop, the first chance to tell the host is its next call on the UI thread.
#[test]
fn vst3_keeps_the_old_latency_until_it_can_tell_the_host_on_the_ui_thread() {
    for shares_run_loop in [false, cfg!(target_os = "linux")] {
        let habits = Habits { shares_run_loop, ..Habits::default() };
        let mut plugin = Plugin::made_by(
            |witness| Vst3::with_habits(witness, habits),
            [2, 2],
            &Settings::default(),
        );
        let (mut stream, change) =
            (plugin.activate(RATE as f64), plugin.event(0, Id::Lookahead, "5"));
        plugin.take_restarts();
        assert_eq!(
            std::thread::scope(|scope| scope
                .spawn(|| delay(&mut stream, &[change]))
                .join()
                .unwrap()),
            960
        );
        if shares_run_loop {
            plugin.idle()
        } else {
            plugin.format.set(&[change])
        }
        assert_eq!(
            (plugin.take_restarts(), delay(&mut stream, &[]), plugin.latency()),
            (1, 240, 240)
        );
    }
}

#[test]
fn vst3_state_loads_from_a_stream_that_cannot_seek_and_with_padding() {
    let (habits, wanted) =
        (Habits { pipes_state: true, ..Habits::default() }, settings("ratio=9 mode=follow"));
    let mut plugin =
        Plugin::made_by(|witness| Vst3::with_habits(witness, habits), [2, 2], &Settings::default());
    let state = Plugin::<Vst3>::new(2, &wanted).save();
    assert!(!plugin.load(&state[..state.len() - 1]) && !plugin.load(&[]));
    assert_eq!(plugin.settings(), Settings::default());
    assert!(plugin.load(&[state, vec![0; 3]].concat()));
    assert_eq!(plugin.settings(), wanted);
}

#[test]
fn vst3_gives_claps_audio_and_midi_under_automation() {
    type Messages = Vec<(usize, [u8; 3])>;
    fn run<F: Format>() -> (Vec<Vec<f32>>, Messages) {
        let (mut plugin, (main, key)) = (Plugin::<F>::new(2, &settings("midi=on")), music(RATE));
        // In VST3 a jump takes two points.
        let changes = [
            (699, Id::OutputGain, "0"),
            (700, Id::OutputGain, "-6"),
            (700, Id::Threshold, "-24"),
            (701, Id::Threshold, "-50"),
            (899, Id::OutputGain, "-6"),
            (900, Id::OutputGain, "3"),
            (9001, Id::Mode, "Follow"),
        ]
        .map(|(frame, id, text)| plugin.event(frame, id, text));
        let mut stream = plugin.activate(RATE as f64);
        (stream.run(&main, &key, 1000, &changes), stream.midi)
    }
    let clap = run::<Clap>();
    assert!(clap.1.len() > 20 && run::<Vst3>() == clap);
}
