//! Gives the editor the keyboard the moment that it is clicked, on X11.
//!
//! The window's own thread takes it too, but only between frames. On a busy machine the first keys
//! after a click would by then have gone to the host. So a thread that does nothing else hears each
//! click as the device reports it, even ahead of a window manager that takes the keyboard back.

use std::sync::Arc;
use std::thread::JoinHandle;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xinput::{self, ConnectionExt as _, XIEventMask};
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, EventMask, InputFocus, WindowClass};
use x11rb::rust_connection::RustConnection;

/// The higher ones are the wheel's.
const LAST_BUTTON: u32 = 3;

pub struct ClickToFocus {
    connection: Arc<RustConnection>,
    /// A window that is never shown. Its end is the thread's.
    fuse: u32,
    thread: Option<JoinHandle<()>>,
}

impl ClickToFocus {
    pub fn start(window: u32) -> Option<Self> {
        let connection = Arc::new(x11rb::connect(None).ok()?.0);
        let root = connection.get_geometry(window).ok()?.reply().ok()?.root;
        // From this version on, the events come during another program's grab too.
        connection.xinput_xi_query_version(2, 1).ok()?.reply().ok()?;
        let clicks = xinput::EventMask {
            deviceid: xinput::Device::ALL_MASTER.into(),
            mask: vec![XIEventMask::RAW_BUTTON_PRESS | XIEventMask::RAW_BUTTON_RELEASE],
        };
        connection.xinput_xi_select_events(root, &[clicks]).ok()?;
        let (fuse, unseen) = (connection.generate_id().ok()?, WindowClass::INPUT_ONLY);
        let style = CreateWindowAux::new().event_mask(EventMask::STRUCTURE_NOTIFY);
        connection
            .create_window(0, fuse, root, 0, 0, 1, 1, 0, unseen, 0, &style)
            .ok()?
            .check()
            .ok()?;

        let listener = connection.clone();
        let listen = move || {
            while let Ok(event) = listener.wait_for_event() {
                match event {
                    Event::XinputRawButtonPress(click) | Event::XinputRawButtonRelease(click)
                        if click.detail <= LAST_BUTTON
                            && is_under_pointer(&listener, root, window) =>
                    {
                        let _ = listener.set_input_focus(
                            InputFocus::PARENT,
                            window,
                            x11rb::CURRENT_TIME,
                        );
                        let _ = listener.flush();
                    }
                    Event::DestroyNotify(_) => return,
                    _ => {}
                }
            }
        };
        let thread =
            std::thread::Builder::new().name("trundle-focus".to_owned()).spawn(listen).ok();
        Some(Self { connection, fuse, thread })
    }
}

fn is_under_pointer(connection: &RustConnection, root: u32, window: u32) -> bool {
    let inner = |&outer: &u32| {
        let child = connection.query_pointer(outer).ok()?.reply().ok()?.child;
        (child != x11rb::NONE).then_some(child)
    };
    std::iter::successors(Some(root), inner).any(|under| under == window)
}

impl Drop for ClickToFocus {
    /// Waits, since the host may unload the library next.
    fn drop(&mut self) {
        let _ = self.connection.destroy_window(self.fuse);
        let _ = self.connection.flush();
        self.thread.take().map(JoinHandle::join);
    }
}
