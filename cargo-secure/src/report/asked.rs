//! A named rule that a function asks in its body, or takes the proof of.

use secure_core::__private::{Formula, FunctionPath, Variable};
use secure_core::Location;
use serde::{Deserialize, Serialize};

use super::meaning::meaning;
use crate::program::Program;
use crate::source::{Stops, Way};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Asked {
    /// Its path, which is the name of its own row.
    pub name: String,
    /// Its text, with all that it names written out.
    means: String,
    #[serde(default, skip_serializing_if = "is_condition")]
    way: Way,
    #[serde(default, skip_serializing_if = "is_always")]
    stops: Stops,
}

fn is_always(stops: &Stops) -> bool {
    *stops == Stops::Always
}

fn is_condition(way: &Way) -> bool {
    *way == Way::Condition
}

impl Asked {
    /// The conditions of a function, each once, and its checks, each as often as it is made.
    pub fn all_of(path: &FunctionPath, at: &Location, program: &Program) -> [Vec<Self>; 2] {
        let own = program.asked.get(&(at.clone(), path.name.clone()));
        let found = own.into_iter().flatten().filter_map(|ask| {
            let mut all = program.policy.named.iter();
            let named = all.find(|named| named.segments() == ask.rule)?;
            let rule = named.declaration.rules.first()?;
            Some(Self {
                name: ask.rule.join("::"),
                means: meaning(rule).unwrap_or_else(|| rule.text().to_owned()),
                way: ask.way,
                stops: ask.stops,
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
        match (self.way, self.stops) {
            (Way::Condition, _) => "query",
            (_, Stops::Always) => "check",
            (_, Stops::Sometimes) => "check in a branch",
            (_, Stops::Perhaps) => "check that may not stop the call",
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

    /// Nothing shows which value a body asks about, so none of them stands in for a rule, and a second
    /// check of one rule counts apart. One that stops a call more surely implies one that does so less.
    pub fn formula(key: &str, all: &[Self]) -> Formula {
        let mut holding = Vec::new();
        for run in all.chunk_by(|a, b| a.name == b.name) {
            for stops in [Stops::Perhaps, Stops::Sometimes, Stops::Always] {
                let each = run.iter().filter(|it| it.stops >= stops).enumerate();
                holding.extend(each.map(|(nth, it)| format!("{key} {} {stops:?} {nth}", it.name)));
            }
        }
        Formula::all(
            holding
                .into_iter()
                .map(|name| Formula::Leaf(Variable::Holds(name), true)),
        )
    }
}
