//! The editor inside the test hosts, on X11.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use trundle_dsp::{Id, Settings};
use trundle_tests::built::{bundle, python};
use trundle_tests::clap::Clap;
use trundle_tests::display::{Display, Running, Stop, wait_for};
use trundle_tests::host::{Format, Plugin};
use trundle_tests::in_both_formats;
use trundle_tests::places::*;
use trundle_tests::signal::*;
use trundle_tests::vst3::{Habits, Vst3};

in_both_formats! {
    editors_reopen_resize_and_work_side_by_side_without_changing_the_sound,
    an_edit_takes_effect_while_the_host_passes_no_audio,
    edits_come_in_order_with_the_midi,
    a_knobs_menu_leads_to_the_hosts,
    frames_are_drawn_only_while_something_can_be_seen_to_move,
    the_first_size_is_right_at_the_screens_scale_and_at_the_hosts,
    a_scaled_editor_draws_though_it_is_shown_late,
    the_grip_resizes_a_window_that_may_not_resize_itself,
    the_interface_scale_grows_the_window_and_is_saved,
    the_parent_may_go_first_and_in_the_middle_of_a_drag,
    a_state_saved_at_another_scale_has_the_host_resize_an_open_editor,
    a_scale_that_comes_after_the_size_has_the_host_resize_its_frame,
    a_panic_closes_the_editor_and_leaves_the_host_and_the_sound_running,
}

pub fn plugin<F: Format>() -> Plugin<F> {
    Plugin::new(2, &Settings::default())
}

/// Opens the editor in `frame`. Returns its window and the height of its threshold line.
pub fn open<F: Format>(plugin: &mut Plugin<F>, display: &Display, frame: u32) -> (u32, usize) {
    plugin.format.create_editor(None);
    attach(plugin, display, frame)
}

fn attach<F: Format>(plugin: &mut Plugin<F>, display: &Display, frame: u32) -> (u32, usize) {
    plugin.format.attach_editor(frame as _);
    wait_for("the editor", || {
        plugin.idle();
        display.editor(frame)
    })
}

fn close<F: Format>(plugin: &mut Plugin<F>, display: &Display, frame: u32) {
    plugin.format.close_editor();
    assert_eq!(display.child(frame), None, "the window has outlived the call that closes it");
}

#[track_caller]
pub fn until<F: Format>(
    plugin: &mut Plugin<F>,
    what: &str,
    mut is_so: impl FnMut(&mut Plugin<F>) -> bool,
) {
    wait_for(what, || {
        plugin.idle();
        is_so(plugin).then_some(())
    });
}

fn editors_reopen_resize_and_work_side_by_side_without_changing_the_sound<F: Format>() {
    let display = Display::for_this_process(96);
    let frames = [display.frame(0), display.frame(1200)];
    let [mut first, mut second] = [0, 1].map(|_| plugin::<F>());
    let mut streams = [first.activate(RATE as f64), second.activate(RATE as f64)];
    let (main, key) = music(RATE / 10);
    let expected = streams[0].run(&main, &key, 480, &[]);
    let is_over = AtomicBool::new(false);

    std::thread::scope(|scope| {
        let _stop = Stop(&is_over);
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                streams[0].reset();
                assert_eq!(difference(&streams[0].run(&main, &key, 480, &[]), &expected), 0.0);
                streams[1].run(&main, &key, 480, &[]);
                std::thread::sleep(Duration::from_millis(50));
            }
        });
        for _ in 0..25 {
            open(&mut first, &display, frames[0]);
            close(&mut first, &display, frames[0]);
        }

        let (window, _) = open(&mut first, &display, frames[0]);
        let (other, line) = open(&mut second, &display, frames[1]);
        display.drag(other, [400, line], [400, line - 28]);
        until(&mut second, "the second threshold to move", |second| {
            second.settings().threshold_db > -12.0
        });
        assert_eq!(first.text(Id::Threshold), "-24.0 dB");
        close(&mut second, &display, frames[1]);

        assert_eq!(first.format.resize_editor([950, 10]), [950, 580]);
        until(&mut first, "the new size", |_| {
            display.picture(window).is_some_and(|picture| picture.size == [950, 580])
        });
        assert_eq!(
            first.heard().asked_size,
            None,
            "the host was asked for the size that it had set"
        );
        close(&mut first, &display, frames[0]);
        assert!(second.load(&first.save()));
        let (restored, _) = open(&mut second, &display, frames[1]);
        assert_eq!(display.picture(restored).unwrap().size, [950, 580]);
        close(&mut second, &display, frames[1]);
    });
}

fn an_edit_takes_effect_while_the_host_passes_no_audio<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    let (frame, mut stream) = (display.frame(0), plugin.activate(RATE as f64));
    let (window, line) = open(&mut plugin, &display, frame);
    display.drag(window, [400, line], [400, line - 28]);
    until(&mut plugin, "the line to move", |_| {
        display.editor(frame).is_some_and(|moved| moved.1.abs_diff(line - 28) <= 2)
    });
    let threshold_db = plugin.settings().threshold_db;
    assert!(threshold_db > -12.0);

    let output = stream.run(&stereo(vec![1.0; RATE / 2]), &stereo(vec![1.0; RATE / 2]), 512, &[]);
    assert_near(peak_db(&output[0][RATE / 4..]), 0.75 * threshold_db, 0.1);
    until(&mut plugin, "the host to hear", |plugin| plugin.heard().finished_gestures == 1);
    let (number, position) = plugin.heard().last_edit.unwrap();
    assert_eq!(number, plugin.number(Id::Threshold));
    assert_near(72.0 * position as f32 - 72.0, threshold_db, 0.06);
}

fn a_knobs_menu_leads_to_the_hosts<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    let (window, _) = open(&mut plugin, &display, display.frame(0));
    let [x, y] = RANGE_KNOB;
    display.xdotool(&format!("mousemove --window {window} {x} {y} click --delay 0 3"));
    display.click(window, HOSTS_MENU);
    until(&mut plugin, "the host's menu", |plugin| plugin.heard().menu.is_some());
    let (number, place) = plugin.heard().menu.unwrap();
    assert_eq!(number, plugin.number(Id::Range));
    assert!((0..2).all(|axis| place[axis].abs_diff(HOSTS_MENU[axis] as i32) < 50), "{place:?}");
}

fn edits_come_in_order_with_the_midi<F: Format>() {
    let (display, mut plugin) =
        (Display::for_this_process(96), Plugin::<F>::new(2, &settings("midi=on")));
    let mut stream = plugin.activate(RATE as f64);
    let (window, line) = open(&mut plugin, &display, display.frame(0));
    display.drag(window, [400, line], [400, line - 30]);
    let (main, key) = music(8192);
    until(&mut plugin, "the host to hear", |plugin| {
        stream.reset();
        stream.run(&main, &key, 8192, &[]);
        plugin.heard().finished_gestures == 1
    });
    assert!(stream.midi.iter().any(|message| message.0 > 0));
}

#[test]
fn the_lookahead_changes_in_a_host_that_echoes_no_edit() {
    let display = Display::for_this_process(96);
    let habits = Habits { echoes: false, shares_run_loop: false, ..Habits::default() };
    let mut plugin =
        Plugin::made_by(|witness| Vst3::with_habits(witness, habits), [2, 2], &Settings::default());
    let mut stream = plugin.activate(RATE as f64);
    plugin.take_restarts();
    let (window, _) = open(&mut plugin, &display, display.frame(0));
    display.click(window, LOOKAHEAD_MENU);
    display.click(window, NO_LOOKAHEAD);
    until(&mut plugin, "a restart", |plugin| plugin.take_restarts() == 1);
    let (main, _) = music(2000);
    assert_eq!(difference(&stream.run(&main, &Vec::new(), 512, &[]), &main), 0.0);
    assert_eq!(plugin.latency(), 0);
}

fn frames_are_drawn_only_while_something_can_be_seen_to_move<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    let (frame, mut stream) = (display.frame(0), plugin.activate(RATE as f64));
    let (window, _) = open(&mut plugin, &display, frame);
    display.watch_frames(window);
    let (music, silence) = (music(RATE / 10).1, stereo(vec![0.0; RATE / 10]));
    // Plays for a second, and counts the frames.
    let mut play = |audio: &Vec<Vec<f32>>| {
        for _ in 0..20 {
            stream.run(audio, audio, 480, &[]);
            plugin.idle();
            std::thread::sleep(Duration::from_millis(50));
        }
        display.take_frames()
    };

    wait_for("frames", || (play(&music) > 3).then_some(()));
    wait_for("rest in silence", || (play(&silence) == 0).then_some(()));
    wait_for("frames again", || (play(&music) > 3).then_some(()));
    display.xdotool(&format!("windowunmap --sync {frame}"));
    wait_for("rest while hidden", || (play(&music) == 0).then_some(()));
    display.xdotool(&format!("windowmap --sync {frame}"));
    wait_for("frames once shown", || (play(&music) > 3).then_some(()));
}

fn the_first_size_is_right_at_the_screens_scale_and_at_the_hosts<F: Format>() {
    let mut lines = Vec::new();
    for (dots_per_inch, scale) in [(192, None), (96, Some(2.0)), (144, Some(2.0))] {
        let (display, mut plugin) = (Display::for_this_process(dots_per_inch), plugin::<F>());
        assert_eq!(plugin.format.create_editor(scale), [2240, 1480]);
        let (window, line) = attach(&mut plugin, &display, display.frame_of(0, [2300, 1500]));
        assert_eq!(display.picture(window).unwrap().size, [2240, 1480]);
        assert_eq!(plugin.format.editor_size(), [2240, 1480]);
        lines.push(line);
        plugin.format.close_editor();
    }
    assert_eq!(lines, [lines[0]; 3], "the contents are not at the same scale");
}

/// A window manager, an XEmbed socket or a busy machine can each hold a new window back.
fn a_scaled_editor_draws_though_it_is_shown_late<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    let frame = display.frame_of(0, [1400, 925]);
    display.overrule_children(frame);
    plugin.format.create_editor(Some(1.25));
    plugin.format.attach_editor(frame as _);
    until(&mut plugin, "the window to ask", |_| display.take_map_request());
    assert_eq!(display.child(frame), None);
    display.show_children(frame);
    until(&mut plugin, "the editor", |_| display.editor(frame).is_some());
}

/// Ardour's frame is a GTK socket, which overrules its child.
fn the_grip_resizes_a_window_that_may_not_resize_itself<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    let frame = display.frame(0);
    let (window, _) = open(&mut plugin, &display, frame);
    display.overrule_children(frame);
    display.drag(window, GRIP, [1152, 792]);
    until(&mut plugin, "the host to be asked", |plugin| {
        plugin.heard().asked_size == Some([1160, 800])
    });
}

fn the_interface_scale_grows_the_window_and_is_saved<F: Format>() {
    let (display, [mut first, mut second]) =
        (Display::for_this_process(96), [0, 1].map(|_| plugin::<F>()));
    let frame = display.frame_of(0, [2300, 1500]);
    let (window, line) = open(&mut first, &display, frame);
    display.click(window, SCALE_MENU);
    display.click(window, LARGER_SCALE);
    until(&mut first, "the window to grow", |plugin| plugin.format.editor_size() == [1680, 1110]);
    until(&mut first, "its contents to grow", |_| {
        display.editor(frame).is_some_and(|grown| grown.1.abs_diff(line * 3 / 2) <= 2)
    });
    assert_eq!(first.format.resize_editor([100, 100]), [1320, 870]);
    close(&mut first, &display, frame);
    assert!(second.load(&first.save()));
    let (window, _) = open(&mut second, &display, frame);
    assert_eq!(display.picture(window).unwrap().size, [1320, 870]);
}

/// JUCE needs the event, or it may crash when the editor is next closed.
#[test]
fn the_host_is_woken_after_a_resize_and_then_left_in_peace() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<Vst3>());
    let (window, _) = open(&mut plugin, &display, display.frame(0));
    display.watch_properties(window);
    plugin.format.resize_editor([1000, 660]);
    let mut changes = 0;
    // The first may be the window library's own.
    until(&mut plugin, "events", |_| {
        changes += display.take_property_changes();
        changes >= 3
    });
    wait_for("peace", || {
        std::thread::sleep(Duration::from_millis(500));
        (display.take_property_changes() == 0).then_some(())
    });
}

#[test]
fn the_window_goes_under_its_opening_size_by_ardours_rule() {
    let display = Display::for_this_process(96);
    let habits = Habits { is_ardour: true, ..Habits::default() };
    let mut plugin =
        Plugin::made_by(|witness| Vst3::with_habits(witness, habits), [2, 2], &Settings::default());
    open(&mut plugin, &display, display.frame(0));
    assert_eq!(plugin.format.editor_size(), [1120, 740]);
    assert_eq!(plugin.format.resize_editor([100, 100]), [880, 580]);
    let smallest = plugin.save();
    assert!(plugin.load(&enlarged(&smallest)));
    until(&mut plugin, "it to grow", |plugin| plugin.format.editor_size() == [1320, 870]);
    plugin.format.close_editor();

    plugin.format.create_editor(None);
    attach(&mut plugin, &display, display.frame_of(0, [1400, 900]));
    assert!(plugin.load(&smallest));
    until(&mut plugin, "it to shrink", |plugin| plugin.format.editor_size() == [880, 580]);
}

/// `state` as it would be at a scale of 150 %. Its length, which CLAP's holds, is the same.
fn enlarged(state: &[u8]) -> Vec<u8> {
    let (mut state, scale) = (state.to_vec(), br#"scale\":1.0"#);
    let place = state.windows(scale.len()).position(|window| window == scale).unwrap();
    state[place + scale.len() - 1] = b'5';
    state
}

fn a_state_saved_at_another_scale_has_the_host_resize_an_open_editor<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    let (window, _) = open(&mut plugin, &display, display.frame_of(0, [1400, 900]));
    let state = enlarged(&plugin.save());
    assert!(plugin.load(&state));
    until(&mut plugin, "the host to be asked", |plugin| {
        plugin.heard().asked_size == Some([1320, 870])
    });
    assert_eq!(display.picture(window).unwrap().size, [1320, 870]);
}

/// Steinberg's own host calls in this order.
fn a_scale_that_comes_after_the_size_has_the_host_resize_its_frame<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    assert_eq!(plugin.format.create_editor(None), [1120, 740]);
    plugin.format.scale_editor(1.5);
    attach(&mut plugin, &display, display.frame_of(0, [1700, 1200]));
    until(&mut plugin, "the host to be asked", |plugin| {
        plugin.heard().asked_size == Some([1680, 1110])
    });
}

fn a_panic_closes_the_editor_and_leaves_the_host_and_the_sound_running<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    let (frame, mut stream) = (display.frame(0), plugin.activate(RATE as f64));
    let (main, key) = music(RATE / 10);
    let expected = stream.run(&main, &key, 480, &[]);
    let (window, _) = open(&mut plugin, &display, frame);
    let drill = display.set_variable("TRUNDLE_PANIC_ON_CLICK", "1");
    display.click(window, RANGE_KNOB);
    until(&mut plugin, "the window to go", |_| display.child(frame).is_none());
    drop(drill);
    stream.reset();
    assert_eq!(difference(&stream.run(&main, &key, 480, &[]), &expected), 0.0);
    if std::any::type_name::<F>().ends_with("Clap") {
        until(&mut plugin, "the host to be told", |plugin| plugin.heard().is_editor_closed);
    }

    plugin.format.close_editor();
    let (window, line) = open(&mut plugin, &display, frame);
    display.drag(window, [400, line], [400, line - 28]);
    until(&mut plugin, "a new editor to work", |plugin| plugin.settings().threshold_db > -12.0);
}

#[test]
fn clap_offers_no_editor_where_none_could_open() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<Clap>());
    assert!(plugin.format.has_editor());
    let _headless = display.set_variable("DISPLAY", "");
    assert!(!plugin.format.has_editor());
}

#[test]
fn vst3_offers_its_view_with_no_display_and_refuses_to_attach_it() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<Vst3>());
    let _headless = display.set_variable("DISPLAY", "");
    assert_eq!(plugin.format.create_editor(None), [1120, 740]);
    assert!(!plugin.format.try_to_attach(display.frame(0) as _));
    assert!(!plugin.format.has_editor(), "the host is not left to show its own controls");
}

fn the_parent_may_go_first_and_in_the_middle_of_a_drag<F: Format>() {
    let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
    for is_parent_first in [false, true] {
        let frame = display.frame(0);
        let (window, line) = open(&mut plugin, &display, frame);
        display.xdotool(&format!(
            "mousemove --window {window} 400 {line} mousedown 1 mousemove_relative 0 9"
        ));
        until(&mut plugin, "the drag", |plugin| plugin.heard().held.len() == 1);
        if is_parent_first {
            display.destroy(frame);
            // This waits for nothing: the editor is left to draw into the void, and may or may not notice.
            std::thread::sleep(Duration::from_millis(500));
        }
        plugin.format.close_editor();
        until(&mut plugin, "the drag to end", |plugin| plugin.heard().held.is_empty());
        display.xdotool("mouseup 1");
    }
}

#[test]
fn the_editor_opens_in_a_clap_host_with_no_extensions() {
    let display = Display::for_this_process(96);
    let mut plugin = Plugin::made_by(Clap::bare, [2, 2], &Settings::default());
    let (window, line) = open(&mut plugin, &display, display.frame(0));
    display.drag(window, [400, line], [400, line - 28]);
    until(&mut plugin, "the threshold to move", |plugin| plugin.settings().threshold_db > -12.0);
}

/// It waits before closing and has no window manager, to keep clear of two races that no plugin can prevent: JUCE
/// answers a resize after its window has gone, and asks about a frame that a manager has just removed.
#[test]
fn dawdreamer_survives_the_grip_and_closing() {
    let display = Display::new(96);
    let mut script = python("dawdreamer_editor.py");
    let mut host = Running::start(script.arg(bundle("vst3")).env("DISPLAY", &display.name));
    let window = wait_for("the editor", || {
        let window = display.titled("Trundle")?;
        display.picture(window)?.row_of(Display::THRESHOLD).and(Some(window))
    });
    let size = || display.picture(window).map(|picture| picture.size);
    assert_eq!(size(), Some([1120, 740]));
    display.drag(window, GRIP, [992, 652]);
    wait_for("the new size", || (size() == Some([1000, 660])).then_some(()));
    for _ in 0..20 {
        std::thread::sleep(Duration::from_millis(50));
        assert_eq!(size(), Some([1000, 660]), "the host and the editor disagree");
    }
    display.ask_to_close(display.titled("DawDreamer: Trundle").unwrap());
    let status = wait_for("the host to end", || host.0.try_wait().unwrap());
    assert!(status.success(), "{status}");
}
