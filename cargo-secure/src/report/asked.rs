//! A named rule that a function asks in its body, or takes the proof of.

use secure_core::__private::{Formula, FunctionPath, Variable};
use secure_core::Location;
use serde::{Deserialize, Serialize};

use super::meaning::meaning;
use crate::program::Program;
use crate::source::Way;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Asked {
    /// Its path, which is the name of its own row.
    pub name: String,
    /// Its text, with all that it names written out.
    means: String,
    #[serde(default, skip_serializing_if = "is_condition")]
    way: Way,
}

fn is_condition(way: &Way) -> bool {
    *way == Way::Condition
}

impl Asked {
    /// The conditions of a function, each once, and its checks, each as often as it is made.
    pub fn all_of(path: &FunctionPath, at: &Location, program: &Program) -> [Vec<Self>; 2] {
        let own = program.asked.get(&(at.clone(), path.name.clone()));
        let found = own.into_iter().flatten().filter_map(|(way, path)| {
            let mut all = program.policy.named.iter();
            let named = all.find(|named| named.segments() == *path)?;
            let rule = named.declaration.rules.first()?;
            Some(Self {
                name: path.join("::"),
                means: meaning(rule).unwrap_or_else(|| rule.text().to_owned()),
                way: *way,
            })
        });
        let mut found = Vec::from_iter(found);
        found.sort();
        let (mut queries, checks): (Vec<_>, _) =
            found.into_iter().partition(|it| is_condition(&it.way));
        queries.dedup();
        [queries, checks]
    }

    /// What stands before its name.
    pub fn key(&self) -> &'static str {
        if is_condition(&self.way) {
            "query"
        } else {
            "check"
        }
    }

    pub fn label(&self) -> String {
        format!("{}: {}, that is {}", self.key(), self.name, self.means)
    }

    pub fn origin(&self) -> &'static str {
        match self.way {
            Way::Condition => "condition() in the body",
            Way::Require => "require() in the body",
            Way::Permit => "permit() in the body",
            Way::Permitted => "Permitted in the parameters",
        }
    }

    /// What a cell depends on, for want of this rule.
    pub fn condition(&self) -> String {
        let name = self.name.rsplit("::").next().unwrap_or_default();
        match self.way {
            Way::Condition => format!("its query asks for the rows of {name}"),
            Way::Require | Way::Permit => format!("its body checks {name}"),
            Way::Permitted => format!("only with a value that {name} has allowed"),
        }
    }

    /// Nothing shows what a body asks about, or whether it always does, so none of them stands in for a
    /// rule. A second check of one rule may be about another value, and counts apart.
    pub fn formula(all: &[Self]) -> Formula {
        let runs = all.chunk_by(|a, b| a.name == b.name);
        Formula::all(
            runs.flat_map(|run| run.iter().enumerate())
                .map(|(nth, it)| {
                    Formula::Leaf(
                        Variable::Holds(format!("{} {} {nth}", it.key(), it.name)),
                        true,
                    )
                }),
        )
    }
}
