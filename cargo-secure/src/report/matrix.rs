//! One cell of the matrix.

use std::collections::HashSet;

use secure_core::__private::{Formula, Variable};
use serde::{Deserialize, Serialize};

/// The columns that stand before the authorities'. Their brackets keep them apart from those.
pub(super) const VISITOR: &str = "(anonymous)";
pub(super) const ANY_USER: &str = "(logged in)";

/// From the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Access {
    Denied,
    /// On the arguments, the address, the credentials or other roles.
    Depends,
    Allowed,
}

impl Access {
    /// For a visitor, or for a fully logged-in user who has the column's authority.
    pub fn of(rules: &Formula, column: &str) -> Self {
        let rules = rules.given(|variable| login_of(column, variable));
        let own = Variable::Given(column.to_owned());
        let [without, with] =
            [false, true].map(|value| rules.given(|variable| (*variable == own).then_some(value)));
        let alone = with.given(|variable| matches!(variable, Variable::Given(_)).then_some(false));
        if !with.clone().negated().is_possible() {
            Self::Allowed
        } else if alone.is_possible() || with.exceeds(&without) {
            // The second: it does not get its holder in alone, but does together with other roles.
            Self::Depends
        } else {
            Self::Denied
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Allowed => "allowed",
            Self::Denied => "denied",
            Self::Depends => "depends",
        }
    }
}

/// The authorities that make a difference to `rules`.
pub(super) fn roles_in(rules: &Formula) -> HashSet<&str> {
    let given = rules
        .variables()
        .into_iter()
        .filter_map(|variable| match variable {
            Variable::Given(name) => Some(name.as_str()),
            _ => None,
        });
    given.collect()
}

/// What a column says of how its caller logged in.
pub(super) fn login_of(column: &str, variable: &Variable) -> Option<bool> {
    match variable {
        Variable::LoggedIn => Some(column != VISITOR),
        Variable::Full => Some(true),
        _ => None,
    }
}
