//! The editor and the audio thread's side with no window, for the benchmark.

use std::sync::Arc;

use egui::{Context, RawInput, Rect};
use trundle_dsp::{Id, Layout, Settings};

use super::presets::Library;
use super::{Surface, theme};
use crate::params::TrundleParams;
use crate::processor::Processor;

pub struct Offscreen {
    processor: Processor,
    params: Arc<TrundleParams>,
    surface: Surface,
    context: Context,
}

impl Offscreen {
    /// At 48 kHz, in a window of `size`.
    pub fn new(settings: &Settings, size: [f32; 2], span_ms: f32) -> Self {
        let (params, context) = (Arc::<TrundleParams>::default(), Context::default());
        Id::ALL.iter().for_each(|&id| params.store.set(id, settings.get(id)));
        params.store.set_curve(settings.curve);
        params.view().resize(size);
        params.view().zoom_to(span_ms);
        let mut processor = Processor::new(params.clone());
        processor.activate(48_000.0, Layout::STEREO, settings.lookahead);
        theme::install(&context);
        let surface =
            Surface::new(params.clone(), processor.feed().clone(), Library::new(None), None);
        Self { processor, params, surface, context }
    }

    pub fn play(&mut self, main: &mut [&mut [f32]], key: &[&[f32]]) {
        self.processor.process(main, key, self.params.store.lookahead(), |_, _| {});
    }

    /// Does all that a frame takes but OpenGL's part. Returns the number of meshes.
    pub fn draw(&mut self, seconds: f32) -> usize {
        self.surface.listen(seconds);
        let screen = Rect::from_min_size(egui::Pos2::ZERO, self.params.view().size.into());
        let input = RawInput { screen_rect: Some(screen), ..RawInput::default() };
        let mut output = self.context.run_ui(input, |ui| _ = self.surface.show(ui));
        output.textures_delta.clear();
        self.context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point).len()
    }
}
