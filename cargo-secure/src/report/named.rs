//! The named rules of a program, which the page shows by their names.

use std::collections::HashMap;
use std::sync::Arc;

use secure_core::__private::{Elements, Kind, LoweredRule, Policy, Predicate, Term, details};

#[derive(Debug)]
pub(super) struct Definition {
    /// Its full path.
    pub name: String,
    pub parameters: Vec<String>,
    /// With each named rule in it by its full path.
    pub resolved: Arc<LoweredRule>,
    /// With those written out.
    pub expanded: Arc<LoweredRule>,
}

#[derive(Debug, Default)]
pub(super) struct NamedRules(HashMap<String, Definition>);

impl NamedRules {
    pub fn of(policy: &Policy) -> Self {
        let each = policy.named.iter().filter_map(|named| {
            let (name, rule) = (
                named.segments().join("::"),
                details(named.declaration.rules.first()?),
            );
            let definition = Definition {
                name: name.clone(),
                parameters: named.parameters.clone(),
                resolved: rule.resolved.clone(),
                expanded: rule.expanded.clone(),
            };
            Some((name, definition))
        });
        Self(each.collect())
    }

    pub fn get(&self, name: &str) -> Option<&Definition> {
        self.0.get(name)
    }

    /// The one that `term` calls.
    pub fn called_by(&self, term: &Term) -> Option<&Definition> {
        self.get(&term.predicate()?.function()?.join("::"))
    }

    /// `rule` with only the last segment of each named rule's path, and of each table's. Its terms keep their numbers.
    pub fn shortened(&self, rule: &LoweredRule) -> LoweredRule {
        let last = |path: &[String]| Vec::from_iter(path.last().cloned());
        rule.rewritten(|term| match &term.kind {
            Kind::Predicate(call) => {
                let path = self.called_by(term).map(|_| last(&call.path))?;
                Some(term.replaced_by(Predicate {
                    path,
                    ..call.clone()
                }))
            }
            Kind::Quantifier(quantifier) => {
                let mut quantifier = quantifier.clone();
                if let Elements::Table(path) | Elements::Ancestors(path, _) =
                    &mut quantifier.elements
                {
                    *path = last(path);
                }
                Some(term.replaced_by(quantifier))
            }
            _ => None,
        })
    }
}
