//! Turns what the macros register into a policy.

use std::collections::HashMap;
use std::iter::{once, repeat};

use secure_core::__private::{
    Acknowledgement, Authority, DEMAND, Group, GuardedImpl, Kind, LoweredRule, NamedRule, Naming,
    Policy, Predicate, RoleChain, Strictness, Warning, details, details_mut,
};
use secure_core::{AppliedRule, Location, Stage};

use super::function::Function;
use super::owner::{relation, segments};
use super::stated::{At, Code, Stated, Text};

/// What a macro submits to `inventory`: a call of one of `Gathered`'s methods.
#[derive(Debug)]
pub struct Declared(pub fn(&mut Gathered));

inventory::collect!(Declared);

#[derive(Debug, Default)]
pub struct Gathered {
    pub(super) policy: Policy,
    /// What each of the policy's functions was made from.
    pub(super) functions: Vec<Function>,
    /// The same for its named rules.
    pub(super) named: Vec<Function>,
    /// The code of each rule that names anything, with the module in which it does.
    codes: Vec<(Code, Text)>,
    /// The function of each `may_call!`.
    pub(super) asked: Vec<(Text, Location)>,
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().copied().map(str::to_owned).collect()
}

impl Gathered {
    pub(super) fn all() -> Self {
        let mut all = Self::default();
        for Declared(add) in inventory::iter::<Declared> {
            add(&mut all);
        }
        for function in Function::take_all() {
            let rules = function.rules.iter().enumerate().map(|(slot, stated)| {
                let mut rule = all.with_code(stated.applied(), stated, function.module);
                details_mut(&mut rule).slot = Some(slot);
                rule
            });
            let (mut trials, rules): (Vec<_>, _) = rules.partition(|it| it.stage() == Stage::Trial);
            let mut declaration = function.declaration(rules);
            declaration.trial = trials.pop();
            let replaced = function.replaced.iter();
            (declaration.replaced)
                .extend(replaced.map(|it| all.with_code(it.applied(), it, function.module)));
            if let Some(parameters) = function.rule_parameters.map(owned) {
                all.named.push(function);
                all.policy.named.push(NamedRule {
                    declaration,
                    parameters,
                });
            } else {
                all.functions.push(function);
                all.policy.functions.push(declaration);
            }
        }
        let mut namesakes = HashMap::<_, Vec<_>>::new();
        for named in &all.policy.named {
            let key = (named.declaration.path.name.clone(), named.parameters.len());
            namesakes.entry(key).or_default().push(named.segments());
        }
        all.policy.resolve_names(|rule| {
            let (code, module) = &all.codes[details(rule).code?];
            Some(resolved(&details(rule).written, code, module, &namesakes))
        });
        all.policy.expand_named_rules();
        all
    }

    pub(super) fn code_of(&self, rule: &AppliedRule) -> Option<&Code> {
        Some(&self.codes[details(rule).code?].0)
    }

    fn with_code(&mut self, mut rule: AppliedRule, stated: &Stated, module: Text) -> AppliedRule {
        let written = &details(&rule).written;
        if written.is_compiled() || written.items().next().is_some() {
            details_mut(&mut rule).code = Some(self.codes.len());
            self.codes.push((stated.code.clone(), module));
        }
        rule
    }

    pub fn pointcuts(&mut self, module: Text, entries: &[(&str, &Stated, At)]) {
        let texts =
            (entries.iter()).map(|(pointcut, rule, at)| (*pointcut, rule.text, (*at).into()));
        let group = Group::pointcuts(segments(module).next().unwrap_or_default(), texts);
        self.group(group.ok(), entries.iter().map(|(_, rule, _)| *rule), module);
    }

    pub fn crud(&mut self, module: Text, within: &str, read: &Stated, write: &Stated, at: At) {
        let krate = segments(module).next().unwrap_or_default();
        let group = Group::crud(krate, within, read.text, write.text, &at.into());
        self.group(group.ok(), once(read).chain(repeat(write)), module);
    }

    /// The macros ran the same parser on each pointcut, so there is always a group.
    fn group<'a>(
        &mut self,
        mut group: Option<Group>,
        rules: impl Iterator<Item = &'a Stated>,
        module: Text,
    ) {
        for (entry, stated) in group.iter_mut().flat_map(|it| &mut it.entries).zip(rules) {
            entry.rule = self.with_code(entry.rule.clone(), stated, module);
        }
        self.policy.groups.extend(group);
    }

    /// `owner` has the names of the type and the trait. An `impl` with `inherit` has a `marker`.
    pub fn implementation(
        &mut self,
        module: Text,
        owner: (Option<&str>, &str),
        methods: &[&str],
        rules: &[&Stated],
        marker: Option<&str>,
        at: At,
    ) {
        let rules = (rules.iter()).map(|rule| self.with_code(rule.applied(), rule, module));
        let rules = rules.collect();
        self.policy.impls.push(GuardedImpl {
            module: segments(module).map(str::to_owned).collect(),
            type_name: owner.0.map(str::to_owned),
            trait_name: owner.1.to_owned(),
            methods: owned(methods),
            rules,
            inherits: marker
                .and_then(|it| relation(it, DEMAND, true).inherited().map(str::to_owned)),
            location: at.into(),
        });
    }

    pub fn acknowledge(&mut self, warning: Warning, reason: &str, at: At) {
        let acknowledgement = Acknowledgement::at(warning, reason, &at.into());
        self.policy.acknowledgements.push(acknowledgement);
    }

    pub fn strictness(&mut self, level: Strictness) {
        self.policy.strictness = self.policy.strictness.max(level);
    }

    pub fn roles(&mut self, roles: &[&str], at: At) {
        (self.policy.chains).push(RoleChain::new(owned(roles), at.into()));
    }

    /// `names` are those of the enum and of the variant's role.
    pub fn variant(
        &mut self,
        names: [&str; 2],
        naming: Naming,
        includes: &[&str],
        grants: &[&str],
        at: At,
    ) {
        let ([enumeration, name], includes, at) = (names, owned(includes), at.into());
        let chains =
            RoleChain::of_variant(enumeration, name, naming, &includes, owned(grants), &at);
        self.policy.chains.extend(chains);
    }

    /// A `may_call!`, with the type name of its function.
    pub fn ask(&mut self, function: Text, at: At) {
        self.asked.push((function, at.into()));
    }
}

/// The full paths of the named rules, by their name and the number of their parameters.
type Namesakes = HashMap<(String, usize), Vec<Vec<String>>>;

/// Each term stays one term, and so keeps its number.
fn resolved(rule: &LoweredRule, code: &Code, module: &str, namesakes: &Namesakes) -> LoweredRule {
    rule.rewritten(|term| {
        if let Kind::Authority(Authority::Item(prefix, _)) = &term.kind {
            return Some(term.replaced_by(prefix.before(code.names.get(&term.number)?)));
        }
        let call = term.predicate()?;
        let candidates =
            namesakes.get(&(call.function()?.last()?.clone(), call.arguments.len()))?;
        let path = likeliest(&call.path, module, candidates)?.clone();
        Some(term.replaced_by(Predicate {
            path,
            ..call.clone()
        }))
    })
}

/// The candidate that `path` seems to mean in `module`. A running program does not know its imports,
/// so this serves warnings and `may_call!`, and never a decision.
fn likeliest<'a>(
    mut path: &[String],
    module: &str,
    candidates: &'a [Vec<String>],
) -> Option<&'a Vec<String>> {
    let mut module = Vec::from_iter(segments(module).map(str::to_owned));
    while let [first, rest @ ..] = path {
        match first.as_str() {
            "crate" => module.truncate(1),
            "super" => module.truncate(module.len().saturating_sub(1)),
            "self" => {}
            _ => break,
        }
        path = rest;
    }
    let only = |fits: &dyn Fn(&[String]) -> bool| {
        let mut found = candidates.iter().filter(|full| fits(full));
        found.next().filter(|_| found.next().is_none())
    };
    only(&|full| full.strip_suffix(path) == Some(&module))
        .or_else(|| only(&|full| full.ends_with(path) || full.first() == path.first()))
}
