//! What the benchmarks share.

use std::time::{Duration, Instant};

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const ROUNDS: usize = 1001;
/// A slow case has fewer rounds.
const LONGEST: Duration = Duration::from_secs(15);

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

pub async fn timed<T>(work: impl Future<Output = Outcome<T>>) -> Outcome<(T, f64)> {
    let start = Instant::now();
    Ok((work.await?, start.elapsed().as_secs_f64() * 1e3))
}

/// Times both, which must agree, and gives their answer and the milliseconds by hand.
pub async fn compare<Db, T: PartialEq>(
    name: &str,
    most: f64,
    db: &mut Db,
    by_hand: impl AsyncFn(&mut Db) -> Outcome<T>,
    by_rule: impl AsyncFn(&mut Db) -> Outcome<T>,
) -> Outcome<(T, f64)> {
    let (expected, start) = (by_hand(db).await?, Instant::now());
    let (mut hand, mut rule) = (Vec::new(), Vec::new());
    for turn in (0..2 * ROUNDS).take_while(|turn| turn % 2 == 1 || start.elapsed() < LONGEST) {
        // Each goes first in every other round.
        let (times, (answer, time)) = match matches!(turn % 4, 0 | 3) {
            true => (&mut hand, timed(by_hand(db)).await?),
            false => (&mut rule, timed(by_rule(db)).await?),
        };
        assert!(answer == expected, "{name}: the answers differ");
        times.push(time);
    }
    println!(
        "{name}: by hand {:.3} ms, by rule {:.3} ms",
        median(hand.clone()),
        median(rule.clone())
    );
    target(
        &format!("{name}, rule / hand"),
        ratio(&rule, &hand),
        ..=most,
    );
    Ok((expected, median(hand)))
}
