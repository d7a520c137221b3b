//! baseview's pointer and keys, in egui's terms.

use baseview::{MouseButton, MouseCursor, MouseEvent, ScrollDelta};
use egui::{CursorIcon, Event, Modifiers, MouseWheelUnit, PointerButton, Pos2, pos2, vec2};
use keyboard_types::{Key, KeyboardEvent, NamedKey};

use crate::editor::Stroke;

/// What has happened since egui last ran.
#[derive(Default)]
pub struct Input {
    pub events: Vec<Event>,
    /// A button's event does not say where it is.
    pointer: Pos2,
    modifiers: Modifiers,
}

impl Input {
    pub fn hold(&mut self, modifiers: Modifiers) {
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.events.push(Event::ModifiersChanged(modifiers));
        }
    }

    pub fn point(&mut self, event: &MouseEvent, pixels_per_point: f32) {
        match *event {
            MouseEvent::CursorMoved { position, modifiers: held } => {
                self.hold(modifiers(held));
                self.pointer = pos2(position.x as f32, position.y as f32) / pixels_per_point;
                self.events.push(Event::PointerMoved(self.pointer));
            }
            MouseEvent::ButtonPressed { button, modifiers: held }
            | MouseEvent::ButtonReleased { button, modifiers: held } => {
                self.hold(modifiers(held));
                let button = match button {
                    MouseButton::Left => PointerButton::Primary,
                    MouseButton::Right => PointerButton::Secondary,
                    _ => return,
                };
                self.events.push(Event::PointerButton {
                    pos: self.pointer,
                    button,
                    pressed: matches!(event, MouseEvent::ButtonPressed { .. }),
                    modifiers: self.modifiers,
                });
            }
            MouseEvent::WheelScrolled { delta, modifiers: held } => {
                self.hold(modifiers(held));
                let (unit, x, y) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, x, y),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, x, y),
                };
                self.events.push(Event::MouseWheel {
                    unit,
                    delta: vec2(x, y),
                    modifiers: self.modifiers,
                    phase: egui::TouchPhase::Move,
                    source: egui::MouseWheelSource::Unknown,
                });
            }
            MouseEvent::CursorLeft => self.events.push(Event::PointerGone),
            _ => {}
        }
    }

    /// The key goes down and up at once. No control cares how long it is held, and its real release
    /// may go to another window.
    pub fn strike(&mut self, stroke: Stroke, paste: impl FnOnce() -> Option<String>) {
        let (modifiers, is_shortcut) = (stroke.modifiers, stroke.is_shortcut());
        self.hold(modifiers);
        match stroke.key {
            Some(egui::Key::C) if is_shortcut => self.events.push(Event::Copy),
            Some(egui::Key::X) if is_shortcut => self.events.push(Event::Cut),
            Some(egui::Key::V) if is_shortcut => self.events.extend(paste().map(Event::Paste)),
            Some(key) => self.events.extend([true, false].map(|pressed| Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers,
            })),
            None => {}
        }
        let text = stroke.text.filter(|text| !text.is_empty() && !is_shortcut);
        self.events.extend(text.map(Event::Text));
    }
}

fn modifiers(held: keyboard_types::Modifiers) -> Modifiers {
    Modifiers {
        alt: held.alt(),
        ctrl: held.ctrl(),
        shift: held.shift(),
        mac_cmd: held.meta(),
        command: if cfg!(target_os = "macos") { held.meta() } else { held.ctrl() },
    }
}

pub fn stroke(event: &KeyboardEvent) -> Stroke {
    use NamedKey::{AltGraph, CapsLock, Dead, NumLock, Shift};
    // Both crates name keys as the web does.
    let by_layout = egui::Key::from_name(&event.key.to_string());
    let (key, text) = match &event.key {
        Key::Character(text) if text.is_ascii() => (by_layout, Some(text.clone())),
        // A layout with no Latin letters has its shortcuts where the American one does.
        Key::Character(text) => {
            let place = event.code.to_string();
            (place.strip_prefix("Key").and_then(egui::Key::from_name), Some(text.clone()))
        }
        Key::Named(AltGraph | CapsLock | Dead | NumLock | Shift) => (None, Some(String::new())),
        Key::Named(_) => (by_layout, None),
    };
    Stroke { key, text, modifiers: modifiers(event.modifiers) }
}

pub fn cursor(icon: CursorIcon) -> MouseCursor {
    match icon {
        CursorIcon::Text => MouseCursor::Text,
        CursorIcon::Crosshair => MouseCursor::Crosshair,
        CursorIcon::PointingHand | CursorIcon::Grab => MouseCursor::Hand,
        CursorIcon::Grabbing => MouseCursor::HandGrabbing,
        CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
        CursorIcon::ResizeVertical => MouseCursor::NsResize,
        CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
        _ => MouseCursor::Default,
    }
}
