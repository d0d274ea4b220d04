use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use secure_runtime::{AccessDenied, SecurityContext, propagate_fn, secured};
use secure_tests::user;

const ROUNDS: usize = 40;
const CALLS: usize = 50;

#[secured(access = "hasRole('ADMIN')")]
fn count(runs: &AtomicUsize) -> Result<(), AccessDenied> {
    runs.fetch_add(1, Relaxed);
    std::thread::yield_now();
    Ok(())
}

/// A request whose jobs wait for jobs of their own, which is when a thread takes another caller's.
fn request(runs: &AtomicUsize) {
    (0..4).into_par_iter().for_each(propagate_fn(|_| {
        (0..CALLS)
            .into_par_iter()
            .for_each(propagate_fn(|_| drop(count(runs))));
    }));
}

#[test]
fn jobs_on_a_busy_pool_run_as_their_own_caller_or_as_nobody() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(4)
        .build()
        .unwrap();
    let callers = [Some(user("ana", &["ADMIN"])), Some(user("eve", &[])), None];
    let runs = [(); 3].map(|()| AtomicUsize::new(0));
    let serve = |caller: &Option<SecurityContext>, runs| {
        let bind = || propagate_fn(request);
        let request = caller
            .clone()
            .map_or_else(bind, |caller| caller.sync_scope(bind));
        (0..ROUNDS).for_each(|_| pool.install(|| request(runs)));
    };
    std::thread::scope(|threads| {
        for (caller, runs) in callers.iter().zip(&runs).cycle().take(6) {
            threads.spawn(move || serve(caller, runs));
        }
    });
    assert_eq!(
        runs.map(AtomicUsize::into_inner),
        [2 * ROUNDS * 4 * CALLS, 0, 0]
    );
}
