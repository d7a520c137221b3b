//! The keys that a host offers to the view, as `keycodes.h` gives them.

use egui::{Key, Modifiers};
use vst3::Steinberg::KeyModifier_::*;
use vst3::Steinberg::VirtualKeyCodes_::*;
use vst3::Steinberg::{KeyModifier, VirtualKeyCodes};

use crate::editor::Stroke;

const NAMED: [(VirtualKeyCodes, Key); 12] = [
    (KEY_BACK, Key::Backspace),
    (KEY_TAB, Key::Tab),
    (KEY_RETURN, Key::Enter),
    (KEY_ENTER, Key::Enter),
    (KEY_ESCAPE, Key::Escape),
    (KEY_END, Key::End),
    (KEY_HOME, Key::Home),
    (KEY_LEFT, Key::ArrowLeft),
    (KEY_UP, Key::ArrowUp),
    (KEY_RIGHT, Key::ArrowRight),
    (KEY_DOWN, Key::ArrowDown),
    (KEY_DELETE, Key::Delete),
];
/// From `KEY_NUMPAD0` on.
const KEYPAD: &str = "0123456789*+,-./";

pub fn stroke(character: u16, code: i16, held: i16) -> Stroke {
    let is_held = |modifier: KeyModifier| held as KeyModifier & modifier != 0;
    let is_mac = cfg!(target_os = "macos");
    let modifiers = Modifiers {
        alt: is_held(kAlternateKey),
        ctrl: is_held(if is_mac { kControlKey } else { kCommandKey }),
        shift: is_held(kShiftKey),
        mac_cmd: is_held(if is_mac { kCommandKey } else { kControlKey }),
        command: is_held(kCommandKey),
    };
    let code = code as VirtualKeyCodes;
    if let Some(&(_, key)) = NAMED.iter().find(|named| named.0 == code) {
        return Stroke { key: Some(key), text: None, modifiers };
    }
    let character = match (character, code) {
        (_, KEY_SPACE) => Some(' '),
        (0, KEY_NUMPAD0..) => KEYPAD.chars().nth((code - KEY_NUMPAD0) as usize),
        _ => char::from_u32(character.into()).filter(|character| !character.is_control()),
    };
    // Some hosts give a letter in lower case, whatever is held.
    let text = character.map(|character| {
        if modifiers.shift { character.to_uppercase().collect() } else { String::from(character) }
    });
    Stroke { key: text.as_deref().and_then(Key::from_name), text, modifiers }
}
