//! What a key means on X11.
//!
//! **Guards** against baseview, which reads the layout once, names shortcuts by their place, knows no
//! accents, and counts modifiers down and up, so that one released in another window sticks
//! (`platform/x11/keyboard.rs`). Here the layout is read for each key, and the modifiers come with it.
//! **Can go** when it does the same.

use std::ffi::{CStr, CString};

use keyboard_types::{Key, NamedKey};
use x11rb::protocol::xproto::KeyPressEvent;
use x11rb::xcb_ffi::XCBConnection;
use xkbcommon_dl::x11::{XkbCommonX11, xkb_x11_setup_xkb_extension_flags, xkbcommon_x11_option};
use xkbcommon_dl::*;

pub struct Layout {
    xkb: &'static XkbCommon,
    x11: &'static XkbCommonX11,
    compose: &'static XkbCommonCompose,
    context: *mut xkb_context,
    /// Joins an accent to the next letter. It is null if the locale has no table for that.
    composer: *mut xkb_compose_state,
}

impl Layout {
    /// Also makes the server tell `connection` which of several layouts each key was struck in.
    pub fn new(connection: &XCBConnection) -> Option<Self> {
        let (xkb, x11) = (xkbcommon_option()?, xkbcommon_x11_option()?);
        let compose = xkbcommon_compose_option()?;
        let mut locales = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().flat_map(std::env::var);
        let locale =
            CString::new(locales.find(|name| !name.is_empty()).unwrap_or("C".into())).ok()?;
        // SAFETY: the connection is alive, null is taken for each answer that is not wanted, and no
        // null object is used.
        unsafe {
            let has_extension = (x11.xkb_x11_setup_xkb_extension)(
                connection.get_raw_xcb_connection(),
                1,
                0,
                xkb_x11_setup_xkb_extension_flags::XKB_X11_SETUP_XKB_EXTENSION_NO_FLAGS,
                std::ptr::null_mut(),
                std::ptr::null_mut(),
                std::ptr::null_mut(),
                std::ptr::null_mut(),
            ) == 1;
            let context = has_extension
                .then(|| (xkb.xkb_context_new)(xkb_context_flags::XKB_CONTEXT_NO_FLAGS))
                .filter(|context| !context.is_null())?;
            let table = (compose.xkb_compose_table_new_from_locale)(
                context,
                locale.as_ptr(),
                xkb_compose_compile_flags::XKB_COMPOSE_COMPILE_NO_FLAGS,
            );
            let mut composer = std::ptr::null_mut();
            if !table.is_null() {
                let flags = xkb_compose_state_flags::XKB_COMPOSE_STATE_NO_FLAGS;
                composer = (compose.xkb_compose_state_new)(table, flags);
                (compose.xkb_compose_table_unref)(table);
            }
            Some(Self { xkb, x11, compose, context, composer })
        }
    }

    /// The meaning of a key that has gone down.
    pub fn read(&self, connection: &XCBConnection, press: &KeyPressEvent) -> Option<Key> {
        let symbol = self.symbol(connection, press)?;
        Some(self.composed(symbol).unwrap_or_else(|| {
            // SAFETY: it takes any number.
            let character = char::from_u32(unsafe { (self.xkb.xkb_keysym_to_utf32)(symbol) });
            let typed = character.filter(|character| !character.is_control());
            typed.map_or(Key::Named(named(symbol)), |character| Key::Character(character.into()))
        }))
    }

    fn symbol(&self, connection: &XCBConnection, press: &KeyPressEvent) -> Option<xkb_keysym_t> {
        let (raw, held) = (connection.get_raw_xcb_connection(), u32::from(press.state));
        // SAFETY: the connection and the context are alive, and no null object is used.
        unsafe {
            let device = (self.x11.xkb_x11_get_core_keyboard_device_id)(raw);
            let flags = xkb_keymap_compile_flags::XKB_KEYMAP_COMPILE_NO_FLAGS;
            let keymap =
                (self.x11.xkb_x11_keymap_new_from_device)(self.context, raw, device, flags);
            let state = (!keymap.is_null()).then(|| (self.xkb.xkb_state_new)(keymap))?;
            (self.xkb.xkb_keymap_unref)(keymap);
            (!state.is_null()).then(|| {
                // The low byte has the modifiers, and bits 13 and 14 the layout.
                (self.xkb.xkb_state_update_mask)(state, held & 0xff, 0, 0, 0, 0, held >> 13 & 3);
                let symbol = (self.xkb.xkb_state_key_get_one_sym)(state, press.detail.into());
                (self.xkb.xkb_state_unref)(state);
                symbol
            })
        }
    }

    /// What `symbol` gives as part of a sequence, if it is part of one.
    fn composed(&self, symbol: xkb_keysym_t) -> Option<Key> {
        (!self.composer.is_null()).then_some(())?;
        let mut text = [0u8; 64];
        // SAFETY: the composer is alive, and `text` has the room that is named.
        unsafe {
            let outcome = (self.compose.xkb_compose_state_feed)(self.composer, symbol);
            (outcome == xkb_compose_feed_result::XKB_COMPOSE_FEED_ACCEPTED).then_some(())?;
            match (self.compose.xkb_compose_state_get_status)(self.composer) {
                xkb_compose_status::XKB_COMPOSE_COMPOSING => Some(Key::Named(NamedKey::Dead)),
                xkb_compose_status::XKB_COMPOSE_COMPOSED => {
                    let place = text.as_mut_ptr().cast();
                    (self.compose.xkb_compose_state_get_utf8)(self.composer, place, text.len());
                    let text = CStr::from_bytes_until_nul(&text).ok()?;
                    Some(Key::Character(text.to_string_lossy().into_owned()))
                }
                _ => None,
            }
        }
    }
}

impl Drop for Layout {
    fn drop(&mut self) {
        // SAFETY: each is ours, and null is accepted.
        unsafe {
            (self.compose.xkb_compose_state_unref)(self.composer);
            (self.xkb.xkb_context_unref)(self.context);
        }
    }
}

/// The keys without a character that the editor may want.
fn named(symbol: xkb_keysym_t) -> NamedKey {
    match symbol {
        keysyms::BackSpace => NamedKey::Backspace,
        keysyms::Tab | keysyms::ISO_Left_Tab => NamedKey::Tab,
        keysyms::Return | keysyms::KP_Enter => NamedKey::Enter,
        keysyms::Escape => NamedKey::Escape,
        keysyms::Delete | keysyms::KP_Delete => NamedKey::Delete,
        keysyms::Home | keysyms::KP_Home => NamedKey::Home,
        keysyms::End | keysyms::KP_End => NamedKey::End,
        keysyms::Left | keysyms::KP_Left => NamedKey::ArrowLeft,
        keysyms::Right | keysyms::KP_Right => NamedKey::ArrowRight,
        keysyms::Up | keysyms::KP_Up => NamedKey::ArrowUp,
        keysyms::Down | keysyms::KP_Down => NamedKey::ArrowDown,
        keysyms::Shift_L | keysyms::Shift_R => NamedKey::Shift,
        keysyms::ISO_Level3_Shift => NamedKey::AltGraph,
        keysyms::Caps_Lock => NamedKey::CapsLock,
        keysyms::Num_Lock => NamedKey::NumLock,
        _ => NamedKey::Unidentified,
    }
}
