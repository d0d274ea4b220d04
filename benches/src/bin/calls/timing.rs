use std::hint::black_box;
use std::time::{Duration, Instant};

const SAMPLE: Duration = Duration::from_millis(10);
const ROUNDS: usize = 101;

/// Takes one sample, in nanoseconds for each call.
pub type Case<'a> = Box<dyn Fn() -> f64 + 'a>;

/// Calls `allows` for about 10 ms. Every call must be allowed, so that no case times a refusal.
pub fn sample(mut allows: impl FnMut() -> bool) -> f64 {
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

/// Each case's samples. The cases take turns, so that a slow moment of the machine hits them alike.
pub fn in_turns(cases: &[(String, Case<'_>)]) -> Vec<(String, Vec<f64>)> {
    let mut results = Vec::from_iter(cases.iter().map(|(name, _)| (name.clone(), Vec::new())));
    for _ in 0..ROUNDS {
        for ((_, case), (_, samples)) in cases.iter().zip(&mut results) {
            samples.push(case());
        }
    }
    results
}
