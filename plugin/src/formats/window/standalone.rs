//! The editor as the framework's standalone opens it.

use std::error::Error;
use std::sync::Arc;

use baseview::dpi::LogicalSize;
use baseview::{Window, WindowSettings};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, SpawnedEditor};

use super::{handler, native};
use crate::editor::Surface;
use crate::feed::Feed;
use crate::params::TrundleParams;
use crate::source::Player;
use crate::view::View;

pub struct Standalone {
    params: Arc<TrundleParams>,
    feed: Arc<Feed>,
    player: Option<Arc<dyn Player>>,
}

impl Standalone {
    pub(crate) fn new(
        params: Arc<TrundleParams>,
        feed: Arc<Feed>,
        player: Option<Arc<dyn Player>>,
    ) -> Self {
        Self { params, feed, player }
    }

    fn open(&self) -> Result<Window, Box<dyn Error>> {
        native::check_system()?;
        let view = self.params.view().clone();
        // It cannot be changed later, so it leaves room to go back to 100 %.
        let smallest = View { scale: view.scale.min(1.0), ..View::default() }.smallest();
        let settings = WindowSettings::new()
            .with_size(LogicalSize::<f32>::from(view.size))
            .with_min_size::<LogicalSize<f32>>(LogicalSize::from(smallest))
            .with_resizable(true);
        let surface =
            Surface::for_user(self.params.clone(), self.feed.clone(), self.player.clone());
        Ok(handler::open(settings, None, self.params.clone(), surface, None)?)
    }
}

impl Editor for Standalone {
    type Handle = Running;

    fn spawn(
        &self,
        _parent: Option<ParentWindowHandle>,
        _wait_for_parent: bool,
        _fallback_scale: Option<f64>,
        _context: GuiContext,
        _host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Running>, Box<dyn Error>> {
        #[cfg(unix)]
        let_signals_end_the_program();
        let window = self.open().unwrap_or_else(|error| {
            // The framework would play on for ever, with no window to close.
            eprintln!("error: cannot open the window: {error}");
            std::process::exit(1)
        });
        Ok(SpawnedEditor { handle: Running, window })
    }

    fn size(&self) -> NativeSize<u32> {
        let size = LogicalSize::<f32>::from(self.params.view().size);
        NativeSize::from_size(size.into(), native::system_scale())
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller gives the same guarantee that baseview asks for.
        unsafe { baseview::assume_standalone_in_process() }
    }
}

/// **Guards** against the framework, which catches these and leaves the window open and the sound
/// playing (`NP/standalone/wrapper.rs:309`). **Can go** when it closes the window.
#[cfg(unix)]
fn let_signals_end_the_program() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: the default action runs none of this program's code.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
}

/// The framework's handle on the window. The editor watches the parameters itself.
pub struct Running;

impl EditorHandle for Running {
    type Window = Window;
    type Error = baseview::Error;

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        window.set_parent(&parent)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        window.show()
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        window.resize(size)
    }

    fn host_main_thread_callback(&self, window: &Window) {
        window.host_main_thread_callback();
    }

    fn param_value_changed(&self, _id: &str, _position: f32) {}

    fn param_modulation_changed(&self, _id: &str, _offset: f32) {}
}
