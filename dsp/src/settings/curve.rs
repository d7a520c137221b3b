//! The curve that Shape plays, and its text.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// Points are kept to this many steps, so that their text reads back exactly.
const STEPS: f32 = 10_000.0;
/// A full bend leaves a segment's middle 1 % from one end. More is a corner that cannot be grabbed.
const SHARPEST: f32 = 0.82;

/// A point of a [`ShapeCurve`].
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct CurvePoint {
    /// From 0 at the trigger to 1 at the curve's end.
    pub time: f32,
    /// From 0, which leaves the main alone, to 1, which turns it down by the range.
    pub depth: f32,
    /// Of the segment that starts here. At 0 it is straight in dB; toward -1 it makes most of its
    /// change early, and toward 1 late.
    pub bend: f32,
}

impl CurvePoint {
    /// A point that starts a straight segment.
    pub const fn new(time: f32, depth: f32) -> Self {
        Self { time, depth, bend: 0.0 }
    }

    /// The bend that has a segment make `share` of its change by its middle.
    pub fn bend_through(share: f32) -> f32 {
        let root = (1.0 / share.clamp(1e-3, 1.0) - 1.0).sqrt();
        ((root - 1.0) / (root + 1.0) / SHARPEST).clamp(-1.0, 1.0)
    }

    /// The depth at `time`, which lies from this point on and before `next`.
    #[inline(always)]
    fn depth_toward(self, next: Self, time: f32) -> f32 {
        let bend = SHARPEST * self.bend;
        let gone = (time - self.time) * (1.0 - bend) * (1.0 - bend);
        let left = (next.time - time) * (1.0 + bend) * (1.0 + bend);
        self.depth + (next.depth - self.depth) * gone / (gone + left)
    }
}

/// How far the main is down at each time after a trigger. It is level before its first point and
/// after its last. Only its text and its errors allocate.
///
/// ```
/// use trundle_dsp::ShapeCurve;
///
/// // Each point is a time and a depth in percent, and may have a bend.
/// let curve: ShapeCurve = "0 100, 20 100, 60 0".parse()?;
/// assert!((curve.depth_at(0.4) - 0.5).abs() < 1e-6);
/// # Ok::<(), trundle_dsp::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct ShapeCurve {
    /// Those past the count are zero.
    points: [CurvePoint; Self::MOST_POINTS],
    count: usize,
}

/// Each point is a time, a depth and a bend, in percent.
const FACTORY: [(&str, &[[i8; 3]]); 8] = [
    ("Pump", &[[0, 100, 0], [10, 100, -30], [75, 0, 0]]),
    ("Tight", &[[0, 100, 0], [6, 100, -30], [32, 0, 0]]),
    ("Swell", &[[0, 100, -25], [94, 0, 0]]),
    ("Gate", &[[0, 100, 0], [46, 100, 0], [48, 0, 0]]),
    ("Double", &[[0, 100, 0], [6, 100, -30], [42, 0, 0], [50, 0, 0], [50, 60, -30], [88, 0, 0]]),
    ("Skip", &[[0, 100, 0], [10, 100, -30], [60, 0, 0], [75, 0, 0], [75, 70, -20], [95, 0, 0]]),
    ("Wave", &[[0, 100, 25], [22, 40, -35], [50, 0, 35], [78, 40, -25], [100, 100, 0]]),
    ("Fade", &[[0, 0, 0], [15, 0, 25], [92, 100, 0], [94, 0, 0]]),
];

impl ShapeCurve {
    /// The most points that one has. The least is two.
    pub const MOST_POINTS: usize = 32;

    /// The curve through `points`, which are in order of time. Two at one time make a step.
    pub fn new(points: &[CurvePoint]) -> Result<Self, Error> {
        if !(2..=Self::MOST_POINTS).contains(&points.len()) {
            let expected = format!("from 2 to {}", Self::MOST_POINTS);
            return Err(Error::value("the number of points in a curve", expected, points.len()));
        }
        let mut earliest = 0.0;
        for (point, number) in points.iter().zip(1..) {
            let cause = match *point {
                CurvePoint { time, .. } if !(0.0..=1.0).contains(&time) => {
                    "its time must be from 0 to 100"
                }
                CurvePoint { time, .. } if time < earliest => "it comes before the last one",
                CurvePoint { depth, .. } if !(0.0..=1.0).contains(&depth) => {
                    "its depth must be from 0 to 100"
                }
                CurvePoint { bend, .. } if !(-1.0..=1.0).contains(&bend) => {
                    "its bend must be from -100 to 100"
                }
                CurvePoint { time, .. } => {
                    earliest = time;
                    continue;
                }
            };
            return Err(Error::CurvePoint { number, text: point.to_string(), cause });
        }
        Ok(Self::through(points.iter().copied()))
    }

    /// `points` are sound.
    pub(crate) fn through(points: impl Iterator<Item = CurvePoint>) -> Self {
        // Adding zero turns minus zero into zero.
        let round = |value: f32| (value * STEPS).round() / STEPS + 0.0;
        let mut curve = Self { points: [CurvePoint::default(); _], count: 0 };
        for (place, CurvePoint { time, depth, bend }) in curve.points.iter_mut().zip(points) {
            *place = CurvePoint { time: round(time), depth: round(depth), bend: round(bend) };
            curve.count += 1;
        }
        curve
    }

    /// The curves that are built in, with their names. The first is the default.
    pub fn factory() -> impl Iterator<Item = (&'static str, Self)> {
        FACTORY.into_iter().map(|(name, points)| (name, Self::in_percent(points)))
    }

    fn in_percent(points: &[[i8; 3]]) -> Self {
        let shares = points.iter().map(|point| point.map(|percent| f32::from(percent) / 100.0));
        Self::through(shares.map(|[time, depth, bend]| CurvePoint { time, depth, bend }))
    }

    /// Its points, in order of time.
    #[inline(always)]
    pub fn points(&self) -> &[CurvePoint] {
        &self.points[..self.count]
    }

    /// The depth at `time`, which goes from 0 to 1. Outside that it is zero.
    #[inline(always)]
    pub fn depth_at(&self, time: f32) -> f32 {
        if !(0.0..1.0).contains(&time) {
            return 0.0;
        }
        let points = self.points();
        match points.split_at(points.iter().take_while(|point| point.time <= time).count()) {
            ([.., last], [next, ..]) => last.depth_toward(*next, time),
            ([.., only], []) | ([], [only, ..]) => only.depth,
            ([], []) => 0.0,
        }
    }

    /// Where Sustain holds it: the end of its first stretch at its greatest depth.
    pub fn deepest_point(&self) -> CurvePoint {
        let depth = self.points().iter().map(|point| point.depth).fold(0.0, f32::max);
        let from_there = self.points().iter().skip_while(|point| point.depth < depth);
        from_there.take_while(|point| point.depth == depth).last().copied().unwrap_or_default()
    }

    /// The greatest depth from the start until `time`.
    pub(crate) fn deepest_until(&self, time: f32) -> f32 {
        let passed = self.points().iter().take_while(|point| point.time <= time);
        passed.map(|point| point.depth).fold(self.depth_at(0.0).max(self.depth_at(time)), f32::max)
    }
}

impl Default for ShapeCurve {
    fn default() -> Self {
        Self::in_percent(FACTORY[0].1)
    }
}

impl fmt::Display for CurvePoint {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let percent = |share: f32| (share * STEPS).round() / (STEPS / 100.0);
        write!(formatter, "{} {}", percent(self.time), percent(self.depth))?;
        if self.bend == 0.0 { Ok(()) } else { write!(formatter, " {}", percent(self.bend)) }
    }
}

impl fmt::Display for ShapeCurve {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let points: Vec<String> = self.points().iter().map(CurvePoint::to_string).collect();
        formatter.write_str(&points.join(", "))
    }
}

impl fmt::Debug for ShapeCurve {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "ShapeCurve({self})")
    }
}

/// Reads a factory curve's name, or points. Commas or lines part those; where semicolons do, a comma
/// is a decimal mark.
impl FromStr for ShapeCurve {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        if text.starts_with(char::is_alphabetic) {
            let named = Self::factory().find(|(name, _)| name.eq_ignore_ascii_case(text));
            return named.map(|(_, curve)| curve).ok_or_else(|| {
                let names = FACTORY.map(|(name, _)| name.to_lowercase()).join(", ");
                Error::value("curve", format!("points, or one of {names}"), quoted(text))
            });
        }
        let separators = [if text.contains(';') { ';' } else { ',' }, '\n'];
        let parts = text.split(separators).map(str::trim).filter(|part| !part.is_empty());
        let points = parts.zip(1..).map(|(part, number)| {
            read_point(part).ok_or_else(|| Error::CurvePoint {
                number,
                text: quoted(part).trim_matches('`').to_owned(),
                cause: "it must be a time and a depth in percent, and may have a bend, as in `25 100 -30`",
            })
        });
        Self::new(&points.collect::<Result<Vec<_>, _>>()?)
    }
}

fn read_point(text: &str) -> Option<CurvePoint> {
    let text = text.replace('%', " ").replace(',', ".").replace('\u{2212}', "-");
    let shares = text.split_whitespace().map(|word| Some(word.parse::<f32>().ok()? / 100.0));
    match shares.collect::<Option<Vec<f32>>>()?[..] {
        [time, depth] => Some(CurvePoint::new(time, depth)),
        [time, depth, bend] => Some(CurvePoint { time, depth, bend }),
        _ => None,
    }
}

/// The start of a user's text, fit for a message of one line.
fn quoted(text: &str) -> String {
    let start = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c });
    format!("`{}`", start.collect::<String>())
}
