//! Runs egui on the editor. It knows nothing of the host, and so cannot call it from inside a frame.
//!
//! Each click and each key is acted on when it comes, with no painting. So a slow frame can neither
//! merge two of them nor leave it unknown whose the next key is.

use std::sync::Arc;
use std::time::{Duration, Instant};

use baseview::{HandlerError, MouseEvent};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::epaint::ClippedShape;
use egui::{
    Context, CursorIcon, Modifiers, OutputCommand, Pos2, RawInput, Rect, TexturesDelta, vec2,
};

use super::canvas::Canvas;
use super::input::Input;
use crate::editor::{self, Keys, Stroke, Surface};
use crate::params::TrundleParams;

/// A click opens a field in one pass, which takes the keyboard in the next and is known as text in the
/// third.
const SETTLING_PASSES: usize = 3;
/// If this is set, a click makes the editor panic. The tests use it to show what a host then sees.
const DRILL: &str = "TRUNDLE_PANIC_ON_CLICK";

/// The window as it is now.
#[derive(Clone, Copy)]
pub struct Screen {
    pub pixels: [u32; 2],
    /// Pixels to a logical pixel.
    pub scale: f32,
}

pub struct App {
    params: Arc<TrundleParams>,
    pub surface: Surface,
    canvas: Canvas,
    context: Context,
    input: Input,
    /// Made when it is first used, since on X11 it has threads of its own.
    clipboard: Option<ClipboardContext>,
    opened: Instant,
    /// What the passes since the last frame have left to paint.
    textures: TexturesDelta,
    pub screen: Screen,
    /// When egui wants its next frame.
    pub frame_due: Option<Instant>,
    pub cursor: CursorIcon,
    /// The size that the user has asked for, in logical pixels.
    pub asked_size: Option<[f32; 2]>,
}

impl App {
    pub fn new(
        params: Arc<TrundleParams>,
        surface: Surface,
        canvas: Canvas,
        screen: Screen,
    ) -> Self {
        let context = Context::default();
        editor::theme::install(&context);
        Self {
            params,
            surface,
            canvas,
            context,
            input: Input::default(),
            clipboard: None,
            opened: Instant::now(),
            textures: TexturesDelta::default(),
            screen,
            frame_due: None,
            cursor: CursorIcon::Default,
            asked_size: None,
        }
    }

    fn pixels_per_point(&self) -> f32 {
        self.screen.scale * self.params.view().scale
    }

    pub fn keys(&self) -> Keys {
        Keys::needed(&self.context)
    }

    pub fn point(&mut self, event: &MouseEvent) {
        let is_button =
            matches!(event, MouseEvent::ButtonPressed { .. } | MouseEvent::ButtonReleased { .. });
        // egui drops the end of a drag that comes in the same pass as the release.
        if is_button && !self.input.events.is_empty() {
            self.pass();
        }
        self.input.point(event, self.pixels_per_point());
        if is_button {
            self.settle();
            assert!(std::env::var_os(DRILL).is_none(), "{DRILL} is set");
        }
    }

    /// Acts on a key if it is the editor's, and returns whether it was.
    pub fn strike(&mut self, stroke: Stroke) -> bool {
        let is_ours = self.keys().include(&stroke);
        if is_ours {
            self.input.strike(stroke, || connect(&mut self.clipboard)?.get_contents().ok());
            self.settle();
            // Their release may go to another window. The pointer's events bring their own.
            self.input.hold(Modifiers::NONE);
        }
        is_ours
    }

    /// The window is closing. That leaves a text field as a click elsewhere would.
    pub fn leave(&mut self) {
        if self.keys() == Keys::Typing {
            self.context.memory_mut(egui::Memory::stop_text_input);
            self.pass();
        }
    }

    pub fn draw(&mut self) -> Result<(), HandlerError> {
        let shapes = self.pass();
        let pixels_per_point = self.context.pixels_per_point();
        let meshes = self.context.tessellate(shapes, pixels_per_point);
        self.canvas.paint(self.screen.pixels, pixels_per_point, &meshes, &mut self.textures)
    }

    fn settle(&mut self) {
        (0..SETTLING_PASSES).for_each(|_| drop(self.pass()));
    }

    fn pass(&mut self) -> Vec<ClippedShape> {
        let ([width, height], pixels_per_point) = (self.screen.pixels, self.pixels_per_point());
        let size = vec2(width as f32, height as f32) / pixels_per_point;
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, size)),
            max_texture_side: Some(self.canvas.longest_texture_side()),
            time: Some(self.opened.elapsed().as_secs_f64()),
            events: std::mem::take(&mut self.input.events),
            ..RawInput::default()
        };
        let viewport = input.viewport_id;
        input.viewports.entry(viewport).or_default().native_pixels_per_point =
            Some(pixels_per_point);
        let output = self.context.run_ui(input, |ui| {
            self.asked_size = self.surface.show(ui).or(self.asked_size);
        });

        let delay = output.viewport_output.get(&viewport).map(|output| output.repaint_delay);
        self.frame_due = Instant::now().checked_add(delay.unwrap_or(Duration::MAX));
        self.cursor = output.platform_output.cursor_icon;
        self.textures.append(output.textures_delta);
        for command in output.platform_output.commands {
            match command {
                OutputCommand::CopyText(text) => {
                    connect(&mut self.clipboard).map(|clipboard| clipboard.set_contents(text));
                }
                OutputCommand::OpenUrl(link) => _ = open::that_detached(link.url),
                _ => {}
            }
        }
        output.shapes
    }
}

fn connect(clipboard: &mut Option<ClipboardContext>) -> Option<&mut ClipboardContext> {
    *clipboard = clipboard.take().or_else(|| ClipboardContext::new().ok());
    clipboard.as_mut()
}

impl Drop for App {
    fn drop(&mut self) {
        self.surface.let_go();
        self.textures.clear();
    }
}
