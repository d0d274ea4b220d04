//! Method security beside the libraries that services use.

#![deny(warnings)]

mod graphql;
mod handlers;
mod mocks;
mod other_versions;
mod parallel;
mod routes;

secure_runtime::declare_principal!(handlers::User);

#[test]
fn the_rules_here_give_no_warning() {
    secure_runtime::verify_strict().unwrap();
}
