//! The value of every parameter. The host, the editor, the saved state and the audio all read it here.
//! Nothing allocates or locks, but for the calls that say that they are not for the audio thread.
//!
//! **Guards** against the framework's own values, whose setter drops a change that leaves the
//! modulated value as it was. **Can go** when it compares the base value.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crossbeam::atomic::AtomicCell;
use trundle_dsp::{Id, Lookahead, Settings, ShapeCurve};

use crate::control::Control;
use crate::shared_curve::SharedCurve;

/// A value without the host's modulation. Its halves differ only after [`Store::announce`].
#[derive(Clone, Copy)]
struct Base {
    /// The last that anyone set. It is shown and saved.
    latest: f32,
    /// The one that the audio runs on.
    playing: f32,
}

impl Base {
    fn at(value: f32) -> Self {
        Self { latest: value, playing: value }
    }

    fn from_bits(bits: u64) -> Self {
        Self { latest: f32::from_bits((bits >> 32) as u32), playing: f32::from_bits(bits as u32) }
    }

    fn to_bits(self) -> u64 {
        u64::from(self.latest.to_bits()) << 32 | u64::from(self.playing.to_bits())
    }
}

struct Slot {
    control: Control,
    /// A [`Base`], in one word so that its halves change together.
    base: AtomicU64,
    /// What the host adds to the position.
    modulation: AtomicCell<f32>,
}

pub struct Store {
    /// Indexed by `Id as usize`. It never grows: the framework holds pointers into it.
    slots: Box<[Slot]>,
    curve: SharedCurve,
    /// So that a block of one sample need not read every value.
    has_changed: AtomicBool,
    has_announced: AtomicBool,
}

impl Default for Store {
    fn default() -> Self {
        let slot = |&id: &Id| Slot {
            control: Control::new(id),
            base: Base::at(id.default_value()).to_bits().into(),
            modulation: AtomicCell::new(0.0),
        };
        Self {
            slots: Id::ALL.iter().map(slot).collect(),
            curve: SharedCurve::default(),
            has_changed: false.into(),
            has_announced: false.into(),
        }
    }
}

impl Store {
    pub fn control(&self, id: Id) -> &Control {
        &self.slots[id as usize].control
    }

    fn base(&self, id: Id) -> Base {
        Base::from_bits(self.slots[id as usize].base.load(SeqCst))
    }

    /// The last value set, unrounded and without modulation.
    pub fn value(&self, id: Id) -> f32 {
        self.base(id).latest
    }

    /// Where that is on the knob, from 0 to 1.
    pub fn position(&self, id: Id) -> f32 {
        self.control(id).position_of(self.value(id))
    }

    /// The position that the audio runs on, before modulation.
    pub fn playing_position(&self, id: Id) -> f32 {
        self.control(id).position_of(self.base(id).playing)
    }

    /// The value that the audio runs on, with modulation.
    #[inline]
    pub fn heard(&self, id: Id) -> f32 {
        match self.slots[id as usize].modulation.load() {
            0.0 => self.base(id).playing,
            offset => self.control(id).value_at(self.playing_position(id) + offset),
        }
    }

    /// This and `set_curve` are not for the audio thread.
    pub fn settings(&self) -> Settings {
        gather(|id| self.value(id), self.curve.get())
    }

    pub fn set_curve(&self, curve: ShapeCurve) {
        self.curve.set(curve);
        self.has_changed.store(true, SeqCst);
    }

    /// While the curve is being written it is the `last` one, and another change follows.
    pub fn heard_settings(&self, last: ShapeCurve) -> Settings {
        gather(|id| self.heard(id), self.curve.try_get().unwrap_or(last))
    }

    pub fn lookahead(&self) -> Lookahead {
        Lookahead::ALL[(self.value(Id::Lookahead) as usize).min(Lookahead::ALL.len() - 1)]
    }

    /// `value` is in the parameter's range.
    pub fn set(&self, id: Id, value: f32) {
        self.slots[id as usize].base.store(Base::at(value).to_bits(), SeqCst);
        self.has_changed.store(true, SeqCst);
    }

    /// This and `modulate` ignore what is not a number.
    pub fn set_position(&self, id: Id, position: f32) {
        if position.is_finite() {
            self.set(id, self.control(id).value_at(position));
        }
    }

    pub fn modulate(&self, id: Id, offset: f32) {
        if offset.is_finite() {
            self.slots[id as usize].modulation.store(offset);
            self.has_changed.store(true, SeqCst);
        }
    }

    /// Sets a position that is shown and saved at once, and played after [`settle`](Self::settle).
    /// Not for the audio thread.
    pub fn announce(&self, id: Id, position: f32) {
        let latest = self.control(id).value_at(position);
        let change = |bits: u64| Base { latest, ..Base::from_bits(bits) }.to_bits();
        self.slots[id as usize].base.update(SeqCst, SeqCst, change);
        self.has_announced.store(true, SeqCst);
    }

    /// Gives the audio each announced value that `is_due`.
    pub fn settle(&self, is_due: impl Fn(Id) -> bool) {
        if !take(&self.has_announced) {
            return;
        }
        for (&id, slot) in Id::ALL.iter().zip(&self.slots) {
            let base = self.base(id);
            if base.latest != base.playing {
                let [old, new] = [base, Base::at(base.latest)].map(Base::to_bits);
                let is_settled =
                    is_due(id) && slot.base.compare_exchange(old, new, SeqCst, SeqCst).is_ok();
                if is_settled { &self.has_changed } else { &self.has_announced }
                    .store(true, SeqCst);
            }
        }
    }

    /// Whether what is heard may have changed since the last call.
    pub fn take_changed(&self) -> bool {
        take(&self.has_changed)
    }
}

/// Lowers a flag, and returns whether it was up. Mostly it is not, and nothing is written.
fn take(flag: &AtomicBool) -> bool {
    flag.load(SeqCst) && flag.swap(false, SeqCst)
}

fn gather(value: impl Fn(Id) -> f32, curve: ShapeCurve) -> Settings {
    let mut settings = Settings::default();
    settings.curve = curve;
    Id::ALL.iter().for_each(|&id| settings.set(id, value(id)));
    settings
}
