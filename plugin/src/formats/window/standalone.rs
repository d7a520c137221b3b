//! The editor as the framework's standalone opens it.

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use super::app::{App, POLL_INTERVAL};
use super::native::system_scale;
use crate::feed::Feed;
use crate::params::TrundleParams;
use crate::source::Player;

/// The framework's own editor fixes its size before any state is loaded. This makes one when it is
/// opened.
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

    fn logical_size(&self) -> LogicalSize<f32> {
        self.params.view().size.into()
    }
}

impl Editor for Standalone {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        host_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>> {
        let app = App::new(self.params.clone(), self.feed.clone(), None, self.player.clone());
        let settings = EguiNiceSettings::new()
            .with_tile("Trundle")
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(POLL_INTERVAL);
        let state = EguiEditorState::from_size(self.logical_size(), 1.0);
        let editor = create_egui_editor(state, RepaintNotifier::new(), settings, app)
            .ok_or("there is no editor")?;
        editor.spawn(parent, wait_for_parent, fallback_scale, host_context, host).inspect_err(
            |error| {
                // The framework would play on for ever, with no window to close.
                eprintln!("error: cannot open the window: {error}");
                std::process::exit(1);
            },
        )
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical_size().into(), system_scale())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(self.params.view().smallest().into())
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller gives the same guarantee that baseview asks for.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        nice_plug_egui::App::build(self, context, frame)
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        nice_plug_egui::App::ui(self, ui, frame);
    }

    fn resized(&mut self, size: WindowSize) {
        nice_plug_egui::App::resized(self, size);
    }
}
