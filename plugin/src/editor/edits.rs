//! Changes parameters, inside the gestures that let a host record automation and undo.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::Param;
use trundle_dsp::{Id, Settings};
use trundle_files::Preset;

use crate::params::{TrundleParams, with_param};

/// A gesture that lasts for several frames.
#[derive(Clone, Copy)]
struct Drag {
    id: Id,
    /// Kept here, since the parameter itself may change late, or in whole steps only.
    position: f32,
    is_current: bool,
}

pub struct Edits {
    pub params: Arc<TrundleParams>,
    /// The parameters at the start of this frame.
    pub settings: Settings,
    host: GuiContext,
    drag: Option<Drag>,
}

impl Edits {
    pub fn new(params: Arc<TrundleParams>, host: GuiContext) -> Self {
        Self { settings: params.settings(), params, host, drag: None }
    }

    /// Call before each frame. It ends a drag that was not continued in the last one, even if its
    /// control has gone.
    pub fn start_frame(&mut self) {
        self.settings = self.params.settings();
        match &mut self.drag {
            Some(drag) if drag.is_current => drag.is_current = false,
            _ => self.end_drag(),
        }
    }

    /// Where the knob stands, from 0 to 1, without the host's modulation.
    pub fn position(&self, id: Id) -> f32 {
        with_param!(self.params.control(id), param => param.unmodulated_normalized_value())
    }

    /// Sets a value, in a gesture of its own.
    pub fn set(&mut self, id: Id, value: f32) {
        self.set_position(id, self.params.control(id).position_of(value));
    }

    pub fn set_position(&mut self, id: Id, position: f32) {
        self.drag(id, |_| position);
        self.end_drag();
    }

    /// Starts or continues a drag: `turn` gets the knob's position and returns the new one.
    pub fn drag(&mut self, id: Id, turn: impl FnOnce(f32) -> f32) {
        let continued = self.drag.filter(|drag| drag.id == id);
        if continued.is_none() {
            self.end_drag();
            with_param!(self.params.control(id), param => self.host.param_setter().begin_set_parameter(param));
        }
        let before = continued.map_or_else(|| self.position(id), |drag| drag.position);
        let position = turn(before).clamp(0.0, 1.0);
        if position != before || continued.is_none() {
            with_param!(self.params.control(id), param => self.host.param_setter().set_parameter_normalized(param, position));
        }
        self.drag = Some(Drag { id, position, is_current: true });
    }

    fn end_drag(&mut self) {
        if let Some(drag) = self.drag.take() {
            with_param!(self.params.control(drag.id), param => self.host.param_setter().end_set_parameter(param));
        }
    }

    /// Sets the parameters that differ from the preset's.
    pub fn load(&mut self, preset: &Preset) {
        for id in Preset::ids() {
            if self.settings.get(id) != preset.settings.get(id) {
                self.set(id, preset.settings.get(id));
            }
        }
        self.params.view().preset.clone_from(&preset.name);
    }
}
