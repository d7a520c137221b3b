//! Draws Shape's curve from the key's hits: the typical way in which the circle rolls down their decay.

use crate::engine::{Hit, LONGEST_CURVE_MS, Layout, Observer, ScopeFrame};
use crate::level::{gain_to_db, peak};
use crate::{CurvePoint, Engine, Error, Id, Lookahead, Settings, ShapeCurve, Trigger};

/// The main is back once the hit has died away by this much. It is the default range, at which the main
/// then gains a dB for each that the hit loses.
const DECAY_DB: f32 = 24.0;
/// Fewer hits let a drummer's accents move the curve; more are slow to follow another sound.
const MOST_HITS: usize = 32;
/// In this long a hit may dip and rise again, between its click and its body. A later rise is another drum.
const BODY_MS: usize = 80;
/// Points are kept until the curve is this near to all the others, or has this many.
const TOLERANCE_DB: f32 = 0.5;
const MOST_POINTS: usize = 16;
/// The key before a hit is drawn toward it by the circle, and so says nothing of the last one's decay.
const CLEARANCE_MS: usize = 10;

/// What [`Settings::fit_to`] has made of a key.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The settings, with the curve and its time.
    pub settings: Settings,
    /// How many hits it comes from.
    pub hits: usize,
}

/// The hits of a key, and its envelope's peak in each millisecond.
struct Listener {
    frames_per_ms: f64,
    starts_ms: Vec<usize>,
    envelope: Vec<f32>,
}

impl Observer for Listener {
    fn wants_scope(&self) -> bool {
        true
    }

    fn scope(&mut self, position: i64, frames: &[ScopeFrame]) {
        for (position, frame) in (position..).zip(frames).filter(|frame| frame.0 >= 0) {
            if let Some(level) =
                self.envelope.get_mut((position as f64 / self.frames_per_ms) as usize)
            {
                *level = level.max(frame.envelope);
            }
        }
    }

    fn hit(&mut self, hit: Hit) {
        self.starts_ms.push((hit.position as f64 / self.frames_per_ms).round() as usize);
    }
}

/// A time in ms after the hit's start, and a depth.
type Point = [f32; 2];

impl Settings {
    /// These settings with a curve and a time that follow the typical recent hit in `key`, so that the main
    /// returns as that dies away. A hit that is still sounding at the key's end is left out. The key's
    /// filters and the sensitivity choose the hits.
    pub fn fit_to(&self, key: &[&[f32]], sample_rate: f32) -> Result<Fit, Error> {
        let hits = self.listen_to(key, sample_rate)?.whole_hits()?;
        // The rounding makes a recovery this much later.
        let lag_ms = 0.5 * self.attack_ms.min(LONGEST_CURVE_MS);
        let points = thinned(&typical(&hits));
        let length_ms = points[points.len() - 1][0] - lag_ms;
        let mut settings = Self { sync: false, ..*self };
        settings.set(Id::Time, length_ms);
        let placed = points.iter().map(|&[ms, depth]| {
            CurvePoint::new(
                ((ms - lag_ms) / length_ms.max(settings.time_ms)).clamp(0.0, 1.0),
                depth,
            )
        });
        settings.curve = ShapeCurve::through(placed);
        Ok(Fit { settings, hits: hits.len() })
    }

    /// The settings of [`fit_to`](Self::fit_to) alone.
    pub fn fitted_to(&self, key: &[&[f32]], sample_rate: f32) -> Result<Self, Error> {
        self.fit_to(key, sample_rate).map(|fit| fit.settings)
    }

    fn listen_to(&self, key: &[&[f32]], sample_rate: f32) -> Result<Listener, Error> {
        let mut settings =
            Self { trigger: Trigger::Hit, lookahead: Lookahead::LONGEST, ..Self::default() };
        Id::OF_HITS.iter().for_each(|&id| settings.set(id, self.get(id)));
        let mut engine = Engine::with_layout(sample_rate, Layout::new(1, key.len()), &settings)?;
        let frames = key.iter().map(|channel| channel.len()).max().unwrap_or(0);
        let frames_per_ms = f64::from(sample_rate) / 1000.0;
        let envelope = vec![0.0; (frames as f64 / frames_per_ms) as usize];
        let mut listener = Listener { frames_per_ms, starts_ms: Vec::new(), envelope };
        let mut main = vec![0.0; frames + 4 * engine.latency_samples()];
        engine.process_with(&mut [&mut main], key, &mut listener);
        Ok(listener)
    }
}

impl Listener {
    /// The decays of the latest hits that last until the next, or have died away.
    fn whole_hits(&self) -> Result<Vec<Decay>, Error> {
        let until = |start: usize, end: usize| {
            Decay::of(
                self.envelope
                    .get(start..end.saturating_sub(CLEARANCE_MS).min(self.envelope.len()))?,
            )
        };
        let last = until(*self.starts_ms.last().ok_or(Error::NoHit)?, self.envelope.len());
        let earlier =
            self.starts_ms.array_windows().rev().filter_map(|&[start, next]| until(start, next));
        let hits: Vec<Decay> =
            last.filter(|last| last.has_died).into_iter().chain(earlier).take(MOST_HITS).collect();
        if hits.is_empty() { Err(Error::NoWholeHit) } else { Ok(hits) }
    }
}

/// One hit's depth in each millisecond, from one down to zero.
struct Decay {
    depths: Vec<f32>,
    has_died: bool,
}

impl Decay {
    /// One that is cut short goes on at its mean slope, for at most as long again.
    fn of(levels: &[f32]) -> Option<Self> {
        let body = &levels[..levels.len().min(BODY_MS)];
        let peak_db = gain_to_db(peak(body));
        let (mut depths, mut lowest) = (Vec::new(), 1.0f32);
        for (ms, &level) in levels.iter().enumerate() {
            let held = level.max(peak(body.get(ms..).unwrap_or_default()));
            lowest = lowest.min(1.0 + (gain_to_db(held) - peak_db) / DECAY_DB);
            depths.push(lowest.max(0.0));
            if lowest <= 0.0 {
                return Some(Self { depths, has_died: true });
            }
        }
        // What follows its lowest point is another drum, or the rest of the song.
        depths.truncate(1 + depths.iter().position(|&depth| depth == lowest)?.max(body.len() - 1));
        let falling_ms = depths.iter().filter(|&&depth| depth < 1.0).count() as f32;
        let left_ms = ((falling_ms * lowest / (1.0 - lowest)) as usize).clamp(1, depths.len());
        depths.extend((0..left_ms).rev().map(|left| lowest * left as f32 / left_ms as f32));
        Some(Self { depths, has_died: false })
    }
}

/// A decay of the median length, with the median of their depths at each share of their own lengths.
fn typical(hits: &[Decay]) -> Vec<Point> {
    let median = |value: &dyn Fn(&[f32]) -> f32| {
        let mut values: Vec<f32> = hits.iter().map(|hit| value(&hit.depths)).collect();
        values.sort_by(f32::total_cmp);
        values[values.len() / 2]
    };
    let last_ms = median(&|depths| depths.len() as f32 - 1.0).max(1.0);
    let at = |ms: f32| {
        median(&|depths| depths[(ms / last_ms * (depths.len() - 1) as f32).round() as usize])
    };
    (0..=last_ms as usize).map(|ms| [ms as f32, at(ms as f32)]).collect()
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
