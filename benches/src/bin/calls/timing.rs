use std::hint::black_box;
use std::time::{Duration, Instant};

const SAMPLE: Duration = Duration::from_millis(10);
const ROUNDS: usize = 101;

/// Takes one sample, in nanoseconds for each call.
pub type Case<'a> = Box<dyn Fn() -> f64 + 'a>;

/// Calls `allows` for about 10 ms. Every call must be allowed, so that no case times a refusal.
pub fn sample(allows: impl Fn() -> bool) -> f64 {
    let (start, mut calls, mut batch) = (Instant::now(), 0_u32, 1);
    while start.elapsed() < SAMPLE {
        for _ in 0..batch {
            assert!(black_box(allows()));
        }
        calls += batch;
        batch = (batch * 2).min(100_000);
    }
    start.elapsed().as_secs_f64() * 1e9 / f64::from(calls)
}

/// Each case's median. The cases take turns, so that a slow moment of the machine hits them alike.
pub fn medians(cases: &[(String, Case<'_>)]) -> Vec<(String, f64)> {
    let rounds: Vec<Vec<f64>> = (0..ROUNDS)
        .map(|_| cases.iter().map(|(_, case)| case()).collect())
        .collect();
    let median = |index| {
        secure_benches::median(rounds.iter().map(|round: &Vec<f64>| round[index]).collect())
    };
    cases
        .iter()
        .enumerate()
        .map(|(index, (name, _))| (name.clone(), median(index)))
        .collect()
}
