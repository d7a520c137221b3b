//! Each key goes to the editor or to the host, on X11.

use std::process::Command;

use trundle_dsp::{Id, Settings};
use trundle_tests::built::succeed;
use trundle_tests::display::{Display, wait_for};
use trundle_tests::host::{Format, Plugin, shuffle};
use trundle_tests::in_both_formats;
use trundle_tests::places::*;
use trundle_tests::vst3::Vst3;
use vst3::Steinberg::VirtualKeyCodes_::{KEY_NUMPAD5, KEY_RETURN, KEY_SPACE};

use crate::embedded::{open, plugin, until};

in_both_formats! {
    the_host_gets_every_key_that_the_editor_does_not_need,
    values_typed_faster_than_frames_are_drawn_all_arrive_and_the_host_sees_none,
    the_hosts_shortcuts_leave_the_editor_open_and_no_modifier_sticks,
    typing_and_shortcuts_follow_a_layout_that_changes,
    closing_the_editor_takes_the_value_being_typed,
    the_saved_state_holds_the_last_value_set_with_typing_among_the_rest,
}

const SPACE: u32 = 0x20;

/// An editor with the pointer over it, in a host whose frame has the keyboard.
struct Desk<F: Format> {
    plugin: Plugin<F>,
    frame: u32,
    window: u32,
    display: Display,
}

impl<F: Format> Desk<F> {
    fn new() -> Self {
        let (display, mut plugin) = (Display::for_this_process(96), plugin::<F>());
        let frame = display.frame(0);
        let (window, _) = open(&mut plugin, &display, frame);
        display.xdotool(&format!("windowfocus {frame} mousemove --window {window} 400 200"));
        Self { plugin, frame, window, display }
    }

    /// Clicks Range's value and presses `keys` with no pause at all.
    fn type_range(&self, keys: &str) {
        type_range(&self.display, self.window, keys);
    }

    #[track_caller]
    fn expect_range(&mut self, text: &str) {
        until(&mut self.plugin, text, |plugin| plugin.text(Id::Range) == text);
    }

    /// The keys that the host has had. A last one that must arrive shows that no more will.
    fn hosts_keys(&self) -> Vec<u32> {
        const F9: u32 = 0xffc6;
        self.display.xdotool("key F9");
        let mut keys = Vec::new();
        wait_for("the host to get a key", || {
            keys.extend(self.display.take_keys());
            keys.pop_if(|key| *key == F9)
        });
        keys
    }
}

fn type_range(display: &Display, window: u32, keys: &str) {
    let [x, y] = RANGE_VALUE;
    display.xdotool(&format!(
        "mousemove --window {window} {x} {y} click --delay 0 1 key --delay 0 {keys}"
    ));
}

fn spelled(text: &str) -> String {
    let name = |key: char| if key == '.' { "period".to_owned() } else { key.to_string() };
    text.chars().map(name).collect::<Vec<_>>().join(" ")
}

fn the_host_gets_every_key_that_the_editor_does_not_need<F: Format>() {
    let mut desk = Desk::<F>::new();
    let [home, escape, letter] = [0xff50, 0xff1b, u32::from(b's')];
    desk.display.xdotool("key s space");
    assert_eq!(desk.hosts_keys(), [letter, SPACE]);
    desk.display.drag(desk.window, RANGE_KNOB, [RANGE_KNOB[0], RANGE_KNOB[1] - 20]);
    desk.display.xdotool("key Home Escape space");
    assert_eq!(desk.hosts_keys(), [home, escape, SPACE]);
    assert!(desk.plugin.settings().range_db > Settings::default().range_db);

    desk.type_range("7 space d b Return s");
    assert_eq!(desk.hosts_keys(), [letter]);
    assert_eq!(desk.plugin.text(Id::Range), "7.0 dB");
    // The value was clicked, so Enter has given the keyboard back.
    desk.display.xdotool("key Home space");
    assert_eq!(desk.hosts_keys(), [home, SPACE]);
    assert_eq!(desk.plugin.text(Id::Range), "7.0 dB");
}

fn values_typed_faster_than_frames_are_drawn_all_arrive_and_the_host_sees_none<F: Format>() {
    let (mut desk, mut random) = (Desk::<F>::new(), fastrand::Rng::with_seed(1));
    for _ in 0..20 {
        let text = format!("{}.{}", random.u8(10..96), random.u8(..10));
        desk.type_range(&format!("{} Return space", spelled(&text)));
        assert_eq!(desk.hosts_keys(), [SPACE]);
        assert_eq!(desk.plugin.text(Id::Range), format!("{text} dB"));
    }
}

fn the_hosts_shortcuts_leave_the_editor_open_and_no_modifier_sticks<F: Format>() {
    let mut desk = Desk::<F>::new();
    desk.type_range("1 ctrl+q ctrl+w ctrl+s 2 Return");
    let letters: Vec<u32> = desk.hosts_keys().into_iter().filter(|&key| key < 128).collect();
    assert_eq!(letters, [b'q', b'w', b's'].map(u32::from));
    desk.expect_range("12.0 dB");
    assert!(desk.display.editor(desk.frame).is_some());

    // The host's dialogue takes the keyboard while Control is down.
    let dialogue = desk.display.frame(1200);
    desk.display.xdotool(&format!("keydown ctrl key q windowfocus --sync {dialogue} keyup ctrl"));
    desk.display.xdotool(&format!("windowfocus --sync {}", desk.frame));
    desk.type_range("3 4 Return");
    desk.expect_range("34.0 dB");
}

fn typing_and_shortcuts_follow_a_layout_that_changes<F: Format>() {
    let mut desk = Desk::<F>::new();
    desk.type_range("5 Return");
    desk.expect_range("5.0 dB");
    succeed(Command::new("setxkbmap").arg("fr").env("DISPLAY", &desk.display.name));
    // There a digit needs Shift, and A is where Q was.
    desk.type_range("9 9 ctrl+a 2 7 period 7 ctrl+a ctrl+x ctrl+v Return");
    desk.expect_range("27.7 dB");
    assert!(desk.hosts_keys().iter().all(|&key| key > 128), "the host got a character");
}

fn closing_the_editor_takes_the_value_being_typed<F: Format>() {
    let mut desk = Desk::<F>::new();
    desk.type_range("4 2");
    assert!(desk.hosts_keys().is_empty());
    desk.plugin.format.close_editor();
    desk.expect_range("42.0 dB");
}

fn the_saved_state_holds_the_last_value_set_with_typing_among_the_rest<F: Format>() {
    let mut desk = Desk::<F>::new();
    let mut edit = |plugin: &mut Plugin<F>, range_db: f32| {
        type_range(
            &desk.display,
            desk.window,
            &format!("{} Return F9", spelled(&range_db.to_string())),
        );
        wait_for("the keys to be dealt with", || desk.display.take_keys().pop());
        plugin.idle();
    };
    shuffle(&mut desk.plugin, 0, 200, Some(&mut edit));
}

/// As REAPER does on macOS.
#[test]
fn a_host_that_offers_its_keys_first_is_told_which_are_taken() {
    let mut desk = Desk::<Vst3>::new();
    assert!(!desk.plugin.format.offer_key(' ', KEY_SPACE));
    desk.type_range("1");
    assert!(desk.hosts_keys().is_empty());
    for (character, code) in
        [('\0', KEY_NUMPAD5), (' ', KEY_SPACE), ('d', 0), ('b', 0), ('\r', KEY_RETURN)]
    {
        assert!(desk.plugin.format.offer_key(character, code), "{character:?} was declined");
    }
    desk.expect_range("15.0 dB");
    wait_for("the space bar to be the host's", || {
        (!desk.plugin.format.offer_key(' ', KEY_SPACE)).then_some(())
    });
}
