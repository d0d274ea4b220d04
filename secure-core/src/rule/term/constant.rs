use std::fmt;

use super::{Caller, Callers, Function, Meaning};

/// A term that is the same for every caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    /// `permitAll`.
    PermitAll,
    /// `true`.
    True,
    /// `denyAll` or `false`.
    DenyAll,
}

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[Function] = &[
    ("permitAll", "permitAll", |call| call.bare(Constant::PermitAll)),
    ("denyAll", "denyAll", |call| call.bare(Constant::DenyAll)),
];

impl From<bool> for Constant {
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::DenyAll }
    }
}

impl Meaning for Constant {
    fn decide(&self, _: Caller<'_>) -> Option<bool> {
        Some(*self != Self::DenyAll)
    }

    fn callers(&self) -> Option<Callers> {
        Callers::logged_in_as(|_| *self != Self::DenyAll)
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PermitAll => "permitAll",
            Self::True => "true",
            Self::DenyAll => "denyAll",
        })
    }
}
