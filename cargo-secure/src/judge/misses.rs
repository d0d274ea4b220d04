//! Finds the functions that a pointcut was meant for, and does not match.

use std::slice::from_ref;

use secure_core::__private::{
    Declaration, Entry, FunctionPath, Group, Policy, Visibility, Warning, is_wider,
};
use secure_core::{AppliedRule, Location, Origin};
use secure_syntax::is_plumbing;

use super::Calls;
use crate::finding::{Finding, Kind};
use crate::source::{Standing, Unguarded};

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

pub(crate) struct Misses<'a> {
    pub policy: &'a Policy,
    pub calls: &'a Calls<'a>,
}

impl Misses<'_> {
    /// A guarded function that a wider pointcut takes instead.
    pub fn guarded(&self, function: &Declaration) -> Option<Finding> {
        let Declaration { path, location, .. } = function;
        let mut takers = self.policy.winners(path);
        let outside = FunctionPath {
            module: vec![path.module.first()?.clone(), "?".to_owned()],
            ..path.clone()
        };
        // A pointcut for this very type, or for this name in this place, is no accident.
        let is_deliberate = |Entry { pointcut, .. }: &Entry| {
            pointcut.names_owner(path) || (pointcut.names(path) && !pointcut.matches(&outside))
        };
        if !function.takes_pointcuts()
            || takers.any(|taker| {
                is_deliberate(taker) && !matches!(taker.rule.origin(), Origin::Crud(_))
            })
        {
            return None;
        }
        let resolved = self.policy.resolve(function);
        let rules = Some(resolved.rules()).filter(|rules| !rules.is_empty())?;
        let (entry, gap, is_plain) = self.nearest(path, location, rules)?;
        let kind = if is_plain {
            Kind::MissedFunction
        } else {
            Kind::Warning(Warning::NearMiss)
        };
        let outcome = format!("has only `{}`", rules[0].text());
        Some(finding(kind, (path, location), &outcome, entry, gap))
    }

    /// A function with no guard, which no pointcut matches.
    pub fn unguarded(&self, function: &Unguarded) -> Option<Finding> {
        let Unguarded {
            path,
            location,
            standing,
            ..
        } = function;
        if *standing != Standing::Open || path.trait_name.as_deref().is_some_and(is_plumbing) {
            return None;
        }
        let (entry, gap, is_plain) = self
            .nearest(path, location, &[])
            .filter(|(_, gap, _)| *gap != Gap::NotPublic)?;
        // The methods of a module's plain data look the same as those of its services.
        let kind = if is_plain && gap == Gap::Elsewhere {
            Kind::MissedFunction
        } else {
            Kind::Warning(Warning::NearMiss)
        };
        let mut found = finding(kind, (path, location), "is not guarded", entry, gap);
        found.help = format!("put #[secured] on it, and {}", found.help);
        Some(found)
    }

    /// The entry that misses the function and is narrower than its `rules`, and whether it was
    /// plainly meant for it.
    fn nearest(
        &self,
        path: &FunctionPath,
        location: &Location,
        rules: &[AppliedRule],
    ) -> Option<(&Entry, Gap, bool)> {
        if self.policy.groups.is_empty() {
            return None;
        }
        let mut found = Vec::new();
        for (reading, gap) in self.readings(path, location) {
            for entry in self
                .policy
                .groups
                .iter()
                .filter_map(|group| missing_entry(group, path, &reading))
            {
                let names_owner = entry.pointcut.names_owner(&reading);
                if (names_owner || !entry.is_deny_all())
                    && is_wider(rules, from_ref(&entry.rule), &self.calls.hierarchy)
                {
                    let is_plain = match gap {
                        Gap::Elsewhere => names_owner || path.trait_name.is_none(),
                        Gap::Method => reading.module == path.module || path.trait_name.is_none(),
                        Gap::Submodule | Gap::NotPublic | Gap::Word | Gap::Parameters => false,
                    };
                    found.push((entry, gap, is_plain));
                }
            }
        }
        found.into_iter().min_by_key(|(.., is_plain)| !is_plain)
    }

    /// The paths that an author may take the function to have.
    fn readings(&self, path: &FunctionPath, location: &Location) -> Vec<(FunctionPath, Gap)> {
        let free_in = |module: &[String]| FunctionPath {
            module: module.to_vec(),
            type_name: None,
            trait_name: None,
            ..path.clone()
        };
        let changed = |change: &dyn Fn(&mut FunctionPath)| {
            let mut reading = path.clone();
            change(&mut reading);
            reading
        };
        let owners = self
            .calls
            .callees
            .defined(path, location)
            .map(|it| &it.body.owners);
        let mut readings = Vec::new();
        if let Some((name, module)) = owners.and_then(|it| it.type_home.as_ref()?.split_last()) {
            let type_name = Some(name.clone());
            readings.push((
                FunctionPath {
                    type_name,
                    ..free_in(module)
                },
                Gap::Elsewhere,
            ));
            readings.push((free_in(module), Gap::Method));
        }
        if let Some((name, module)) = owners.and_then(|it| it.trait_home.as_ref()?.split_last()) {
            let trait_name = Some(name.clone());
            readings.push((
                FunctionPath {
                    trait_name,
                    ..free_in(module)
                },
                Gap::Elsewhere,
            ));
        }
        readings.push((free_in(&path.module), Gap::Method));
        // A pointcut for the crate's root alone says nothing of its modules.
        for depth in 2..path.module.len() {
            readings.push((changed(&|it| it.module.truncate(depth)), Gap::Submodule));
        }
        readings.push((
            changed(&|it| it.visibility = Visibility::Public),
            Gap::NotPublic,
        ));
        for count in path.parameters.saturating_sub(2)..=path.parameters + 2 {
            readings.push((changed(&|it| it.parameters = count), Gap::Parameters));
        }
        // `deleted` and `settings` are not the verbs that they start with.
        let verbs = path.name.split('_').filter(|word| {
            !["ed", "er", "ing", "s"]
                .iter()
                .any(|end| word.ends_with(end))
        });
        readings.extend(verbs.map(|word| (changed(&|it| it.name = word.into()), Gap::Word)));
        readings
    }
}

/// The entry of `group` that would apply to the function under `reading`, and does not as it is.
fn missing_entry<'a>(
    group: &'a Group,
    path: &FunctionPath,
    reading: &FunctionPath,
) -> Option<&'a Entry> {
    let meant = group.winner(reading)?;
    let mut up_to_it = group
        .entries
        .iter()
        .take_while(|entry| !std::ptr::eq(*entry, meant))
        .chain([meant]);
    (!up_to_it.any(|entry| entry.pointcut.matches(path)) && !meant.pointcut.excludes(path))
        .then_some(meant)
}

fn finding(
    kind: Kind,
    (path, location): (&FunctionPath, &Location),
    outcome: &str,
    entry: &Entry,
    gap: Gap,
) -> Finding {
    let message = format!(
        "`{path}` {outcome}, as the {} misses it: {}",
        entry.rule.origin(),
        gap.cause()
    );
    let owner = path.type_name.iter().chain(&path.trait_name).take(1);
    let names: Vec<_> = path
        .module
        .iter()
        .chain(owner)
        .chain([&path.name])
        .map(String::as_str)
        .collect();
    let help = format!(
        "give its block the rule as an `always`, which goes by no name, or add a protect_pointcut! with \"execution(* {}(..))\" => {:?}",
        names.join("::"),
        entry.rule.text()
    );
    Finding {
        related: Some(entry.rule.location().clone()),
        ..Finding::new(kind, location, message, help)
    }
}
