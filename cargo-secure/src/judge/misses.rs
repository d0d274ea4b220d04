//! Finds the functions that a pointcut was meant for, and does not match.

use std::slice::from_ref;

use secure_core::__private::{
    Declaration, Entry, FunctionPath, Group, Visibility, Warning, is_wider,
};
use secure_core::{AppliedRule, Origin};
use secure_syntax::is_plumbing;

use super::Judge;
use crate::finding::{Finding, Kind};
use crate::source::{Body, Standing, Unguarded};

/// Why a pointcut that matches a reading of a function does not match the function.
#[derive(Clone, Copy, PartialEq)]
enum Gap {
    Elsewhere,
    Method,
    Submodule,
    NotPublic,
    Word,
    Parameters,
}

impl Gap {
    fn cause(self) -> &'static str {
        match self {
            Self::Elsewhere => {
                "pointcuts go by the module of an `impl` and by the type as it is written there"
            }
            Self::Method => "a module's path covers only its free functions",
            Self::Submodule => "it is in a module further down",
            Self::Parameters => "it has another number of parameters",
            Self::Word => "its name has other words too",
            Self::NotPublic => "`public` means plain `pub`",
        }
    }
}

/// An entry that misses a function, and is narrower than its rules.
struct Miss<'a> {
    entry: &'a Entry,
    gap: Gap,
    /// Whether it was plainly meant for the function.
    is_plain: bool,
}

impl Judge<'_> {
    /// A guarded function that a wider pointcut takes instead.
    pub(super) fn missed_guarded(&self, body: &Body, function: &Declaration) -> Option<Finding> {
        let (path, mut outside) = (&body.path, body.path.clone());
        outside.module = vec![path.module.first()?.clone(), "?".to_owned()];
        // A pointcut for this very type, or for this name in this place, is no accident.
        let is_deliberate = |Entry { pointcut, rule, .. }: &Entry| {
            let is_named = pointcut.names(path) && !pointcut.matches(&outside);
            (is_named || pointcut.names_owner(path)) && !matches!(rule.origin(), Origin::Crud(_))
        };
        if !function.takes_pointcuts() || self.policy.winners(path).any(is_deliberate) {
            return None;
        }
        let resolved = self.policy.resolve(function);
        let outcome = format!("has only `{}`", resolved.rules().first()?.text());
        let miss = self.nearest(body, resolved.rules())?;
        Some(miss.finding(body, &outcome))
    }

    /// A function with no guard, which no pointcut matches.
    pub(super) fn missed_unguarded(&self, body: &Body, bare: &Unguarded) -> Option<Finding> {
        let is_plumbing = body.path.trait_name.as_deref().is_some_and(is_plumbing);
        if bare.standing != Standing::Open || is_plumbing {
            return None;
        }
        let mut miss = (self.nearest(body, &[])).filter(|it| it.gap != Gap::NotPublic)?;
        // The methods of a module's plain data look the same as those of its services.
        miss.is_plain &= miss.gap == Gap::Elsewhere;
        let mut found = miss.finding(body, "is not guarded");
        found.help = format!("put #[secured] on it, and {}", found.help);
        Some(found)
    }

    fn nearest(&self, body: &Body, rules: &[AppliedRule]) -> Option<Miss<'_>> {
        let (path, groups) = (&body.path, &self.policy.groups);
        if groups.is_empty() {
            return None;
        }
        let mut found = Vec::new();
        for (reading, gap) in readings(body) {
            for entry in (groups.iter()).filter_map(|it| missing_entry(it, path, &reading)) {
                let names_owner = entry.pointcut.names_owner(&reading);
                let is_plain = match gap {
                    Gap::Elsewhere => names_owner || path.trait_name.is_none(),
                    Gap::Method => reading.module == path.module || path.trait_name.is_none(),
                    Gap::Submodule | Gap::NotPublic | Gap::Word | Gap::Parameters => false,
                };
                let is_missed = (names_owner || !entry.is_deny_all())
                    && is_wider(rules, from_ref(&entry.rule), &self.hierarchy);
                found.extend(is_missed.then_some(Miss {
                    entry,
                    gap,
                    is_plain,
                }));
            }
        }
        found.into_iter().min_by_key(|it| !it.is_plain)
    }
}

/// The paths that an author may take the function to have.
fn readings(Body { path, owners, .. }: &Body) -> Vec<(FunctionPath, Gap)> {
    let mut readings = Vec::new();
    let mut add = |gap, change: &dyn Fn(&mut FunctionPath)| {
        change(&mut readings.push_mut((path.clone(), gap)).0)
    };
    let put = |it: &mut FunctionPath,
               module: &[String],
               of_type: Option<&String>,
               of_trait: Option<&String>| {
        (it.module, it.type_name, it.trait_name) =
            (module.into(), of_type.cloned(), of_trait.cloned())
    };
    if let Some([module @ .., name]) = owners.type_home.as_deref() {
        add(Gap::Elsewhere, &|it| put(it, module, Some(name), None));
        add(Gap::Method, &|it| put(it, module, None, None));
    }
    if let Some([module @ .., name]) = owners.trait_home.as_deref() {
        add(Gap::Elsewhere, &|it| put(it, module, None, Some(name)));
    }
    add(Gap::Method, &|it| put(it, &path.module, None, None));
    // A pointcut for the crate's root alone says nothing of its modules.
    for depth in 2..path.module.len() {
        add(Gap::Submodule, &|it| it.module.truncate(depth));
    }
    add(Gap::NotPublic, &|it| it.visibility = Visibility::Public);
    for count in path.parameters.saturating_sub(2)..=path.parameters + 2 {
        add(Gap::Parameters, &|it| it.parameters = count);
    }
    // `deleted` and `settings` are not the verbs that they start with.
    let is_verb = |word: &&str| !["ed", "er", "ing", "s"].iter().any(|it| word.ends_with(it));
    for word in path.name.split('_').filter(is_verb) {
        add(Gap::Word, &|it| it.name = word.into());
    }
    readings
}

/// The entry of `group` that would apply to the function under `reading`, and does not as it is.
fn missing_entry<'a>(
    group: &'a Group,
    path: &FunctionPath,
    reading: &FunctionPath,
) -> Option<&'a Entry> {
    let meant = group.winner(reading)?;
    let earlier = (group.entries.iter()).take_while(|it| !std::ptr::eq(*it, meant));
    let is_taken = earlier.chain([meant]).any(|it| it.pointcut.matches(path));
    (!is_taken && !meant.pointcut.excludes(path)).then_some(meant)
}

impl Miss<'_> {
    fn finding(&self, Body { path, location, .. }: &Body, outcome: &str) -> Finding {
        let (rule, cause) = (&self.entry.rule, self.gap.cause());
        let (origin, text) = (rule.origin(), rule.text());
        let message = format!("`{path}` {outcome}, as the {origin} misses it: {cause}");
        let owner = path.type_name.clone().or(path.trait_name.clone());
        let names = [&path.module, owner.as_slice(), from_ref(&path.name)].concat();
        let help = format!(
            "give its block the rule as an `always`, which goes by no name, or add a protect_pointcut! with \"execution(* {}(..))\" => {text:?}",
            names.join("::"),
        );
        let kind = match self.is_plain {
            true => Kind::MissedFunction,
            false => Kind::Warning(Warning::NearMiss),
        };
        let mut found = Finding::new(kind, location, message, help);
        found.related = Some(rule.location().clone());
        found
    }
}
