//! Medians and percentiles of times.

/// The time that `thousandths` of `times` come before, in order of length.
pub fn quantile(mut times: Vec<f64>, thousandths: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() * thousandths / 1000]
}
