//! Reads Rust source for `secure-macros` and `cargo-secure`: the attribute's arguments, the
//! declaring macros, and which functions a block guards.
//!
//! Nothing here is for other programs, and any release may change it.

#![allow(
    missing_debug_implementations,
    reason = "syn has `Debug` only behind a feature that slows every build"
)]

mod acknowledge;
mod arguments;
mod attr;
mod block;
mod future;
mod guard;
mod keys;
mod known;
mod named;
mod published;
mod resolver;
mod roles;
mod signature;
#[cfg(feature = "storage")]
pub mod storage;
mod strictness;
mod tables;
mod validate;

pub use acknowledge::{Acknowledge, AcknowledgeNext};
pub use arguments::Arguments;
pub use attr::{Args, Database, Resource, RuleText, is_secured};
pub use block::{Enclosing, Owner, may_hide_functions, mentions, methods};
pub use future::{is_box_pin, lone_async_block};
pub use guard::{Guard, StatedRule};
pub use keys::Keys;
pub use known::{
    is_among, is_cache, is_inert_to_callers, is_plumbing, is_skipped_by_graphql, is_test_only,
    names_of,
};
pub use named::{RuleArgs, RuleItem};
pub use published::Published;
pub use resolver::{Extern, Namespace, Resolution, Resolver, Segments, imports};
pub use roles::{RoleVariant, role_variants};
pub use signature::{
    around, bare, future_output, is_constructor, is_extractor, is_impl_of, last_name, parameters,
    paths_of, segments, takes_mut, unraw,
};
pub use strictness::DeclaredStrictness;
pub use tables::{CrudTable, PointcutEntry, PointcutTable, RoleTable};
