//! Works the editor's controls with no display, and watches the parameters and the host's gestures.

use std::sync::{Arc, Mutex};

use crossbeam::atomic::AtomicCell;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Shape, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use tempfile::TempDir;
use trundle_dsp::{Channels, Contact, Engine, Id, KeyInput, Mode, Observer, ScopeFrame, Settings};
use trundle_files::Preset;

use super::library::Library;
use super::surface::Surface;
use super::theme;
use crate::feed::Sender;
use crate::outbox::Edit;
use crate::params::TrundleParams;
use crate::state::View;

impl Observer for Sender {
    fn wants_scope(&self) -> bool {
        true
    }

    fn scope(&mut self, position: i64, frames: &[ScopeFrame]) {
        self.send_frames(position, frames);
    }

    fn contact(&mut self, contact: Contact) {
        self.send_contact(contact);
    }
}

struct Rig {
    ui: Harness<'static>,
    params: Arc<TrundleParams>,
    /// What a host would hear: `(` to begin, `=` to set and `)` to end.
    gestures: Arc<Mutex<String>>,
    /// Whether the last frame was one that a window would have drawn unprompted.
    has_moved: Arc<AtomicCell<bool>>,
    sender: Sender,
    engine: Engine,
    presets: TempDir,
}

impl Rig {
    fn new() -> Self {
        let (params, sender) = (Arc::<TrundleParams>::default(), Sender::default());
        let (gestures, has_moved) =
            (Arc::<Mutex<String>>::default(), Arc::<AtomicCell<bool>>::default());
        let presets = TempDir::new().unwrap();
        let library = Library::new(Some(presets.path().to_owned()));
        let mut surface = Surface::new(params.clone(), sender.feed.clone(), library);
        let (edited, log, moved) = (params.clone(), gestures.clone(), has_moved.clone());
        let frame = move |ui: &mut egui::Ui| {
            moved.store(surface.listen(0.02));
            surface.show(ui);
            edited.outbox.deliver(|_, edit| {
                log.lock().unwrap().push(match edit {
                    Edit::Begin => '(',
                    Edit::Set(_) => '=',
                    Edit::End => ')',
                });
                true
            });
        };
        let builder = Harness::builder()
            .with_size(View::default().size)
            .with_step_dt(0.02)
            .with_context_setup(theme::install);
        let ui = builder.allow_missing_glyphs().build_ui(frame);
        Self {
            ui,
            params,
            gestures,
            has_moved,
            sender,
            engine: Engine::new(48_000.0, &Settings::default()).unwrap(),
            presets,
        }
    }

    fn settings(&self) -> Settings {
        self.params.settings()
    }

    fn gestures(&self) -> String {
        std::mem::take(&mut self.gestures.lock().unwrap())
    }

    fn has(&self, words: &str) -> bool {
        self.ui.query_all_by_label_contains(words).next().is_some()
    }

    fn click(&mut self, role: Role, label: &str) {
        self.ui.get_by_role_and_label(role, label).click();
        self.ui.run_steps(3);
    }

    fn pick(&mut self, menu: &str, item: &str) {
        self.click(Role::ComboBox, menu);
        self.ui.get_by_label(item).click_accesskit();
        self.ui.run_steps(3);
    }

    fn press(&mut self, key: Key) {
        self.ui.key_press(key);
        self.ui.run_steps(3);
    }

    fn type_in(&mut self, text: &str, end: Key) {
        self.ui.event(Event::Text(text.to_owned()));
        self.press(end);
    }

    fn place(&self, slider: &str) -> Rect {
        self.ui.get_by_role_and_label(Role::Slider, slider).rect()
    }

    fn button(&mut self, pos: Pos2, pressed: bool, modifiers: Modifiers) {
        self.ui.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers,
        });
    }

    /// Drags upward in four moves, and then waits long enough not to make a double click.
    fn drag(&mut self, slider: &str, pixels: f32, modifiers: Modifiers) {
        let from = self.place(slider).center();
        self.ui.event(Event::ModifiersChanged(modifiers));
        self.ui.hover_at(from);
        self.button(from, true, modifiers);
        (1..=4).for_each(|step| self.ui.hover_at(from - vec2(0.0, pixels * step as f32 / 4.0)));
        self.button(from - vec2(0.0, pixels), false, modifiers);
        self.ui.event(Event::ModifiersChanged(Modifiers::NONE));
        self.ui.run_steps(30);
    }

    /// Plays a second of a tone as the key, a frame at a time.
    fn play(&mut self, hz: f32, amplitude: f32) {
        let key: Vec<f32> = (0..48_000)
            .map(|frame| amplitude * (std::f32::consts::TAU * hz * frame as f32 / 48_000.0).sin())
            .collect();
        for key in key.chunks(4800) {
            self.sender.feed.sidechain.raise(key);
            self.engine.process_with(&mut [&mut [0.5; 4800]], &[key], &mut self.sender);
            self.ui.step();
        }
    }

    /// The centres of the rings that mark where a circle rests.
    fn rings(&self) -> Vec<Pos2> {
        let ring = |shape: &Shape| {
            if let Shape::Circle(circle) = shape
                && circle.radius == 6.0
            {
                Some(circle.center)
            } else {
                None
            }
        };
        self.ui.output().shapes.iter().filter_map(|clipped| ring(&clipped.shape)).collect()
    }
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_ten_times_finer() {
    let mut rig = Rig::new();
    rig.drag("Threshold", 44.0, Modifiers::NONE);
    assert_eq!((rig.settings().threshold_db, rig.gestures().as_str()), (-9.6, "(====)"));
    rig.drag("Threshold", -44.0, Modifiers::SHIFT);
    assert_eq!(rig.settings().threshold_db, -11.04);
}

#[test]
fn a_double_click_resets() {
    let mut rig = Rig::new();
    rig.drag("Release", 60.0, Modifiers::NONE);
    assert!(rig.settings().release_ms > 200.0);
    let centre = rig.place("Release").center();
    [true, false, true, false]
        .into_iter()
        .for_each(|pressed| rig.button(centre, pressed, Modifiers::NONE));
    rig.ui.run_steps(3);
    assert_eq!(rig.settings(), Settings::default());
}

#[test]
fn values_can_be_typed_and_nonsense_or_escape_changes_nothing() {
    let mut rig = Rig::new();
    for (shown, typed, end, expected) in [
        ("80 ms", "1,5 s", Key::Enter, 1500.0),
        ("1500 ms", "soon", Key::Enter, 1500.0),
        ("1500 ms", "20", Key::Escape, 1500.0),
    ] {
        rig.click(Role::Button, &format!("Release: {shown}"));
        rig.type_in(typed, end);
        assert_eq!(rig.settings().release_ms, expected);
    }
    assert_eq!(rig.gestures(), "(=)");
}

#[test]
fn the_keyboard_reaches_and_works_a_knob() {
    let mut rig = Rig::new();
    for _ in 0..20 {
        if !rig.ui.get_by_role_and_label(Role::Slider, "Threshold").is_focused() {
            rig.press(Key::Tab);
        }
    }
    for (key, expected) in [
        (Key::ArrowUp, -23.28),
        (Key::ArrowLeft, -24.0),
        (Key::Home, -72.0),
        (Key::End, 0.0),
        (Key::Delete, -24.0),
    ] {
        rig.press(key);
        assert_eq!(rig.settings().threshold_db, expected, "{key:?}");
    }
    rig.press(Key::Enter);
    rig.type_in("-7", Key::Enter);
    assert_eq!(rig.settings().threshold_db, -7.0);
    assert!(rig.ui.get_by_role_and_label(Role::Slider, "Threshold").is_focused());
}

#[test]
fn the_space_bar_presses_no_button_and_a_touched_knob_takes_no_keys() {
    let mut rig = Rig::new();
    rig.drag("Threshold", 44.0, Modifiers::NONE);
    let before = rig.settings();
    [Key::Home, Key::Delete, Key::ArrowUp].into_iter().for_each(|key| rig.press(key));
    rig.ui.get_by_role_and_label(Role::CheckBox, "Bypass").focus();
    rig.ui.run_steps(3);
    rig.press(Key::Space);
    assert_eq!(rig.settings(), before);
    rig.press(Key::Enter);
    assert!(rig.settings().bypass);
}

#[test]
fn frames_are_wanted_until_the_last_sound_has_left_the_scope_and_when_a_value_changes() {
    let mut rig = Rig::new();
    rig.play(100.0, 0.5);
    rig.play(100.0, 0.0);
    assert!(rig.has_moved.load());
    (0..20).for_each(|_| rig.play(100.0, 0.0));
    assert!(!rig.has_moved.load());
    rig.params.control(Id::Ratio).set_position(0.9);
    rig.ui.step();
    assert!(rig.has_moved.load());
    rig.ui.step();
    assert!(!rig.has_moved.load());
}

#[test]
fn a_knob_explains_itself() {
    let mut rig = Rig::new();
    rig.ui.get_by_role_and_label(Role::Slider, "Knee").hover();
    rig.ui.run_steps(60);
    assert!(rig.has(Id::Knee.parameter().help));
}

#[test]
fn the_threshold_line_follows_the_pointer_in_both_scales() {
    let mut rig = Rig::new();
    for _scale in 0..2 {
        let (line, level_db) =
            (rig.place("Threshold line").center().y, rig.settings().threshold_db);
        rig.drag("Threshold line", 12.0, Modifiers::NONE);
        assert!(rig.settings().threshold_db > level_db + 3.0);
        assert!((rig.place("Threshold line").center().y - (line - 12.0)).abs() < 0.5);
        rig.click(Role::CheckBox, "dB");
    }
}

#[test]
fn modes_menus_and_switches_set_their_parameters() {
    let mut rig = Rig::new();
    rig.pick("Channels", "Side only");
    rig.click(Role::CheckBox, "Bypass");
    rig.click(Role::CheckBox, "MIDI out");
    rig.click(Role::ComboBox, "MIDI setup");
    rig.drag("MIDI channel", 44.0, Modifiers::NONE);
    rig.click(Role::RadioButton, "Flatten");
    let Settings { mode, channels, bypass, midi, midi_channel, .. } = rig.settings();
    assert_eq!(
        (mode, channels, bypass, midi, midi_channel),
        (Mode::Flatten, Channels::Side, true, true, 4)
    );
    assert!(rig.has("Target line") && !rig.has("Threshold") && !rig.has("Key gain"));
}

#[test]
fn a_silent_sidechain_gets_a_hint_only_while_it_is_the_key() {
    const HINT: &str = "No signal on the sidechain";
    let mut rig = Rig::new();
    rig.play(100.0, 0.0);
    assert!(rig.has(HINT));
    rig.pick("Key input", "Main");
    assert!(rig.settings().key_input == KeyInput::Main && !rig.has(HINT));
    rig.pick("Key input", "Sidechain");
    rig.play(100.0, 0.1);
    assert!(!rig.has(HINT));
}

#[test]
fn the_displays_show_the_pitch_the_levels_and_the_latency() {
    let mut rig = Rig::new();
    rig.sender.feed.latency_samples.store(960);
    rig.play(110.0, 0.5);
    for reading in
        ["Cycle: 110.0 Hz  A2", "Key -6.0 dB", "Gain -13.5 dB", "Latency 20.0 ms, 960 samples"]
    {
        assert!(rig.has(reading), "{reading}");
    }
}

#[test]
fn zoomed_in_the_circle_rests_on_the_wave_and_freeze_keeps_it_there() {
    let mut rig = Rig::new();
    rig.play(50.0, 0.5);
    assert_eq!(rig.rings(), []);
    rig.ui.get_by_role_and_label(Role::Slider, "Zoom").focus();
    rig.ui.run_steps(3);
    (0..12).for_each(|_| rig.press(Key::ArrowRight));
    let (rings, width) = (rig.rings(), rig.ui.get_by_label("Scope").rect().width());
    let apart_ms = (rings[1].x - rings[0].x) / width * rig.params.view().span_ms;
    assert!(rings.len() == 4 && (apart_ms - 20.0).abs() < 0.1, "{rings:?}");

    rig.click(Role::CheckBox, "Freeze");
    rig.ui.remove_cursor();
    rig.play(80.0, 0.1);
    assert_eq!(rig.rings(), rings);
    rig.click(Role::CheckBox, "Freeze");
    rig.play(80.0, 0.1);
    assert_ne!(rig.rings(), rings);
}

#[test]
fn every_factory_preset_loads_exactly_and_leaves_bypass_alone() {
    let mut rig = Rig::new();
    rig.click(Role::CheckBox, "Bypass");
    for mut preset in Preset::factory() {
        rig.click(Role::Button, "Next preset");
        preset.settings.bypass = true;
        assert_eq!((rig.settings(), &rig.params.view().preset), (preset.settings, &preset.name));
    }
    assert_eq!(rig.gestures().replace("(=)", ""), "");
}

#[test]
fn a_preset_with_any_name_is_saved_in_the_folder_and_comes_back() {
    let mut rig = Rig::new();
    let names = ["../../\"Bass\" <1>/声", "../../'Bass' <1>:声", "../../\"Bass\" <1>|声", "con"];
    let saved = names.map(|name| {
        rig.drag("Ratio", 16.0, Modifiers::NONE);
        rig.click(Role::Button, "Save");
        rig.type_in(name, Key::Enter);
        rig.settings()
    });
    assert_eq!(std::fs::read_dir(rig.presets.path()).unwrap().count(), names.len());
    for (name, settings) in names.into_iter().zip(saved) {
        rig.pick("Preset", name);
        assert_eq!(rig.settings(), settings);
    }
}

#[test]
fn a_broken_preset_gets_a_message_and_changes_nothing() {
    let mut rig = Rig::new();
    std::fs::write(
        rig.presets.path().join("bad.toml"),
        "version = 1\n[settings]\nratio = 9\nthreshold = 40\n",
    )
    .unwrap();
    rig.pick("Preset", "bad.toml");
    assert!(rig.has("Nothing was changed. bad.toml: threshold must be -72 to 0 dB"));
    assert_eq!((rig.settings(), rig.gestures().as_str()), (Settings::default(), ""));
}
