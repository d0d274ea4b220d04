//! Whether a function has a guard, and what is known of it either way.

use std::rc::Rc;

use secure_core::__private::LoweredRule;
use secure_core::Location;

use super::placing::{CannotGuard, Spot};

#[derive(Debug)]
pub(crate) enum Guarding {
    Guarded(Guarded),
    Unguarded(Unguarded),
}

#[derive(Debug)]
pub(crate) struct Guarded {
    /// Its place among the functions of its crate's policy.
    pub index: usize,
    /// Whether a denial must fit its return type, as it need not with an `on_denied`.
    pub returns_denial: bool,
    /// Its own `access`, if that never looks at the caller.
    pub blind_rule: Option<(Rc<LoweredRule>, Location)>,
    pub blocks_rule: Option<Rc<LoweredRule>>,
}

#[derive(Debug)]
pub(crate) struct Unguarded {
    pub standing: Standing,
    pub is_async_fn: bool,
    /// Where a plain `#[secured]` would go.
    pub spot: Result<Spot, CannotGuard>,
    /// Whether it stands in a block whose rule can refuse.
    pub is_under_rule: bool,
}

/// Who can call a function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    /// Other modules, by its name.
    Open,
    /// It is private, but handed on as a value or exposed by an attribute.
    Published,
    /// It returns `Self`.
    Constructor {
        is_private: bool,
    },
    Helper,
}

impl Unguarded {
    /// Whether `#[secured]` on its block is meant to guard it.
    pub fn is_guardable(&self) -> bool {
        matches!(self.standing, Standing::Open | Standing::Published)
    }
}
