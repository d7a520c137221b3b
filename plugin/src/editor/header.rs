//! The top bar: name, mode, presets and bypass.

use egui::{
    Align2, Button, Key, Painter, Popup, PopupCloseBehavior, Pos2, Rect, RichText, ScrollArea,
    Shape, Stroke, TextEdit, Ui, pos2, vec2,
};
use trundle_dsp::Id;
use trundle_files::{Preset, printable};

use super::edits::Edits;
use super::library::Library;
use super::status::Status;
use super::theme::{self, GAP};
use super::widgets;

const HEIGHT: f32 = 28.0;

pub struct Header {
    library: Library,
    /// The name being typed for a preset to save.
    new_name: String,
}

impl Header {
    pub fn new(library: Library) -> Self {
        Self { library, new_name: String::new() }
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, status: &mut Status) {
        let slot = |left: f32, width: f32| {
            Rect::from_min_size(pos2(left, rect.center().y - HEIGHT / 2.0), vec2(width, HEIGHT))
        };
        logo(ui.painter(), rect.left_center() + vec2(20.0, 0.0));
        theme::text(
            ui.painter(),
            rect.left_center() + vec2(44.0, 0.0),
            Align2::LEFT_CENTER,
            "Trundle",
            22.0,
            theme::TEXT,
        );
        widgets::segments(ui, slot(rect.left() + 144.0, 240.0), Id::Mode, edits);

        let (bypass, save) = (slot(rect.right() - 76.0, 76.0), slot(rect.right() - 156.0, 56.0));
        let next = slot(save.left() - GAP - HEIGHT, HEIGHT);
        let width = (next.left() - rect.left() - 440.0).min(280.0);
        let menu = slot(next.left() - 2.0 - width, width);
        if widgets::arrow(ui, slot(menu.left() - 2.0 - HEIGHT, HEIGHT), "Previous preset", -1.0)
            .clicked()
        {
            self.step(-1, edits, status);
        }
        self.menu(ui, menu, edits, status);
        if widgets::arrow(ui, next, "Next preset", 1.0).clicked() {
            self.step(1, edits, status);
        }
        self.saver(ui, save, edits, status);
        widgets::switch(ui, bypass, Id::Bypass, "Bypass", edits);
    }

    /// Loads the neighbour of the current preset, passing over broken files.
    fn step(&mut self, direction: isize, edits: &mut Edits, status: &mut Status) {
        let entries = &self.library.entries;
        let current = self.library.find(&edits.params.view().preset).unwrap_or(0) as isize;
        let places = (1..=entries.len() as isize)
            .map(|step| (current + direction * step).rem_euclid(entries.len() as isize) as usize);
        // Of two with one name only one can be current, so stepping onto the other would get stuck.
        let mut reachable =
            places.filter(|&place| self.library.find(&entries[place].name) == Some(place));
        if let Some(preset) = reachable.find_map(|place| entries[place].preset.as_ref().ok()) {
            load(preset, edits, status);
        }
    }

    fn menu(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, status: &mut Status) {
        let current = Some(edits.params.view().preset.clone())
            .filter(|name| !name.is_empty())
            .unwrap_or("Default".to_owned());
        let loaded = self
            .library
            .find(&current)
            .and_then(|place| self.library.entries[place].preset.as_ref().ok());
        let is_edited = loaded.is_some_and(|preset| {
            Preset::ids().any(|id| preset.settings.get(id) != edits.settings.get(id))
        });
        let response = widgets::field(
            ui,
            rect,
            "Preset",
            &(printable(&current) + if is_edited { " *" } else { "" }),
        );
        if response.clicked() {
            self.library.rescan();
        }
        Popup::menu(&response).width(rect.width()).accessible_name("Presets").show(|ui| {
            ui.set_max_width(rect.width());
            ScrollArea::vertical().max_height(420.0).min_scrolled_height(420.0).show(ui, |ui| {
                let first_own = self.library.entries.iter().position(|entry| entry.path.is_some());
                for (place, entry) in self.library.entries.iter().enumerate() {
                    if Some(place) == first_own {
                        ui.separator();
                    }
                    let (colour, about) = match &entry.preset {
                        Ok(preset) => (theme::TEXT, &preset.description),
                        Err(fault) => (theme::ALERT, fault),
                    };
                    let item = ui.add(
                        Button::selectable(
                            entry.name == current,
                            RichText::new(printable(&entry.name)).color(colour),
                        )
                        .truncate(),
                    );
                    if if about.is_empty() { item } else { item.on_hover_text(about) }.clicked() {
                        ui.close();
                        match &entry.preset {
                            Ok(preset) => load(preset, edits, status),
                            Err(fault) => status.alert(format!("Nothing was changed. {fault}")),
                        }
                    }
                }
            });
            ui.separator();
            if ui.button("Open the preset folder").clicked()
                && let Some(folder) = &self.library.folder
            {
                match std::fs::create_dir_all(folder) {
                    Ok(()) => ui.ctx().open_url(egui::OpenUrl::new_tab(folder.to_string_lossy())),
                    Err(error) => {
                        status.alert(format!("Cannot make {}: {error}", printable(folder)))
                    }
                }
            }
        });
    }

    fn saver(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, status: &mut Status) {
        let response = widgets::button(ui, rect, "Save", None)
            .on_hover_text("Save these settings as a preset of your own.");
        if response.clicked() {
            self.library.rescan();
            self.new_name.clear();
        }
        let popup = Popup::from_toggle_button_response(&response)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.gap(4.0).accessible_name("Saving").show(|ui| {
            let label = ui.label("Preset name");
            let input = ui
                .add(TextEdit::singleline(&mut self.new_name).desired_width(220.0))
                .labelled_by(label.id);
            let is_entered = input.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if ui.memory(|memory| memory.focused().is_none_or(|id| id == response.id)) {
                input.request_focus();
            }
            let name = self.new_name.trim();
            let verb = if self.library.replaced_by(name).is_some() {
                "Replace preset"
            } else {
                "Save preset"
            };
            if ui.button(verb).clicked() || (is_entered && !response.clicked()) {
                match self.library.save(name, edits.settings) {
                    Ok(()) => {
                        edits.params.view().preset = name.to_owned();
                        status.say(format!("Saved {}.", printable(name)));
                        ui.close();
                    }
                    Err(error) => status.alert(format!("Not saved: {error:#}")),
                }
            }
        });
    }
}

fn load(preset: &Preset, edits: &mut Edits, status: &mut Status) {
    edits.load(preset);
    status.say(printable(&preset.description));
}

/// A circle resting on two peaks of a wave.
fn logo(painter: &Painter, centre: Pos2) {
    let wave = (-32..=32)
        .map(|step| step as f32 / 2.0)
        .map(|x| centre + vec2(x, 9.0 + 4.5 * (x * std::f32::consts::PI / 6.5).cos()));
    painter.add(Shape::line(wave.collect(), Stroke::new(1.6, theme::DIM)));
    painter.circle_stroke(centre - vec2(0.0, 4.5), 9.5, Stroke::new(2.0, theme::ACCENT));
}
