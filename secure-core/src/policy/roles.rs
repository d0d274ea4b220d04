//! The roles as the program declares them, and what can be wrong with them.

use std::collections::BTreeSet;

use super::{Location, Problem, ProblemKind, problem};
use crate::authority::{ANONYMOUS_ROLE, ROLE_PREFIX};
use crate::hierarchy::{Cycle, Hierarchy};
use crate::rule::LoweredRule;
use crate::suggest::nearest;

/// One entry of `declare_roles!`: each role includes the next.
#[derive(Clone, Debug)]
pub struct RoleChain {
    /// The roles as written, highest first.
    pub roles: Vec<String>,
    /// The authorities that the first of them gives.
    pub grants: Vec<String>,
    /// Where the first has its name from.
    pub naming: Naming,
    /// The name of the enum that has it as a variant.
    pub enumeration: Option<String>,
    /// Where they are declared.
    pub location: Location,
}

/// Where a role has its name from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// Somebody wrote it.
    Written,
    /// From its variant, so it may meet another enum's by accident.
    Derived,
}

impl RoleChain {
    /// Written roles that grant nothing more.
    pub fn new(roles: Vec<String>, location: Location) -> Self {
        Self {
            roles,
            grants: Vec::new(),
            naming: Naming::Written,
            enumeration: None,
            location,
        }
    }

    /// The chains of one variant of a `#[derive(Role)]`.
    pub fn of_variant(
        enumeration: &str,
        name: &str,
        naming: Naming,
        includes: &[String],
        grants: Vec<String>,
        location: &Location,
    ) -> Vec<Self> {
        let own = Self {
            grants,
            naming,
            enumeration: Some(enumeration.to_owned()),
            ..Self::new(vec![name.to_owned()], location.clone())
        };
        let link = |low: &String| Self::new(vec![name.to_owned(), low.clone()], location.clone());
        [own].into_iter().chain(includes.iter().map(link)).collect()
    }
}

/// A problem for each variant whose role an earlier one has, such as `Team::Admin` after `Staff::Admin`.
pub(super) fn shared_roles(chains: &[RoleChain]) -> Vec<Problem> {
    let derived = chains.iter().filter(|it| it.naming == Naming::Derived);
    let derived = derived.filter_map(|it| Some((it.roles.first()?, &it.location, &it.enumeration)));
    // Two crates that declare one module each have its enum.
    let derived = Vec::from_iter(BTreeSet::from_iter(derived));
    let repeated = derived.array_windows().filter(|[a, b]| a.0 == b.0);
    let problems = repeated.map(|[(role, first, _), (_, second, _)]| {
        let message = format!("this variant and the one at {first} are both held as `{role}`, so each has the rights of both");
        let help = "give one its name with #[role(name = \"..\")]: another, unless they are meant to be one role";
        problem(ProblemKind::SharedRole, second, message, help)
    });
    problems.collect()
}

/// Joins the chains. The error is the first chain that closes a cycle.
pub fn hierarchy_of(chains: &[RoleChain]) -> Result<Hierarchy, Problem> {
    let mut hierarchy = Hierarchy::default();
    for chain in chains {
        if let Some(first) = chain.roles.first() {
            hierarchy.declare(first, &chain.grants);
        }
    }
    for chain in chains {
        for [higher, lower] in chain.roles.array_windows() {
            hierarchy.link(higher, lower).map_err(|Cycle| {
                let message = format!(
                    "the role hierarchy has a cycle: `{higher}` cannot include `{lower}`, \
                     which already includes it"
                );
                let fix = "remove the link by which the lower role includes the higher";
                problem(ProblemKind::RoleCycle, &chain.location, message, fix)
            })?;
        }
    }
    Ok(hierarchy)
}

/// A problem for each role that `rule` names and the catalogue lacks, if there is a catalogue.
pub fn unknown_roles(catalogue: &Hierarchy, rule: &LoweredRule, at: &Location) -> Vec<Problem> {
    if catalogue.roles().next().is_none() {
        return Vec::new();
    }
    let short = |authority| str::strip_prefix(authority, ROLE_PREFIX);
    let named = rule.authorities();
    (named.iter().map(String::as_str))
        .filter(|name| *name != ANONYMOUS_ROLE && !catalogue.has(name))
        .filter_map(short)
        .map(|role| {
            let fix = match nearest(role, catalogue.roles().filter_map(short)) {
                Some(known) => format!("did you mean `{known}`?"),
                None => "spell it as the catalogue does; add it to the catalogue only if callers really hold this name".to_owned(),
            };
            let message = format!("the role `{role}` is not in the catalogue");
            problem(ProblemKind::UnknownRole, at, message, fix)
        })
        .collect()
}
