use std::collections::BTreeSet;

use super::{Entry, Group, Policy, Problem, ProblemKind, problem};
use crate::hierarchy::Hierarchy;
use crate::pointcut::Pointcut;
use crate::rule::{Place, parse_rule};

impl Policy {
    /// Every mistake, by file and line.
    pub fn problems(&self) -> Vec<Problem> {
        let mut problems: BTreeSet<Problem> = self.functions_without_rule().collect();
        for group in &self.groups {
            problems.extend(self.idle_pointcuts(group));
        }
        match self.hierarchy() {
            Ok(hierarchy) => problems.extend(self.unknown_roles(&hierarchy)),
            Err(cycle) => problems.extend([cycle]),
        }
        problems.into_iter().collect()
    }

    fn functions_without_rule(&self) -> impl Iterator<Item = Problem> {
        let functions = self.functions.iter().map(|function| self.resolve(function));
        functions.filter(|f| f.rules.is_empty()).map(|function| {
            let message = format!("`{}` has no rule, so it denies everyone", function.path);
            let help = "give it #[secured(access = \"..\")] or a pointcut; if its pointcuts are \
                        in another crate, link that with `use that_crate as _;`";
            problem(ProblemKind::NoRule, &function.location, message, help)
        })
    }

    fn idle_pointcuts(&self, group: &Group) -> Vec<Problem> {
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
                        .or_else(|| self.hidden(entry, &group.entries[..index]))
                })
                .collect(),
        }
    }

    fn hidden(&self, entry: &Entry, earlier: &[Entry]) -> Option<Problem> {
        let mut lines = BTreeSet::new();
        for function in self.functions.iter().map(|function| &function.path) {
            for public in function.visibility.readings() {
                let matches = |entry: &Entry| entry.pointcut.matches_as(function, *public);
                if matches(entry) {
                    let winner = earlier.iter().find(|entry| matches(entry))?;
                    lines.insert(winner.rule.location().line());
                }
            }
        }
        let lines: Vec<_> = lines.iter().map(u32::to_string).collect();
        let message = format!(
            "the {} never applies: every function that it matches is taken on line {}",
            entry.rule.origin(),
            lines.join(" or ")
        );
        let help = "the first match wins, so move it up or remove it";
        let kind = ProblemKind::HiddenPointcut;
        Some(problem(kind, entry.rule.location(), message, help))
    }

    fn unknown_roles(&self, hierarchy: &Hierarchy) -> Vec<Problem> {
        let stated = self.functions.iter().flat_map(|function| &function.rules);
        let entries = self.groups.iter().flat_map(|group| &group.entries);
        let mut problems = Vec::new();
        for rule in stated.chain(entries.map(|entry| &entry.rule)) {
            // The macros have already refused any rule that does not parse.
            if let Ok(parsed) = parse_rule(rule.text(), Place::of(rule.stage())) {
                problems.extend(hierarchy.unknown_roles(&parsed, rule.location()));
            }
        }
        problems
    }
}
