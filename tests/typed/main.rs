//! Rules in the application's own types. This crate also shows that their code is lint-free.

#![deny(warnings)]
#![forbid(unsafe_code)]

mod always;
mod async_traits;
mod awaiting;
mod collections;
mod explanations;
mod lending;
mod model;
mod named;
mod permitted;
mod pointcuts;
mod predicates;
mod principal;
mod promises;
mod properties;
mod prospects;
mod queries;
mod quoting;
mod reasons;
mod roles;
mod safe_forms;
mod streams;
mod traits;
mod tree;
mod values;

secure_runtime::declare_principal!(crate::model::User);

// The library of these tests names this role.
secure_runtime::declare_roles! { "CLERK" }

#[test]
fn the_rules_here_have_no_error() {
    secure_runtime::verify().unwrap();
}
