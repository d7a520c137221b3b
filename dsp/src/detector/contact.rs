//! What the detector tells an onlooker.

use super::wheel::RADIUS_DB;
use crate::Side;
use crate::geometry::{Circle, Point};
use crate::level::height_db;

/// A point of a frontier: a sample that the circle touched.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Contact {
    /// The frontier that it belongs to.
    pub side: Side,
    /// The sample's index in the input, counted from the last reset.
    pub position: u64,
    /// The sample, with its sign. Zero where the circle rolls along silence.
    pub sample: f32,
    /// The circle's radius along the time axis when the point became final.
    pub radius_samples: f32,
}

/// The detector's circle at rest, in the plane of time against level in dB.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RestingCircle {
    /// Position of the centre, in samples.
    pub position: f64,
    /// Level of the centre.
    pub level_db: f64,
    /// Radius along the time axis.
    pub radius_samples: f64,
    /// Radius along the level axis.
    pub radius_db: f64,
}

impl Contact {
    /// The circle that rests on this contact and the `next`, unless it falls between them.
    pub fn circle_to(&self, next: &Self) -> Option<RestingCircle> {
        let point = |contact: &Self| Point {
            x: contact.position as f64,
            y: height_db(contact.sample.abs()),
        };
        let radius = f64::from(next.radius_samples);
        let centre =
            Circle { radius, scale: radius / RADIUS_DB }.centre(point(self), point(next))?;
        Some(RestingCircle {
            position: centre.x,
            level_db: centre.y,
            radius_samples: radius,
            radius_db: RADIUS_DB,
        })
    }
}
