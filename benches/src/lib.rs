//! What the benchmarks share.

/// The middle one of `samples`.
pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The median ratio of samples that were taken in the same round, which the machine's drift spares.
pub fn ratio(above: &[f64], below: &[f64]) -> f64 {
    median(above.iter().zip(below).map(|(a, b)| a / b).collect())
}

/// Prints a measured ratio beside its target.
pub fn target(what: &str, ratio: f64, wanted: impl std::ops::RangeBounds<f64> + std::fmt::Debug) {
    let verdict = if wanted.contains(&ratio) {
        "met"
    } else {
        "MISSED"
    };
    println!("{what}: {ratio:.2} (target {wanted:?}, {verdict})");
}
