//! Finds how much of a wave its envelope has to bridge.
//!
//! Blocks are widened from one period for as long as the change of level from one to the next still falls. That
//! stops where the envelope's own movement outgrows the wave's roughness: at once for a tone or a heart sound,
//! and after many cycles for the noise of a muscle.

/// The widths that are tried, in periods, and the length of each stretch that they are tried on.
const WIDTHS: [usize; 16] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256];
const STRETCH: usize = 768;
/// The most stretches that are looked at.
const STRETCHES: usize = 24;
/// A width needs this many changes.
const LEAST_CHANGES: usize = 6;
/// The loudest periods, this many or one in this many, may be a spike's, and count as the next loudest.
const BAD_PERIODS: [usize; 2] = [12, 50];
/// Changes within this factor are alike. Less stops at a chance rise; more runs on past a bearing's knocks.
const ALIKE: f64 = 1.12;
/// A change under this share of the level is smooth enough, so steady noise has a scale too.
const SMOOTH: f64 = 0.1;
/// Widening is of use only if it leaves less than this, and a tone has less at once. More bridges uneven breaths;
/// less stops the circle following a pluck.
const EVEN: f64 = 0.35;
/// A wave whose change rises to this share comes in beats. They are bridged where it has fallen by the second.
const BEATS: (f64, f64) = (0.75, 0.5);

/// Widths in periods.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Bridged {
    pub periods: usize,
    /// Whether one period is much like the next.
    pub is_even: bool,
    /// What would also bridge its beats, if it has any.
    pub beats: Option<usize>,
}

impl Bridged {
    /// `read` fills a buffer with the wave, less its baseline, from a place on.
    pub fn of(length: usize, period: usize, read: impl Fn(usize, &mut [f32])) -> Self {
        let (blocks, mut block) = (length / period, vec![0.0; period * (4096 / period).max(1)]);
        let stretches = blocks.div_ceil(STRETCH).min(STRETCHES);
        let mut powers = Vec::new();
        for stretch in 0..stretches {
            let first = STRETCH.max(blocks / stretches) * stretch;
            let frames = first * period..blocks.min(first + STRETCH) * period;
            for start in frames.clone().step_by(block.len()) {
                let room = block.len().min(frames.end - start);
                read(start, &mut block[..room]);
                powers.extend(block[..room].chunks(period).map(power));
            }
        }
        if let Some(last) = powers.len().checked_sub(1) {
            let bad = BAD_PERIODS[0].max(last / BAD_PERIODS[1]).min(last / 6);
            let most = *powers.clone().select_nth_unstable_by(last - bad, f64::total_cmp).1;
            powers.iter_mut().for_each(|power| *power = power.min(most));
        }
        let level = mean(&powers.iter().map(|power| power.sqrt()).collect::<Vec<f64>>());
        let change = |&width: &usize| {
            let mut changes = Vec::new();
            for stretch in powers.chunks(STRETCH) {
                let levels: Vec<f64> =
                    (stretch.chunks_exact(width)).map(|powers| mean(powers).sqrt()).collect();
                changes.extend(levels.array_windows().map(|[a, b]| (a - b).abs()));
            }
            (changes.len() >= LEAST_CHANGES).then(|| mean(&changes) / level)
        };
        Self::from_changes(&WIDTHS.iter().map_while(change).collect::<Vec<f64>>())
    }

    fn from_changes(changes: &[f64]) -> Self {
        let mut least = f64::MAX;
        for &change in changes {
            if change > ALIKE * least || least == SMOOTH {
                break;
            }
            least = least.min(change.max(SMOOTH));
        }
        let best = changes
            .iter()
            .position(|&change| change <= ALIKE * least)
            .filter(|_| least < EVEN)
            .unwrap_or(0);
        let mut most = 0.0;
        let beats = (best..changes.len()).find(|&index| {
            most = changes[index].max(most);
            most > BEATS.0 && changes[index] < BEATS.1 * most
        });
        Self {
            periods: WIDTHS[best],
            is_even: changes.get(best).is_none_or(|&change| change < EVEN),
            beats: beats.map(|index| WIDTHS[index]),
        }
    }
}

fn power(block: &[f32]) -> f64 {
    let (groups, rest) = block.as_chunks::<4>();
    let square = |sample: f32| f64::from(sample).powi(2);
    let sums = groups.iter().fold([0.0; 4], |sums: [f64; 4], group| {
        std::array::from_fn(|at| sums[at] + square(group[at]))
    });
    sums.into_iter().chain(rest.iter().copied().map(square)).sum()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
