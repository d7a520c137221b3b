//! Choosing, saving, renaming and deleting presets.

use anyhow::Result;
use egui::style::ScrollStyle;
use egui::{
    Button, Key, Popup, PopupCloseBehavior, Rect, RichText, ScrollArea, TextEdit, Ui, vec2,
};
use trundle_save::{Preset, printable};

use super::library::{Entry, Library};
use crate::editor::edits::Edits;
use crate::editor::status::Status;
use crate::editor::theme::{self, SMALL};
use crate::editor::widgets::{self, Help, Icon};
use crate::view::Origin;

const WIDEST_FIELD: f32 = 280.0;
/// With this many the factory's presets fit in the smallest window.
const COLUMNS: usize = 3;
const MENU_WIDTH: f32 = 600.0;

pub struct PresetBar {
    library: Library,
    /// The name being typed.
    new_name: String,
    /// Delete has been pressed once.
    is_unsure: bool,
}

impl PresetBar {
    pub fn new(library: Library) -> Self {
        Self { library, new_name: String::new(), is_unsure: false }
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, status: &mut Status) {
        let mut right = rect.right();
        let [save, next, menu, previous] =
            [46.0, 24.0, (rect.width() - 100.0).min(WIDEST_FIELD), 24.0].map(|width| {
                right -= width + 2.0;
                Rect::from_min_size(egui::pos2(right + 2.0, rect.top()), vec2(width, rect.height()))
            });
        if widgets::icon(ui, previous, "Previous preset", Icon::Left, true)
            .help("Previous preset.")
            .clicked()
        {
            self.step(-1, edits, status);
        }
        self.menu(ui, menu, edits, status);
        if widgets::icon(ui, next, "Next preset", Icon::Right, true).help("Next preset.").clicked()
        {
            self.step(1, edits, status);
        }
        self.saver(ui, save, edits, status);
    }

    /// Loads the neighbour of the current preset. It passes over broken files, and over presets that
    /// put out the envelope, which is DC.
    fn step(&mut self, direction: isize, edits: &mut Edits, status: &mut Status) {
        let entries = &self.library.entries;
        let current = self.library.find(&edits.desk().origin).unwrap_or(0) as isize;
        let mut places = (1..=entries.len() as isize)
            .map(|step| (current + direction * step).rem_euclid(entries.len() as isize) as usize);
        let is_safe = |entry: &Entry| entry.preset.is_ok() && !entry.is_dc();
        // Of two with one name only one can be current, so stepping onto the other would get stuck.
        let is_reachable =
            |place: usize| self.library.find(&entries[place].origin()) == Some(place);
        if let Some(place) = places.find(|&place| is_reachable(place) && is_safe(&entries[place])) {
            self.load(&entries[place], edits, status);
        }
    }

    fn menu(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, status: &mut Status) {
        let origin = edits.desk().origin;
        let loaded = self.library.find(&origin).map(|place| &self.library.entries[place]);
        let is_edited = self.is_edited(edits);
        let name = loaded.map_or_else(|| printable(&origin.preset), |entry| self.label(entry));
        let response =
            widgets::field(ui, rect, "Preset", &(name + if is_edited { " *" } else { "" }));
        if response.clicked() {
            self.library.rescan();
        }
        Popup::menu(&response).width(MENU_WIDTH).accessible_name("Presets").show(|ui| {
            ui.set_max_width(MENU_WIDTH);
            let height = ui.ctx().content_rect().bottom() - rect.bottom() - 100.0;
            ui.spacing_mut().scroll = ScrollStyle::solid();
            ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                ui.columns(COLUMNS, |columns| self.list(columns, edits, status));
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

    /// Whole groups go down each column in turn.
    fn list(&self, columns: &mut [Ui], edits: &mut Edits, status: &mut Status) {
        let (entries, current) = (&self.library.entries, self.library.find(&edits.desk().origin));
        let heading = |entry: &Entry| {
            let whose = if entry.path.is_some() { "Yours: " } else { "" };
            format!("{whose}{}", entry.group().1).to_uppercase()
        };
        let mut place = 0;
        for group in entries.chunk_by(|one, next| heading(one) == heading(next)) {
            let ui = &mut columns[COLUMNS * (place + group.len() / 2) / entries.len() % COLUMNS];
            let colour = if group[0].is_dc() { theme::ALERT } else { theme::DIM };
            ui.add_space(6.0);
            ui.label(RichText::new(heading(&group[0])).size(SMALL - 0.5).color(colour));
            for entry in group {
                let (colour, about) = match &entry.preset {
                    Ok(preset) => (theme::TEXT, &preset.description),
                    Err(fault) => (theme::ALERT, fault),
                };
                let name = RichText::new(self.label(entry)).color(colour);
                let item = Button::selectable(Some(place) == current, name);
                if ui.add(item.truncate()).help(&printable(about)).clicked() {
                    ui.close();
                    self.load(entry, edits, status);
                }
                place += 1;
            }
        }
    }

    /// Whether the controls differ from the preset that they came from.
    fn is_edited(&self, edits: &Edits) -> bool {
        let loaded =
            self.library.find(&edits.desk().origin).map(|place| &self.library.entries[place]);
        loaded.and_then(|entry| entry.preset.as_ref().ok()).is_none_or(|preset| {
            preset.settings.curve != edits.settings.curve
                || Preset::ids().any(|id| preset.settings.get(id) != edits.settings.get(id))
        })
    }

    fn load(&self, entry: &Entry, edits: &mut Edits, status: &mut Status) {
        match &entry.preset {
            Ok(preset) => {
                edits.load(&preset.settings, entry.origin(), self.is_edited(edits));
                status.say(printable(&preset.description));
            }
            Err(fault) => status.alert(format!("Nothing was changed. {fault}")),
        }
    }

    fn label(&self, entry: &Entry) -> String {
        let has_twin = entry.path.is_some()
            && self
                .library
                .entries
                .iter()
                .any(|other| other.path.is_none() && other.name == entry.name);
        printable(&entry.name) + if has_twin { " (yours)" } else { "" }
    }

    fn saver(&mut self, ui: &mut Ui, rect: Rect, edits: &mut Edits, status: &mut Status) {
        let response = widgets::button(ui, rect, "Save", None).help("Save these settings as a preset of your own, or rename or delete the one that is loaded.");
        if response.clicked() {
            self.library.rescan();
        }
        let loaded =
            self.library.find(&edits.desk().origin).map(|place| &self.library.entries[place]);
        let own_name = loaded.filter(|entry| entry.path.is_some()).map(|entry| entry.name.clone());
        if response.clicked() {
            self.new_name = own_name.clone().unwrap_or_default();
            self.is_unsure = false;
        }
        let popup = Popup::from_toggle_button_response(&response)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.gap(4.0).accessible_name("Saving").show(|ui| {
            let (label, entry) = (ui.label("Preset name"), response.id.with("name"));
            if ui.memory(|memory| memory.focused().is_none_or(|id| id == response.id)) {
                widgets::select_all(ui, entry, &self.new_name);
            }
            let input = ui
                .add(TextEdit::singleline(&mut self.new_name).id(entry).desired_width(260.0))
                .labelled_by(label.id);
            let is_entered = input.lost_focus()
                && ui.input(|input| input.key_pressed(Key::Enter))
                && !response.clicked();
            match ui.horizontal(|ui| self.act(ui, own_name.as_deref(), is_entered, edits)).inner {
                None => {}
                Some(Ok(news)) => {
                    status.say(news);
                    ui.close();
                }
                Some(Err(error)) => status.alert(format!("Nothing was changed: {error:#}")),
            }
        });
    }

    /// Shows the buttons. Returns what has come of pressing one.
    fn act(
        &mut self,
        ui: &mut Ui,
        own_name: Option<&str>,
        is_entered: bool,
        edits: &Edits,
    ) -> Option<Result<String>> {
        let name = self.new_name.trim().to_owned();
        let done = |verb: &str| {
            edits.params.view().desk.origin = Origin { preset: name.clone(), is_own: Some(true) };
            format!("{verb} {}.", printable(&name))
        };
        let verb = if self.library.own(&name).is_some() { "Replace preset" } else { "Save preset" };
        if ui.button(verb).clicked() || is_entered {
            return Some(self.library.save(&name, edits.settings).map(|()| done("Saved")));
        }
        let own_name = own_name?;
        if ui.add_enabled(own_name != name, Button::new("Rename")).clicked() {
            return Some(self.library.rename(own_name, &name).map(|()| done("Renamed it to")));
        }
        let caption = if self.is_unsure {
            RichText::new("Really delete").color(theme::ALERT)
        } else {
            RichText::new("Delete")
        };
        let is_sure = ui.button(caption).clicked() && std::mem::replace(&mut self.is_unsure, true);
        is_sure.then(|| {
            self.library.delete(own_name).map(|()| {
                format!("Deleted {}. The controls are as they were.", printable(own_name))
            })
        })
    }
}
