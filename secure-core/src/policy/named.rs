//! Sees through the names in rules: roles that are Rust values, and named rules.

use std::collections::HashMap;

use super::{AppliedRule, Declaration, Policy, reading_mut};
use crate::rule::Expr;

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
        let named = self.named.iter().map(|named| &named.declaration);
        let stated = self
            .functions
            .iter()
            .chain(named)
            .flat_map(|function| &function.rules);
        stated.chain(self.entries().map(|entry| &entry.rule))
    }

    /// Those that may name a Rust item, or have one of `signs`. Most do not, and are spared a parse.
    fn with_names(&mut self, signs: &[char]) -> impl Iterator<Item = &mut AppliedRule> {
        let named = self.named.iter_mut().map(|named| &mut named.declaration);
        let stated = self
            .functions
            .iter_mut()
            .chain(named)
            .flat_map(|function| &mut function.rules);
        let entries = self.groups.iter_mut().flat_map(|group| &mut group.entries);
        let blocks = self.impls.iter_mut().flat_map(|block| &mut block.access);
        let all = stated
            .chain(entries.map(|entry| &mut entry.rule))
            .chain(blocks);
        all.filter(move |rule| {
            let text = rule.text();
            text.contains('@') || text.contains("::") || text.contains(signs)
        })
    }

    /// Notes what `resolve` makes of each rule that may name a Rust item, or has one of `signs`.
    pub fn resolve_names(
        &mut self,
        signs: &[char],
        mut resolve: impl FnMut(&AppliedRule, &Expr) -> Expr,
    ) {
        for rule in self.with_names(signs) {
            let Some(written) = rule.parse(None) else {
                continue;
            };
            let resolved = resolve(rule, &written);
            reading_mut(rule).resolved = respelt(rule, &written, &resolved);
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
            entry
                .and_modify(|known| *known = None)
                .or_insert(definition);
        }
        for rule in self.with_names(&[]) {
            reading_mut(rule).expanded = expander.expand(rule, 0);
        }
    }
}

/// The text of `changed`, if it is another rule than `before` and within the limits of one.
fn respelt(rule: &AppliedRule, before: &Expr, changed: &Expr) -> Option<String> {
    let text = (changed != before).then(|| changed.to_string())?;
    rule.parse(Some(&text)).map(|_| text)
}

/// Named rules inside named rules are followed this far.
const MAX_DEPTH: usize = 64;

#[derive(Default)]
struct Expander {
    /// Each is taken out when its turn comes, so that a cycle ends.
    waiting: HashMap<Vec<String>, Option<(AppliedRule, Vec<String>)>>,
    done: HashMap<Vec<String>, (Expr, Vec<String>)>,
}

impl Expander {
    fn expand(&mut self, rule: &AppliedRule, depth: usize) -> Option<String> {
        let own = rule.own_terms().filter(|_| depth < MAX_DEPTH)?;
        let expanded = own.rewritten(&mut |term| {
            let Expr::Predicate(call) = term else {
                return None;
            };
            let (body, parameters) = self
                .definition(&call.path, depth)
                .filter(|_| call.receiver.is_none())?;
            let applied = body.applied_to(parameters, &call.arguments)?;
            rule.parse(Some(&applied.to_string()))
        });
        respelt(rule, &own, &expanded)
    }

    fn definition(&mut self, path: &[String], depth: usize) -> Option<&(Expr, Vec<String>)> {
        if let Some(Some((rule, parameters))) = self.waiting.remove(path) {
            let expanded = self.expand(&rule, depth + 1);
            let body = expanded.map_or_else(|| rule.own_terms(), |text| rule.parse(Some(&text)))?;
            self.done.insert(path.to_vec(), (body, parameters));
        }
        self.done.get(path)
    }
}
