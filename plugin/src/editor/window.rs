//! Opens the editor in a window, at the size that the session saved.

use std::error::Error;
use std::sync::Arc;

use crossbeam::atomic::AtomicCell;
use nice_plug::context::PluginApi;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use super::library::Library;
use super::surface::Surface;
use super::theme;
use crate::feed::Feed;
use crate::params::TrundleParams;
use crate::state::View;

/// The framework's own editor fixes its size before any state is loaded, and keeps its memory for
/// good. This makes a new one for each opening, which the window then owns and frees.
pub struct Window {
    params: Arc<TrundleParams>,
    feed: Arc<Feed>,
    /// Physical pixels to a logical one, as last seen.
    scale: Arc<AtomicCell<f64>>,
}

impl Window {
    pub fn new(params: Arc<TrundleParams>, feed: Arc<Feed>) -> Self {
        Self { params, feed, scale: Arc::new(AtomicCell::new(1.0)) }
    }

    fn logical_size(&self) -> LogicalSize<f32> {
        self.params.view().size.into()
    }
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        host_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>> {
        let is_standalone = host_context.plugin_api() == PluginApi::Standalone;
        let surface = Surface::new(
            self.params.clone(),
            self.feed.clone(),
            host_context.clone(),
            Library::new(Library::user_folder()),
        );
        let app = App { surface, params: self.params.clone(), scale: self.scale.clone() };
        let settings =
            EguiNiceSettings::new().with_tile("Trundle").with_resize_hint(self.resize_hint());
        let state = EguiEditorState::from_size(self.logical_size(), 1.0);
        let editor = create_egui_editor(state, RepaintNotifier::new(), settings, app)
            .ok_or("there is no editor")?;
        editor.spawn(parent, wait_for_parent, fallback_scale, host_context, host).inspect_err(
            |error| {
                if is_standalone {
                    // The framework would play on for ever, with no window to close.
                    eprintln!("error: cannot open the window: {error}");
                    std::process::exit(1);
                }
            },
        )
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical_size().into(), self.scale.load())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(View::SMALLEST.into())
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller gives the same guarantee that baseview asks for.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() }
    }
}

struct App {
    surface: Surface,
    params: Arc<TrundleParams>,
    scale: Arc<AtomicCell<f64>>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.scale.store(frame.baseview_window().size().scale_factor);
        theme::install(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut Frame) {
        self.surface.show(ui);
        ui.ctx().request_repaint();
    }

    fn resized(&mut self, size: WindowSize) {
        self.scale.store(size.scale_factor);
        self.params.view().size = [size.logical.width as f32, size.logical.height as f32];
    }
}
