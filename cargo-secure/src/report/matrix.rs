//! One cell of the matrix.

use secure_core::__private::{Formula, Variable};
use serde::{Deserialize, Serialize};

/// The columns that stand before the authorities'. Their brackets keep them apart from those.
pub(super) const VISITOR: &str = "(anonymous)";
pub(super) const ANY_USER: &str = "(logged in)";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Access {
    Allowed,
    Denied,
    /// On the arguments, the address, the credentials or other roles.
    Depends,
}

impl Access {
    /// For a visitor, or for a fully logged-in user who has the column's authority.
    pub fn of(rules: &Formula, column: &str) -> Self {
        let rules = rules.given(&|variable| match variable {
            Variable::LoggedIn => Some(column != VISITOR),
            Variable::Full => Some(true),
            _ => None,
        });
        let own = Variable::Given(column.to_owned());
        let [without, with] =
            [false, true].map(|value| rules.given(&|variable| (*variable == own).then_some(value)));
        let alone = with.given(&|variable| matches!(variable, Variable::Given(_)).then_some(false));
        if !with.not().is_possible() {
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
