//! Generated code carries the user's spans, and so is read in the user's edition.

#![deny(warnings)]

#[rustfmt::skip]
#[path = "../typed/lending.rs"]
mod lending;
#[rustfmt::skip]
#[allow(dead_code, reason = "the property test reads the rest")]
#[path = "../typed/model.rs"]
mod model;
#[rustfmt::skip]
#[path = "../typed/named.rs"]
mod named;
#[rustfmt::skip]
#[path = "../typed/pointcuts.rs"]
mod pointcuts;
#[rustfmt::skip]
#[path = "../typed/principal.rs"]
mod principal;
#[rustfmt::skip]
#[path = "../typed/prospects.rs"]
mod prospects;
#[rustfmt::skip]
#[path = "../typed/queries.rs"]
mod queries;
#[rustfmt::skip]
#[path = "../typed/reasons.rs"]
mod reasons;
#[rustfmt::skip]
#[path = "../typed/roles.rs"]
mod roles;
#[rustfmt::skip]
#[path = "../typed/streams.rs"]
mod streams;
#[rustfmt::skip]
#[path = "../typed/traits.rs"]
mod traits;
#[rustfmt::skip]
#[path = "../typed/values.rs"]
mod values;

secure_runtime::declare_principal!(crate::model::User);
secure_runtime::declare_roles! { "CLERK" }
