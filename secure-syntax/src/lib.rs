//! Reads Rust source for `secure-macros` and `cargo-secure`: the attribute's arguments, the
//! declaring macros, and which functions a block guards.
//!
//! Nothing here is for other programs, and any release may change it.

#![allow(
    missing_debug_implementations,
    reason = "syn has `Debug` only behind a feature that slows every build"
)]

mod arguments;
mod attr;
mod block;
mod guard;
mod keys;
mod signature;
mod tables;

pub use arguments::Arguments;
pub use attr::{Args, RuleText, is_secured};
pub use block::{Enclosing, Owner, may_hide_functions};
pub use guard::{Guard, StatedRule};
pub use keys::Keys;
pub use signature::{future_output, parameters, unraw};
pub use tables::{CrudTable, PointcutTable, RoleTable};
