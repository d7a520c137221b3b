//! Shape's curve, on its way to the audio thread with no lock and no allocation.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, PoisonError};

use crossbeam::atomic::AtomicCell;
use trundle_dsp::{CurvePoint, ShapeCurve};

pub struct SharedCurve {
    /// For the other threads. It is held while the copy is written.
    whole: Mutex<ShapeCurve>,
    /// The audio thread's copy: each point's time, depth and bend.
    points: [[AtomicCell<f32>; 3]; ShapeCurve::MOST_POINTS],
    count: AtomicCell<usize>,
    /// Odd while the copy is being written.
    edition: AtomicU32,
}

impl Default for SharedCurve {
    fn default() -> Self {
        let shared = Self {
            whole: Mutex::default(),
            points: Default::default(),
            count: 0.into(),
            edition: 0.into(),
        };
        shared.set(ShapeCurve::default());
        shared
    }
}

impl SharedCurve {
    /// This and `set` are not for the audio thread.
    pub fn get(&self) -> ShapeCurve {
        *self.whole.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set(&self, curve: ShapeCurve) {
        let mut whole = self.whole.lock().unwrap_or_else(PoisonError::into_inner);
        *whole = curve;
        self.edition.fetch_add(1, SeqCst);
        for (place, point) in self.points.iter().zip(curve.points()) {
            place
                .iter()
                .zip([point.time, point.depth, point.bend])
                .for_each(|(cell, value)| cell.store(value));
        }
        self.count.store(curve.points().len());
        self.edition.fetch_add(1, SeqCst);
    }

    /// The curve, unless it is being written just now.
    pub fn try_get(&self) -> Option<ShapeCurve> {
        let (edition, count) = (self.edition.load(SeqCst), self.count.load());
        let mut points = [CurvePoint::default(); ShapeCurve::MOST_POINTS];
        for (point, place) in points[..count].iter_mut().zip(&self.points) {
            [point.time, point.depth, point.bend] = place.each_ref().map(AtomicCell::load);
        }
        let is_whole = edition.is_multiple_of(2) && self.edition.load(SeqCst) == edition;
        // A whole copy is a sound curve, so this makes no error, which would allocate.
        is_whole.then(|| ShapeCurve::new(&points[..count]).ok())?
    }
}
