//! Draws the curve from a hit: the points that the circle touches as it rolls down the decay.

use crate::engine::{Hit, LONGEST_CURVE_MS, Layout, Observer};
use crate::level::gain_to_db;
use crate::{
    Contact, CurvePoint, Engine, Error, Id, Lookahead, Settings, ShapeCurve, Side, Trigger,
};

/// The main is back once the hit has died away by this much. It is the default range, at which the main
/// then gains a dB for each that the hit loses.
const DECAY_DB: f32 = 24.0;
/// Points are kept until the curve is this near to all the others, or has this many.
const TOLERANCE_DB: f32 = 0.5;
const MOST_POINTS: usize = 16;
/// The key before a hit is drawn toward it by the circle, and so says nothing of the last one's decay.
const CLEARANCE_MS: f32 = 5.0;

#[derive(Default)]
struct Listener {
    hits: Vec<Hit>,
    contacts: Vec<Contact>,
}

impl Observer for Listener {
    fn wants_scope(&self) -> bool {
        true
    }

    fn contact(&mut self, contact: Contact) {
        self.contacts.extend(Some(contact).filter(|contact| contact.side == Side::Both));
    }

    fn hit(&mut self, hit: Hit) {
        self.hits.push(hit);
    }
}

/// A time in ms after the hit's start, and a depth.
type Point = [f32; 2];

impl Settings {
    /// These settings with a curve and a time that follow the latest hit in `key`, so that the main
    /// returns as that dies away. A hit that is still sounding at the key's end gives way to the one
    /// before it. The key's filters and the sensitivity choose the hits.
    pub fn fitted_to(&self, key: &[&[f32]], sample_rate: f32) -> Result<Self, Error> {
        let Listener { mut hits, contacts } = self.listen_to(key, sample_rate)?;
        let frames = key.iter().map(|channel| channel.len()).max().unwrap_or(0) as u64;
        // What follows the key's end is not its own.
        hits.retain(|hit| {
            (hit.position as f32) < frames as f32 - CLEARANCE_MS * sample_rate / 1000.0
        });
        let decay = |index: usize| {
            let end = hits.get(index + 1).map_or(frames, |next| next.position);
            decay(&contacts, hits[index].position..end, sample_rate)
        };
        let latest = hits.len().checked_sub(1).ok_or(Error::NoHit)?;
        let mut points = decay(latest);
        if latest > 0 && points.last().is_none_or(|[_, depth]| *depth > 0.0) {
            points = decay(latest - 1);
        }
        finish(&mut points).ok_or(Error::NoHit)?;

        // The rounding makes a recovery this much later.
        let lag_ms = 0.5 * self.attack_ms.min(LONGEST_CURVE_MS);
        let points = thinned(&points);
        let length_ms = points[points.len() - 1][0] - lag_ms;
        let mut fitted = Self { sync: false, ..*self };
        fitted.set(Id::Time, length_ms);
        let placed = points.iter().map(|&[ms, depth]| {
            CurvePoint::new(((ms - lag_ms) / length_ms.max(fitted.time_ms)).clamp(0.0, 1.0), depth)
        });
        fitted.curve = ShapeCurve::through(placed);
        Ok(fitted)
    }

    fn listen_to(&self, key: &[&[f32]], sample_rate: f32) -> Result<Listener, Error> {
        let settings = Self {
            trigger: Trigger::Hit,
            lookahead: Lookahead::LONGEST,
            key_highpass_hz: self.key_highpass_hz,
            key_lowpass_hz: self.key_lowpass_hz,
            key_source: self.key_source,
            sensitivity_percent: self.sensitivity_percent,
            ..Self::default()
        };
        let mut engine = Engine::with_layout(sample_rate, Layout::new(1, key.len()), &settings)?;
        let frames = key.iter().map(|channel| channel.len()).max().unwrap_or(0);
        let mut main = vec![0.0; frames + 4 * engine.latency_samples()];
        let mut listener = Listener::default();
        engine.process_with(&mut [&mut main], key, &mut listener);
        Ok(listener)
    }
}

/// The contacts in `frames` that nothing later tops, from the start until the first that has died away.
fn decay(contacts: &[Contact], frames: std::ops::Range<u64>, sample_rate: f32) -> Vec<Point> {
    let ms = |position: u64| (position - frames.start) as f32 * 1000.0 / sample_rate;
    let within = contacts.iter().filter(|contact| {
        frames.contains(&contact.position) && ms(contact.position) < ms(frames.end) - CLEARANCE_MS
    });
    let levels: Vec<Point> =
        within.map(|contact| [ms(contact.position), gain_to_db(contact.sample.abs())]).collect();
    let peak_db = levels.iter().map(|[_, db]| *db).fold(f32::MIN, f32::max);
    let mut points: Vec<Point> = Vec::new();
    for [ms, db] in levels {
        let depth = 1.0 + (db - peak_db) / DECAY_DB;
        while points.pop_if(|[_, earlier]| *earlier < depth).is_some() {}
        points.push([ms, depth]);
        if points[0][1] == 1.0 && depth <= 0.0 {
            break;
        }
    }
    points
}

/// Holds the depth from the start to the peak, and ends the points where they reach zero. A decay that
/// was cut short goes on at its mean slope, for at most as long again.
fn finish(points: &mut Vec<Point>) -> Option<()> {
    let [peak_ms, _] = *points.first()?;
    points.insert(0, [0.0, 1.0]);
    match points[..] {
        [.., [before_ms, before], ref mut last] if last[1] <= 0.0 => {
            *last = [before_ms + (last[0] - before_ms) * before / (before - last[1]), 0.0];
        }
        [.., [ms, depth]] => {
            let left_ms = (ms - peak_ms) * depth / (1.0 - depth).max(f32::EPSILON);
            points.push([ms + left_ms.min(ms), 0.0]);
        }
        [] => {}
    }
    Some(())
}

/// The ends, and then one by one the point that is furthest from the lines between those that are kept.
fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = vec![0, points.len() - 1];
    while kept.len() < MOST_POINTS {
        let gaps = kept.array_windows().flat_map(|&[left, right]| {
            let ([from_ms, from], [to_ms, to]) = (points[left], points[right]);
            (left + 1..right).map(move |index| {
                let [ms, depth] = points[index];
                ((from + (to - from) * (ms - from_ms) / (to_ms - from_ms) - depth).abs(), index)
            })
        });
        match gaps.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((gap, index)) if gap * DECAY_DB > TOLERANCE_DB => {
                kept.insert(kept.partition_point(|&known| known < index), index);
            }
            _ => break,
        }
    }
    kept.into_iter().map(|index| points[index]).collect()
}
