//! Works the editor's controls with no display, and watches the parameters and the host's gestures.

mod controls;
mod displays;
mod parts;
mod presets;
mod shape;

use std::sync::{Arc, Mutex};

use crossbeam::atomic::AtomicCell;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Shape, pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use tempfile::TempDir;
use trundle_dsp::{Channels, Cue, Id, Listen, Lookahead, Mode, Settings, Transport};
use trundle_plugin::inside::{
    Edit, Keys, Library, Processor, Stroke, Surface, TrundleParams, View, load_state, save_state,
    theme,
};

const RATE: f32 = 48_000.0;

fn tone(hz: f32, amplitude: f32) -> impl Fn(f32) -> f32 + Copy {
    move |time| amplitude * (std::f32::consts::TAU * (hz * time).fract()).sin()
}

/// Two a second.
fn kicks(amplitude: f32) -> impl Fn(f32) -> f32 + Copy {
    move |time| tone(60.0, amplitude)(time % 0.5) * (-14.0 * (time % 0.5)).exp()
}

struct Rig {
    ui: Harness<'static>,
    params: Arc<TrundleParams>,
    /// What a host would hear: `(` to begin, `=` to set and `)` to end.
    gestures: Arc<Mutex<String>>,
    /// Whether the last frame was one that a window would have drawn unprompted.
    has_moved: Arc<AtomicCell<bool>>,
    processor: Processor,
    /// Played so far.
    frames: usize,
    /// Whether the host plays, at 120 beats a minute.
    is_playing: bool,
    presets: TempDir,
}

impl Rig {
    fn new() -> Self {
        let params = Arc::<TrundleParams>::default();
        let mut processor = Processor::new(params.clone());
        assert!(processor.activate(RATE, trundle_dsp::Layout::STEREO, Lookahead::Ms20));
        let (gestures, has_moved) =
            (Arc::<Mutex<String>>::default(), Arc::<AtomicCell<bool>>::default());
        let presets = TempDir::new().unwrap();
        let library = Library::new(Some(presets.path().to_owned()));
        let mut surface = Surface::new(params.clone(), processor.feed().clone(), library, None);
        let (edited, log, moved) = (params.clone(), gestures.clone(), has_moved.clone());
        let frame = move |ui: &mut egui::Ui| {
            moved.store(surface.listen(0.02));
            surface.show(ui);
            edited.outbox.deliver(&edited.store, |_, edit| {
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
        Self { ui, params, gestures, has_moved, processor, frames: 0, is_playing: false, presets }
    }

    fn settings(&self) -> Settings {
        self.params.store.settings()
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

    /// As a window does, it keeps the host's keys from the editor.
    fn press(&mut self, key: Key) {
        let stroke = Stroke { key: Some(key), text: None, modifiers: Modifiers::NONE };
        if Keys::needed(&self.ui.ctx).include(&stroke) {
            self.ui.key_press(key);
        }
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

    fn drag(&mut self, slider: &str, pixels: f32, modifiers: Modifiers) {
        self.drag_by(slider, vec2(0.0, -pixels), modifiers);
    }

    /// Drags in four moves, and then waits long enough not to make a double click.
    fn drag_by(&mut self, slider: &str, way: egui::Vec2, modifiers: Modifiers) {
        let from = self.place(slider).center();
        self.ui.event(Event::ModifiersChanged(modifiers));
        self.ui.hover_at(from);
        self.button(from, true, modifiers);
        (1..=4).for_each(|step| self.ui.hover_at(from + way * step as f32 / 4.0));
        self.button(from + way, false, modifiers);
        self.ui.event(Event::ModifiersChanged(Modifiers::NONE));
        self.ui.run_steps(30);
    }

    fn type_value(&mut self, id: Id, text: &str) {
        let parameter = id.parameter();
        self.click(
            Role::Button,
            &format!("{}: {}", parameter.name, parameter.format(self.settings().get(id))),
        );
        self.type_in(text, Key::Enter);
    }

    /// As the host's automation would.
    fn automate(&mut self, id: Id, value: f32) {
        self.params.store.set(id, value);
        self.ui.run_steps(2);
    }

    /// Plays a second of a tone as the key, under a silent main.
    fn play(&mut self, hz: f32, amplitude: f32) {
        self.play_both(1.0, |_| 0.0, tone(hz, amplitude));
    }

    /// Plays functions of time, with a frame of the editor for each tenth of a second.
    fn play_both(&mut self, seconds: f32, main: impl Fn(f32) -> f32, key: impl Fn(f32) -> f32) {
        for _ in 0..(10.0 * seconds).round() as usize {
            let times = (self.frames..self.frames + 4800).map(|frame| frame as f32 / RATE);
            let (mut main, key): (Vec<f32>, Vec<f32>) =
                times.map(|time| (main(time), key(time))).unzip();
            let beats = 2.0 * self.frames as f64 / f64::from(RATE);
            self.processor.cue(
                Cue::Transport(Transport::new(
                    self.is_playing,
                    self.is_playing.then_some(120.0),
                    Some(beats),
                    None,
                    None,
                )),
                Lookahead::Ms20,
            );
            self.processor.process(&mut [&mut main], &[&key], Lookahead::Ms20, |_, _| {});
            self.frames += 4800;
            self.ui.step();
        }
    }

    /// The whole label that starts with these words.
    fn label(&self, start: &str) -> String {
        let mut labels = self
            .ui
            .query_all_by_label_contains(start)
            .filter_map(|node| node.accesskit_node().label());
        labels
            .find(|label| label.starts_with(start))
            .unwrap_or_else(|| panic!("nothing says {start}"))
    }

    /// The points of the traces in `colour` within the scope.
    fn trace(&self, colour: egui::Color32) -> Vec<Pos2> {
        self.trace_in("Scope", colour)
    }

    fn trace_in(&self, display: &str, colour: egui::Color32) -> Vec<Pos2> {
        let (scope, mut points) = (self.ui.get_by_label(display).rect(), Vec::new());
        for clipped in &self.ui.output().shapes {
            if let Shape::Mesh(mesh) = &clipped.shape {
                let shown = mesh
                    .vertices
                    .iter()
                    .filter(|vertex| vertex.color == colour)
                    .map(|vertex| vertex.pos);
                points.extend(
                    shown.filter(|&point| {
                        scope.contains(point) && clipped.clip_rect.contains(point)
                    }),
                );
            }
        }
        points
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
