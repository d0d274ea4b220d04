//! The parts of a rule that only rustc can read: its Rust paths, and its terms in the application's types.

use secure_core::__private::{Expr, NamedRule, Predicate};

use crate::SecurityContext;
use crate::outcome::Outcome;

#[derive(Clone, Copy, Debug, Default)]
pub struct Code {
    /// Where the rule's names are looked up.
    pub module: &'static str,
    /// The name of each of [`Expr::held`].
    pub held: &'static [fn() -> &'static str],
    /// Each of [`Expr::compiled_terms`]. Those left off the end are open.
    pub terms: &'static [Term],
}

/// What can be told of a term without a call.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    /// Nothing.
    Open,
    /// Whether the caller has the principal that it reads.
    OfPrincipal(fn(&SecurityContext) -> bool),
    /// Its outcome.
    Exact(fn(&SecurityContext) -> Outcome),
}

impl Code {
    /// `rule` in the same shape, with the name of each role that a path stands for.
    pub(super) fn with_names(&self, rule: &Expr) -> Expr {
        let mut names = self.held.iter();
        rule.rewritten(&mut |term| match term {
            Expr::Held(held) => Some(held.named(names.next()?())),
            _ => None,
        })
    }

    /// The index of the named rule that `call` seems to mean. A running program does not know its
    /// imports, so this serves warnings and `may_call!`, and never a decision.
    pub(super) fn named_rule(&self, call: &Predicate, all: &[NamedRule]) -> Option<usize> {
        let (mut module, mut path) = (Vec::from_iter(segments(self.module)), &call.path[..]);
        while let [first, rest @ ..] = path {
            match first.as_str() {
                "crate" => module.truncate(1),
                "super" => module.truncate(module.len().saturating_sub(1)),
                "self" => {}
                _ => break,
            }
            path = rest;
        }
        let name = path.last().filter(|_| call.receiver.is_none())?;
        let namesakes = all.iter().enumerate().filter(|(_, named)| {
            named.declaration.path.name == *name && named.parameters.len() == call.arguments.len()
        });
        let only = |fits: &dyn Fn(&[String]) -> bool| {
            let mut found = namesakes
                .clone()
                .filter(|(_, named)| fits(&named.segments()));
            found
                .next()
                .filter(|_| found.next().is_none())
                .map(|(index, _)| index)
        };
        only(&|full| {
            full.iter().eq(module
                .iter()
                .copied()
                .chain(path.iter().map(String::as_str)))
        })
        .or_else(|| only(&|full| full.ends_with(path) || full.first() == path.first()))
    }
}

/// The names in what `module_path!` gives.
pub(super) fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split("::").map(|name| name.trim_start_matches("r#"))
}
