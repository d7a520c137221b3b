//! What a pair of frequency settings stands for.

pub(super) const LOWEST_HZ: f32 = 20.0;
pub(super) const HIGHEST_HZ: f32 = 20_000.0;
/// The least ratio of a band's edges. A narrower band rings for too long, and is hardly heard.
pub(super) const NARROWEST: f32 = 1.12;

/// The edges of the band between two settings, or `None` if both are off. An edge that is off is at
/// zero, or just under half the sample rate. Edges that are crossed or all but equal give the band
/// between them, widened to an octave.
pub(crate) fn band_edges(low_hz: f32, high_hz: f32, sample_rate: f32) -> Option<[f32; 2]> {
    let top_hz = 0.499 * sample_rate;
    let [low, high] = match (low_hz > LOWEST_HZ, high_hz < HIGHEST_HZ) {
        (false, false) => return None,
        (false, true) => [0.0, high_hz],
        (true, false) => [low_hz, top_hz],
        (true, true) if high_hz >= NARROWEST * low_hz => [low_hz, high_hz],
        (true, true) => {
            let (centre, half_width) =
                ((low_hz * high_hz).sqrt(), (low_hz / high_hz).max(2.0).sqrt());
            [centre / half_width, centre * half_width]
        }
    };
    Some([low.min(top_hz / NARROWEST), high.min(top_hz)])
}
