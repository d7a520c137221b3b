//! Paints egui's shapes with OpenGL.

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::{ClippedPrimitive, TexturesDelta};
use egui_glow::{Painter, glow};

pub struct Canvas {
    context: GlContext,
    painter: Painter,
}

impl Canvas {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let missing = || std::io::Error::other("the window has no OpenGL context");
        let context = window.gl_context().ok_or_else(missing)?;
        // SAFETY: the context is this thread's, and is current while its functions are used.
        let painter = unsafe {
            context.make_current()?;
            let gl =
                glow::Context::from_loader_function_cstr(|name| context.get_proc_address(name));
            let painter = Painter::new(Arc::new(gl), "", None, true);
            context.make_not_current()?;
            painter?
        };
        Ok(Self { context, painter })
    }

    pub fn longest_texture_side(&self) -> usize {
        self.painter.max_texture_side()
    }

    pub fn paint(
        &mut self,
        pixels: [u32; 2],
        pixels_per_point: f32,
        meshes: &[ClippedPrimitive],
        textures: &mut TexturesDelta,
    ) -> Result<(), HandlerError> {
        // SAFETY: as above.
        unsafe {
            self.context.make_current()?;
            self.painter.clear(pixels, [0.0, 0.0, 0.0, 1.0]);
            self.painter.paint_and_update_textures(pixels, pixels_per_point, meshes, textures);
            self.context.swap_buffers()?;
            self.context.make_not_current()?;
        }
        Ok(())
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        // SAFETY: as above. With any other context current, the objects deleted would be the host's.
        unsafe {
            if self.context.make_current().is_ok() {
                self.painter.destroy();
                let _ = self.context.make_not_current();
            }
        }
    }
}
