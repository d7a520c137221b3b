//! The standalone's page for choosing its main and key. It has a browser of its own, since the
//! system's needs GTK or a desktop portal on Linux.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{
    Align2, Button, Key, Popup, PopupCloseBehavior, Rect, RectAlign, RichText, ScrollArea,
    TextEdit, Ui, vec2,
};
use trundle_save::{has_media_extension, printable};

use super::status::Status;
use super::theme::{self, BODY, FIELD_HEIGHT};
use super::widgets::{self, Help};
use crate::source::{Input, Player};

const WIDTH: f32 = 420.0;
const ROW_HEIGHT: f32 = 22.0;

pub struct Files {
    player: Arc<dyn Player>,
    folder: PathBuf,
    /// What is in the box above the list.
    typed: String,
    /// Folders, then audio files; or why they cannot be listed.
    entries: Result<Vec<(bool, PathBuf)>, String>,
}

impl Files {
    pub fn new(player: Arc<dyn Player>) -> Self {
        Self {
            player,
            folder: std::env::current_dir().unwrap_or_default(),
            typed: String::new(),
            entries: Ok(Vec::new()),
        }
    }

    /// Returns whether a load has just ended.
    pub fn report(&self, status: &mut Status) -> bool {
        let tell = |outcome: Result<String, String>| match outcome {
            Ok(news) => status.say(news),
            Err(fault) => status.alert(format!("Nothing was changed. {fault}")),
        };
        self.player.take_outcome().map(tell).is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect) {
        for (input, name, y) in [(Input::Main, "Main", 24.0), (Input::Key, "Key", 60.0)] {
            let left = rect.left_top() + vec2(10.0, y);
            theme::text(ui.painter(), left, Align2::LEFT_CENTER, name, BODY, theme::DIM);
            let field = Rect::from_min_size(
                left + vec2(44.0, -FIELD_HEIGHT / 2.0),
                vec2(rect.width().min(520.0) - 70.0, FIELD_HEIGHT),
            );
            let response =
                widgets::field(ui, field, &format!("{name} file"), &self.player.playing(input))
                    .help("Choose a file to loop.");
            if response.clicked() {
                self.enter(self.folder.clone());
            }
            let popup = Popup::from_toggle_button_response(&response)
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            popup.align(RectAlign::TOP_START).gap(4.0).accessible_name("Browser").show(|ui| {
                if let Some(choice) = self.browse(ui) {
                    self.player.play(input, choice.as_deref());
                    ui.close();
                }
            });
        }
    }

    fn enter(&mut self, folder: PathBuf) {
        let is_hidden = |path: &Path| {
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        };
        let list = |entries: std::fs::ReadDir| {
            let paths = entries.flatten().map(|entry| entry.path()).filter(|path| !is_hidden(path));
            let mut entries: Vec<(bool, PathBuf)> = paths
                .map(|path| (path.is_dir(), path))
                .filter(|(is_folder, path)| *is_folder || has_media_extension(path))
                .collect();
            entries.sort_by_cached_key(|(is_folder, path)| {
                (!is_folder, path.to_string_lossy().to_lowercase())
            });
            entries
        };
        self.entries = std::fs::read_dir(&folder).map(list).map_err(|error| error.to_string());
        self.typed = folder.to_string_lossy().into_owned();
        self.folder = folder;
    }

    /// Returns the choice once it is made: a file, or none for the live input.
    fn browse(&mut self, ui: &mut Ui) -> Option<Option<PathBuf>> {
        ui.set_width(WIDTH);
        let label = ui.label("Folder or file");
        let input = ui
            .add(TextEdit::singleline(&mut self.typed).desired_width(WIDTH))
            .labelled_by(label.id);
        let is_entered = input.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let mut picked = is_entered.then(|| self.folder.join(self.typed.trim().trim_matches('"')));
        match &self.entries {
            Err(fault) => _ = ui.colored_label(theme::ALERT, fault),
            Ok(entries) => {
                let list = ScrollArea::vertical()
                    .max_height(260.0)
                    .min_scrolled_height(260.0)
                    .auto_shrink(false);
                list.show_rows(ui, ROW_HEIGHT, entries.len(), |ui, rows| {
                    for (is_folder, path) in &entries[rows] {
                        let name = printable(path.file_name().unwrap_or_default());
                        let text = if *is_folder {
                            RichText::new(name + "/").color(theme::ACCENT)
                        } else {
                            RichText::new(name)
                        };
                        if ui
                            .add(
                                Button::selectable(false, text)
                                    .truncate()
                                    .min_size(vec2(0.0, ROW_HEIGHT)),
                            )
                            .clicked()
                        {
                            picked = Some(path.clone());
                        }
                    }
                });
            }
        }
        let [is_up, is_live] =
            ui.horizontal(|ui| ["Up", "Live input"].map(|name| ui.button(name).clicked())).inner;
        match picked.or_else(|| self.folder.parent().filter(|_| is_up).map(Path::to_owned)) {
            Some(folder) if folder.is_dir() => self.enter(folder),
            Some(file) => return Some(Some(file)),
            None => {}
        }
        is_live.then_some(None)
    }
}
