//! A query rule whose condition a function's body asks for.

use std::collections::BTreeSet;

use secure_core::__private::{Declaration, Formula, Variable};
use serde::{Deserialize, Serialize};

use super::meaning::meaning;
use crate::program::Program;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Query {
    /// Its path, which is the name of its own row.
    name: String,
    /// Its text, with all that it names written out.
    means: String,
}

impl Query {
    pub fn all_of(function: &Declaration, program: &Program) -> BTreeSet<Self> {
        let own = program.queries.iter().filter(|((location, name), _)| {
            *location == function.location && *name == function.path.name
        });
        let found = own.filter_map(|(_, path)| {
            let mut all = program.policy.named.iter();
            let named = all.find(|named| named.segments() == *path)?;
            let rule = named.declaration.rules.first()?;
            Some(Self {
                name: path.join("::"),
                means: meaning(rule).unwrap_or_else(|| rule.text().to_owned()),
            })
        });
        found.collect()
    }

    pub fn label(&self) -> String {
        format!("query: {}, that is {}", self.name, self.means)
    }

    pub fn condition(&self) -> String {
        format!("its query asks for the rows where {}", self.means)
    }

    /// Nothing shows what the body does with the condition, so it stands in for no other rule.
    pub fn formula(&self) -> Formula {
        Formula::Leaf(Variable::Holds(format!("query {}", self.name)), true)
    }
}
