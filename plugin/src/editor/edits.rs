//! Changes parameters at once, inside the gestures that let a host record automation, and keeps each
//! edit for undoing.

use std::sync::Arc;

use trundle_dsp::{Effect, Id, Settings, ShapeCurve, Transport, Trigger};
use trundle_save::Preset;

use crate::journal::Step;
use crate::params::TrundleParams;
use crate::view::{Desk, Origin, Spare};

/// Duck and Unmask share these parameters, and need very different values of them.
const EACH_MODES_OWN: [Id; 5] = [Id::Threshold, Id::Range, Id::Attack, Id::Release, Id::Tail];

/// The mode that those belong to in `settings`. The other modes leave Duck's where they are.
fn owner(settings: &Settings) -> &'static str {
    settings.defaults().mode_name()
}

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
    /// The parameters at the start of this frame, without the host's modulation.
    pub settings: Settings,
    /// The host's, for values that are typed as notes.
    pub transport: Transport,
    drag: Option<Drag>,
    /// Whether the curve was dragged in this frame.
    is_drawing: bool,
    /// What has been changed and is not in the journal yet.
    step: Option<Step>,
}

impl Edits {
    pub fn new(params: Arc<TrundleParams>) -> Self {
        Self {
            settings: params.store.settings(),
            params,
            transport: Transport::default(),
            drag: None,
            is_drawing: false,
            step: None,
        }
    }

    /// Call before each frame. It ends a drag that was not continued in the last one, even if its
    /// control has gone.
    pub fn start_frame(&mut self) {
        self.settings = self.params.store.settings();
        match &mut self.drag {
            Some(drag) if drag.is_current => drag.is_current = false,
            _ if self.is_drawing => self.is_drawing = false,
            _ => self.finish(),
        }
    }

    /// Whether another frame is needed to end an edit.
    pub fn is_unfinished(&self) -> bool {
        self.step.is_some()
    }

    /// Ends any drag, and makes one step of all that has been changed since the last.
    pub fn finish(&mut self) {
        self.end_drag();
        let Some(mut step) = self.step.take() else { return };
        step.positions.retain(|(_, [before, after])| before != after);
        step.desks[1] = self.desk();
        if step.positions.is_empty() && step.curves[0] != step.curves[1] {
            self.touch_a_parameter();
        }
        if !step.positions.is_empty()
            || step.curves[0] != step.curves[1]
            || step.desks[0] != step.desks[1]
        {
            self.params.journal().record(step);
        }
    }

    /// For a host that would not ask to save a new curve. The lookahead has no automation that this could spoil.
    fn touch_a_parameter(&self) {
        if self.params.misses_other_edits.load() {
            self.params.outbox.set_position(
                &self.params.store,
                Id::Lookahead,
                self.position(Id::Lookahead),
            );
        }
    }

    pub fn desk(&self) -> Desk {
        self.params.view().desk.clone()
    }

    fn step(&mut self) -> &mut Step {
        let desk = || self.params.view().desk.clone();
        self.step.get_or_insert_with(|| Step {
            positions: Vec::new(),
            curves: [self.settings.curve; 2],
            desks: [desk(), Desk::default()],
            is_nudge: false,
        })
    }

    /// Where the knob stands, from 0 to 1, without the host's modulation.
    pub fn position(&self, id: Id) -> f32 {
        self.params.store.position(id)
    }

    /// Sets a value, in a gesture of its own.
    pub fn set(&mut self, id: Id, value: f32) {
        self.set_position(id, self.params.store.control(id).position_of(value));
    }

    /// Sets the default that suits the mode.
    pub fn reset(&mut self, id: Id) {
        self.set(id, self.settings.defaults().get(id));
    }

    pub fn set_position(&mut self, id: Id, position: f32) {
        self.drag(id, |_| position);
        self.end_drag();
    }

    pub fn set_curve(&mut self, curve: ShapeCurve) {
        if std::mem::replace(&mut self.step().curves[1], curve) != curve {
            self.params.store.set_curve(curve);
            self.params.outbox.mark_dirty();
        }
    }

    /// Starts or continues a drag that has led to `curve`.
    pub fn drag_curve(&mut self, curve: ShapeCurve) {
        self.set_curve(curve);
        self.is_drawing = true;
    }

    /// Marks this edit as one of a run of small ones.
    pub fn nudge(&mut self) {
        self.step().is_nudge = true;
    }

    /// Starts or continues a drag: `turn` gets the knob's position and returns the new one.
    pub fn drag(&mut self, id: Id, turn: impl FnOnce(f32) -> f32) {
        let (continued, at_start) = (self.drag.filter(|drag| drag.id == id), self.position(id));
        if continued.is_none() {
            self.end_drag();
            self.params.outbox.hold(id, true);
        }
        let before = continued.map_or(at_start, |drag| drag.position);
        let position = turn(before).clamp(0.0, 1.0);
        if position != before || continued.is_none() {
            self.params.outbox.set_position(&self.params.store, id, position);
            let at_end = self.position(id);
            let changed = &mut self.step().positions;
            match changed.iter_mut().find(|change| change.0 == id) {
                Some((_, positions)) => positions[1] = at_end,
                None => changed.push((id, [at_start, at_end])),
            }
        }
        self.drag = Some(Drag { id, position, is_current: true });
    }

    /// Drags to a value.
    pub fn drag_to(&mut self, id: Id, value: f32) {
        let position = self.params.store.control(id).position_of(value);
        self.drag(id, |_| position);
    }

    fn end_drag(&mut self) {
        if let Some(drag) = self.drag.take() {
            self.params.outbox.hold(drag.id, false);
        }
    }

    /// Undoes a step, or redoes one.
    pub fn go(&mut self, is_forward: bool) {
        self.finish();
        let Some(step) = self.params.journal().go(is_forward) else { return };
        for (id, positions) in step.positions {
            self.set_position(id, positions[usize::from(is_forward)]);
        }
        if step.curves[0] != step.curves[1] {
            self.set_curve(step.curves[usize::from(is_forward)]);
            self.touch_a_parameter();
        }
        self.params.view().desk.clone_from(&step.desks[usize::from(is_forward)]);
        self.step = None;
    }

    /// Sets the parameters that differ, but for the bypass.
    fn take_up(&mut self, settings: &Settings, desk: Desk) {
        self.set_curve(settings.curve);
        for id in Preset::ids() {
            if self.settings.get(id) != settings.get(id) {
                self.set(id, settings.get(id));
            }
        }
        self.params.view().desk = desk;
    }

    /// Sets several parameters as one edit.
    pub fn change_to(&mut self, settings: &Settings) {
        self.take_up(settings, self.desk());
    }

    /// The mode that is left keeps its values only if they `are_users`, and not a preset's that was passed through.
    pub fn load(&mut self, settings: &Settings, origin: Origin, are_users: bool) {
        let desk = if are_users { self.desk_on_leaving_for(settings) } else { self.desk() };
        self.take_up(settings, Desk { origin, ..desk });
    }

    /// Goes over to `effect`, with the values that it was left with, or else its defaults.
    pub fn choose(&mut self, effect: Effect) {
        let mut settings = self.settings;
        settings.switch_to(effect);
        let desk = self.desk_on_leaving_for(&settings);
        let left_with = desk
            .remembered
            .get(effect.name())
            .and_then(|values| values.get(Id::Trigger.parameter().id));
        if let Some(&trigger) = left_with.filter(|_| self.settings.trigger == Trigger::Off) {
            settings.set(Id::Trigger, trigger.max(1.0));
        }
        if owner(&settings) != owner(&self.settings) {
            let values = desk.remembered.get(owner(&settings));
            for id in EACH_MODES_OWN {
                let value = values.and_then(|values| values.get(id.parameter().id)).copied();
                settings.set(id, value.unwrap_or(settings.defaults().get(id)));
            }
        }
        self.take_up(&settings, desk);
    }

    /// The desk, with this mode's own values noted if `next` is of another.
    fn desk_on_leaving_for(&self, next: &Settings) -> Desk {
        let mut desk = self.desk();
        if owner(next) != owner(&self.settings) {
            let values =
                EACH_MODES_OWN.map(|id| (id.parameter().id.to_owned(), self.settings.get(id)));
            desk.remembered.insert(owner(&self.settings).to_owned(), values.into());
        }
        if self.settings.trigger != Trigger::Off && next.trigger == Trigger::Off {
            let trigger = (Id::Trigger.parameter().id.to_owned(), self.settings.get(Id::Trigger));
            desk.remembered.insert(Effect::Shape.name().to_owned(), [trigger].into());
        }
        desk
    }

    fn as_spare(&self) -> Spare {
        let Desk { origin, remembered, .. } = self.desk();
        Spare {
            values: Id::ALL.iter().map(|&id| self.settings.get(id)).collect(),
            curve: self.settings.curve.to_string(),
            origin,
            remembered,
        }
    }

    /// Goes over to the other side of the A/B comparison.
    pub fn swap_sides(&mut self) {
        let desk = self.desk();
        let (other, mut settings) =
            (desk.spare.unwrap_or_else(|| self.as_spare()), Settings::default());
        Id::ALL.iter().zip(other.values).for_each(|(&id, value)| settings.set(id, value));
        settings.curve = other.curve.parse().unwrap_or_default();
        self.take_up(
            &settings,
            Desk {
                origin: other.origin,
                remembered: other.remembered,
                is_b: !desk.is_b,
                spare: Some(self.as_spare()),
            },
        );
    }

    pub fn copy_to_other_side(&mut self) {
        self.take_up(&{ self.settings }, Desk { spare: Some(self.as_spare()), ..self.desk() });
    }
}
