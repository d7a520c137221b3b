//! Whether a key is the editor's or the host's. This is the only place that decides, and each key goes
//! to one of them. The host has all that the editor has no use for, the space bar above all.

use egui::{Context, Key, Modifiers, Popup};

/// These move through the controls and through text.
const MOVES: [Key; 8] = [
    Key::Backspace,
    Key::Delete,
    Key::Home,
    Key::End,
    Key::ArrowLeft,
    Key::ArrowRight,
    Key::ArrowUp,
    Key::ArrowDown,
];
/// With Control, or Command on a Mac: select all, copy, paste, cut, redo and undo.
const TEXT_COMMANDS: [Key; 6] = [Key::A, Key::C, Key::V, Key::X, Key::Y, Key::Z];

/// A key that has gone down, as the keyboard's layout has it.
#[derive(Debug, Clone)]
pub struct Stroke {
    pub key: Option<Key>,
    /// What it types. It is empty for a key that only prepares a character, as Shift or an accent does.
    pub text: Option<String>,
    /// `mac_cmd` also stands for the other systems' logo key.
    pub modifiers: Modifiers,
}

impl Stroke {
    pub fn is_shortcut(&self) -> bool {
        let Modifiers { alt, ctrl, mac_cmd, .. } = self.modifiers;
        // A Mac's Option key types characters.
        ctrl || mac_cmd || (alt && !cfg!(target_os = "macos"))
    }

    fn is_among(&self, keys: &[Key]) -> bool {
        self.key.is_some_and(|key| keys.contains(&key))
    }
}

/// The keys that the editor has a use for just now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keys {
    /// Only the key that leads to the controls.
    Tab,
    /// The keyboard is on a control, or a menu is open.
    Navigation,
    /// A text field is being typed in.
    Typing,
}

impl Keys {
    pub fn needed(context: &Context) -> Self {
        if context.text_edit_focused() {
            Self::Typing
        } else if context.memory(|memory| memory.focused().is_some()) || Popup::is_any_open(context)
        {
            Self::Navigation
        } else {
            Self::Tab
        }
    }

    pub fn include(self, stroke: &Stroke) -> bool {
        let navigates =
            stroke.is_among(&MOVES) || stroke.is_among(&[Key::Tab, Key::Enter, Key::Escape]);
        match (self, stroke.is_shortcut()) {
            (Self::Tab, false) => stroke.key == Some(Key::Tab),
            (Self::Navigation, false) => navigates,
            (Self::Typing, false) => navigates || stroke.text.is_some(),
            (Self::Typing, true) => {
                stroke.modifiers.command
                    && (stroke.is_among(&MOVES) || stroke.is_among(&TEXT_COMMANDS))
            }
            (_, true) => false,
        }
    }
}
