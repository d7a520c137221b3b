//! Changes parameters at once, inside the gestures that let a host record automation and undo.

use std::sync::Arc;

use trundle_dsp::{Id, Settings};
use trundle_files::Preset;

use crate::outbox::Edit;
use crate::params::TrundleParams;

/// A gesture that lasts for several frames.
#[derive(Clone, Copy)]
struct Drag {
    id: Id,
    /// Kept here, since the parameter itself may change in whole steps only.
    position: f32,
    is_current: bool,
}

pub struct Edits {
    pub params: Arc<TrundleParams>,
    /// The parameters at the start of this frame.
    pub settings: Settings,
    drag: Option<Drag>,
}

impl Edits {
    pub fn new(params: Arc<TrundleParams>) -> Self {
        Self { settings: params.settings(), params, drag: None }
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
        self.params.control(id).position()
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
            self.params.outbox.post(id, Edit::Begin);
        }
        let before = continued.map_or_else(|| self.position(id), |drag| drag.position);
        let position = turn(before).clamp(0.0, 1.0);
        if position != before || continued.is_none() {
            self.params.control(id).set_position(position);
            self.params.outbox.post(id, Edit::Set(self.position(id)));
        }
        self.drag = Some(Drag { id, position, is_current: true });
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub fn end_drag(&mut self) {
        if let Some(drag) = self.drag.take() {
            self.params.outbox.post(drag.id, Edit::End);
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
