use std::collections::BTreeSet;
use std::slice::from_ref;

use super::roles::{shared_roles, unknown_roles};
use super::{Entry, Group, Policy, Problem, ProblemKind, is_wider, problem, warnings};
use crate::hierarchy::Hierarchy;
use crate::pointcut::{FunctionPath, Pointcut};

impl Policy {
    /// Every mistake and every warning, acknowledged or not, by file and line. `unguarded` are the
    /// other functions that are known to exist.
    pub fn problems(&self, unguarded: &[&FunctionPath]) -> Vec<Problem> {
        let mut problems: BTreeSet<Problem> = self.functions_without_rule().collect();
        let hierarchy = self.hierarchy().unwrap_or_else(|cycle| {
            problems.insert(cycle);
            Hierarchy::default()
        });
        for group in &self.groups {
            problems.extend(self.idle_pointcuts(group, &hierarchy));
        }
        for rule in self.written() {
            problems.extend(unknown_roles(&hierarchy, rule.resolved(), rule.location()));
        }
        problems.extend(shared_roles(&self.chains));
        problems.extend(warnings::find(self, &hierarchy, unguarded));
        problems.into_iter().collect()
    }

    fn functions_without_rule(&self) -> impl Iterator<Item = Problem> {
        let functions = self.functions.iter().filter(|it| !it.inherits());
        functions.filter(|it| self.resolve(it).rules.is_empty()).map(|function| {
            let but = function.rules.first().map_or("", |_| " but `always`");
            let message = format!("`{}` has no rule{but}, so it denies everyone", function.path);
            let help = "give it #[secured(access = \"..\")] or a pointcut; if its pointcuts are \
                        in another crate, link that with `use that_crate as _;`";
            let help = match function.trial {
                Some(_) => "a `trial` is no rule: give it the `access` that holds today beside that, which is \"permitAll\" if everyone may call it",
                None => help,
            };
            problem(ProblemKind::NoRule, &function.location, message, help)
        })
    }

    fn idle_pointcuts(&self, group: &Group, hierarchy: &Hierarchy) -> Vec<Problem> {
        let unmatched = |pointcut: &Pointcut, entry: &Entry| {
            let mut functions = self.functions.iter();
            (!functions.any(|function| pointcut.matches(&function.path))).then(|| {
                let message = format!("the {} matches no guarded function", entry.rule.origin());
                let help = "check its spelling, and that its functions have #[secured]";
                let kind = ProblemKind::UnmatchedPointcut;
                problem(kind, entry.rule.location(), message, help)
            })
        };
        match (&group.scope, group.entries.first()) {
            (Some(scope), Some(entry)) => Vec::from_iter(unmatched(scope, entry)),
            _ => (group.entries.iter().enumerate())
                .filter_map(|(index, entry)| {
                    unmatched(&entry.pointcut, entry)
                        .or_else(|| self.hidden(entry, &group.entries[..index], hierarchy))
                })
                .collect(),
        }
    }

    fn hidden(&self, entry: &Entry, earlier: &[Entry], hierarchy: &Hierarchy) -> Option<Problem> {
        let mut winners = BTreeSet::new();
        for function in self.functions.iter().map(|function| &function.path) {
            for public in function.visibility.readings() {
                let matches = |entry: &Entry| entry.pointcut.matches_as(function, *public);
                if matches(entry) {
                    let winner = earlier.iter().find(|entry| matches(entry))?;
                    winners.insert(&winner.rule);
                }
            }
        }
        let lines: BTreeSet<_> = winners.iter().map(|rule| rule.location().line()).collect();
        let lines: Vec<_> = lines.iter().map(u32::to_string).collect();
        let message = format!(
            "the {} never applies: every function that it matches is taken on line {}",
            entry.rule.origin(),
            lines.join(" or ")
        );
        let own = from_ref(&entry.rule);
        let help = if (winners.iter()).any(|winner| is_wider(own, from_ref(winner), hierarchy)) {
            "the first match wins, and its rule lets in callers whom that one refuses: \
             move it up only if it is the rule that its functions should have"
        } else {
            "the first match wins, so move it up"
        };
        let kind = ProblemKind::HiddenPointcut;
        Some(problem(kind, entry.rule.location(), message, help))
    }
}
