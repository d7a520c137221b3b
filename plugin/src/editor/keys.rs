//! Which keys the editor needs. All others are the host's, the space bar above all.

use egui::{Context, Event, Key, Popup};

/// By their names on the web, which egui and baseview both read. Tab is first.
const NAVIGATION: [&str; 11] = [
    "Tab",
    "Enter",
    "Escape",
    "Backspace",
    "Delete",
    "Home",
    "End",
    "ArrowLeft",
    "ArrowRight",
    "ArrowUp",
    "ArrowDown",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keys {
    /// Only the key that leads to the controls.
    Tab,
    /// The keyboard is on a control, or a menu is open.
    Navigation,
    /// A text field is being typed in.
    All,
}

impl Keys {
    /// By `Keys as usize`.
    #[cfg(windows)]
    pub const ALL: [Self; 3] = [Self::Tab, Self::Navigation, Self::All];

    pub fn needed(context: &Context) -> Self {
        if context.text_edit_focused() {
            Self::All
        } else if context.memory(|memory| memory.focused().is_some()) || Popup::is_any_open(context)
        {
            Self::Navigation
        } else {
            Self::Tab
        }
    }

    /// `None` for all.
    pub fn names(self) -> Option<impl Iterator<Item = &'static str>> {
        let count = match self {
            Self::Tab => 1,
            Self::Navigation => NAVIGATION.len(),
            Self::All => return None,
        };
        Some(NAVIGATION.into_iter().take(count))
    }

    /// `is_shortcut` says that Control, Alt or Command is held.
    pub fn includes(self, key: Option<Key>, is_shortcut: bool) -> bool {
        self.names()
            .is_none_or(|mut names| !is_shortcut && names.any(|name| Key::from_name(name) == key))
    }

    /// Hides the host's keys from this frame, or the space bar would also press a focused button.
    pub(super) fn hide_others(self, context: &Context) {
        context.input_mut(|input| {
            input.events.retain(|event| match event {
                Event::Key { key, modifiers, .. } => {
                    self.includes(Some(*key), modifiers.ctrl || modifiers.alt || modifiers.command)
                }
                _ => true,
            });
        });
    }
}
