//! Each module is a service as `cargo secure check --fix` leaves it. The tests of `cargo-secure` take
//! the plain attributes out and have them written again, and `requests.rs` shows that they guard.

pub mod on_actix;
pub mod on_axum;
pub mod on_graphql;
pub mod on_rocket;
pub mod on_tonic;

use std::cell::Cell;

secure_runtime::protect_pointcut! {
    "within(crate::on_actix..*)" => "hasRole('ADMIN')",
    "within(crate::on_axum..*)" => "hasRole('ADMIN')",
    "within(crate::on_graphql..*)" => "hasRole('ADMIN')",
    "within(crate::on_rocket..*)" => "hasRole('ADMIN')",
    "within(crate::on_tonic..*)" => "hasRole('ADMIN')",
}

thread_local!(static RUNS: Cell<usize> = const { Cell::new(0) });

/// How many guarded bodies have run on this thread since it was last asked.
pub fn runs() -> usize {
    RUNS.take()
}

fn work() -> String {
    RUNS.set(RUNS.get() + 1);
    "done".to_owned()
}
