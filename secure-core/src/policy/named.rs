//! Sees through the names in rules: roles that are Rust values, and named rules.

use std::collections::HashMap;
use std::sync::Arc;

use super::{AppliedRule, Declaration, Policy, details_mut};
use crate::rule::{LoweredRule, RuleScope};

/// A `#[rule]`.
#[derive(Clone, Debug)]
pub struct NamedRule {
    /// Its path, and its text as the one `access` rule.
    pub declaration: Declaration,
    /// The names of its parameters.
    pub parameters: Vec<String>,
}

impl NamedRule {
    /// The crate, the modules and its name.
    pub fn segments(&self) -> Vec<String> {
        let path = &self.declaration.path;
        path.module.iter().chain([&path.name]).cloned().collect()
    }
}

impl Policy {
    /// Every rule that is written somewhere.
    pub(super) fn written(&self) -> impl Iterator<Item = &AppliedRule> {
        let stated = self
            .declarations()
            .flat_map(|it| it.rules.iter().chain(&it.trial));
        stated.chain(self.entries().map(|entry| &entry.rule))
    }

    /// The functions, and then the named rules.
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        (self.functions.iter()).chain(self.named.iter().map(|named| &named.declaration))
    }

    fn rules_mut(&mut self) -> impl Iterator<Item = &mut AppliedRule> {
        let named = self.named.iter_mut().map(|named| &mut named.declaration);
        let stated = (self.functions.iter_mut().chain(named)).flat_map(|it| {
            it.rules
                .iter_mut()
                .chain(&mut it.replaced)
                .chain(&mut it.trial)
        });
        let entries = self.groups.iter_mut().flat_map(|group| &mut group.entries);
        let blocks = self.impls.iter_mut().flat_map(|block| &mut block.rules);
        stated.chain(entries.map(|it| &mut it.rule)).chain(blocks)
    }

    /// Notes what `resolve` makes of each rule, where it makes anything.
    pub fn resolve_names(&mut self, mut resolve: impl FnMut(&AppliedRule) -> Option<LoweredRule>) {
        for rule in self.rules_mut() {
            if let Some(resolved) = resolve(rule).map(Arc::new) {
                let details = details_mut(rule);
                (details.resolved, details.expanded) = (resolved.clone(), resolved);
            }
        }
    }

    /// Writes out each named rule that a rule calls by its full path.
    pub fn expand_named_rules(&mut self) {
        let mut expander = Expander::default();
        for named in &self.named {
            let rule = named.declaration.access().cloned();
            let definition = rule.map(|rule| (rule, named.parameters.clone()));
            // Two of one path, in bodies or under `cfg`, cannot be told apart.
            let entry = expander.waiting.entry(named.segments());
            entry.and_modify(|it| *it = None).or_insert(definition);
        }
        for rule in self.rules_mut() {
            if let Some(expanded) = expander.expand(rule, 0) {
                details_mut(rule).expanded = Arc::new(expanded);
            }
        }
    }
}

/// Named rules inside named rules are written out this far. One that is not stays a term of which
/// nothing is known, and has its own row in the report.
const MAX_DEPTH: usize = 64;

#[derive(Default)]
struct Expander {
    /// Each is taken out when its turn comes, so that a cycle ends.
    waiting: HashMap<Vec<String>, Option<(AppliedRule, Vec<String>)>>,
    done: HashMap<Vec<String>, (LoweredRule, Vec<String>)>,
}

impl Expander {
    /// `None` if it has no named rule that can be written out.
    fn expand(&mut self, rule: &AppliedRule, depth: usize) -> Option<LoweredRule> {
        (rule.resolved().predicates().next()).filter(|_| depth < MAX_DEPTH)?;
        // A report stores the result, so it must be a rule that could be written: not too long, and
        // with no literal where the language has none.
        let scope = RuleScope::of(rule.stage());
        let mut is_changed = false;
        let expanded = rule.resolved().rewritten(|term| {
            let call = term.predicate()?;
            let (body, parameters) = self.definition(call.function()?, depth)?;
            let applied = body.applied_to(parameters, &call.arguments, &term.variables)?;
            let applied = applied.read_back(scope, &term.variables)?;
            is_changed = true;
            Some(applied)
        });
        Some(
            is_changed
                .then_some(expanded)?
                .read_back(scope, &[])?
                .into(),
        )
    }

    fn definition(&mut self, path: &[String], depth: usize) -> Option<&(LoweredRule, Vec<String>)> {
        if let Some(Some((rule, parameters))) = self.waiting.remove(path) {
            let body = (self.expand(&rule, depth + 1)).unwrap_or_else(|| rule.resolved().clone());
            self.done.insert(path.to_vec(), (body, parameters));
        }
        self.done.get(path)
    }
}
