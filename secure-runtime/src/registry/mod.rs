//! All that the program declares, gathered once, on first use, and never changed after.

#[allow(missing_docs, reason = "hidden from users")]
mod declared;
#[allow(missing_docs, reason = "hidden from users")]
mod owner;
mod plan;
mod sets;

use std::sync::LazyLock;

use secure_core::__private::{Hierarchy, Policy, Warning, verdict};
use secure_core::{GuardedFunction, Problem, ProblemKind, VerifyError};

pub use declared::{At, Declared, Function, Stated};
pub use owner::Owner;
pub(crate) use plan::Resolved;
pub(crate) use sets::{HOT_WORDS, Memberships};

use crate::generated::Site;
use plan::Planner;
use sets::Sets;

pub(crate) static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::gather);

pub(crate) struct Registry {
    policy: Policy,
    sites: Vec<&'static Site>,
    /// `None` if it has a cycle. No reading of that is safe, so every rule but `permitAll` denies.
    pub hierarchy: Option<Hierarchy>,
    pub sets: Sets,
}

impl Registry {
    fn gather() -> Self {
        let (policy, sites) = declared::gather();
        let hierarchy = policy.hierarchy().ok();
        let mut planner = Planner::new(hierarchy.is_some());
        for (site, declaration) in sites.iter().zip(&policy.functions) {
            site.resolve(planner.resolve(policy.resolve(declaration)));
        }
        Self {
            sets: planner.into_sets(hierarchy.as_ref()),
            policy,
            sites,
            hierarchy,
        }
    }
}

/// Checks the program's rules as a whole. Call it at start-up, or in a test. It logs each warning
/// at `WARN`, on the target `secure::verify`.
///
/// # Errors
///
/// Lists, with file and line, each guarded function with no rule, each pointcut that matches nothing,
/// is misspelt in part or is hidden by earlier ones, each role that the catalogue lacks, and a cycle
/// in the hierarchy.
pub fn verify() -> Result<(), VerifyError> {
    let problems = problems().into_iter();
    let (warnings, errors): (Vec<_>, _) =
        problems.partition(|found| found.kind() == ProblemKind::Warning);
    for warning in warnings {
        tracing::warn!(target: "secure::verify", code = warning.code(), "{warning}");
    }
    verdict(errors)
}

/// As [`verify`], but a warning is an error unless it is acknowledged.
///
/// # Errors
///
/// All that `verify` reports or logs.
pub fn verify_strict() -> Result<(), VerifyError> {
    verdict(problems())
}

fn problems() -> Vec<Problem> {
    let policy = &REGISTRY.policy;
    let mut problems = policy.problems(&[]);
    problems.retain(|found| {
        Warning::of(found).is_none_or(|warning| policy.reason(warning, found.location()).is_none())
    });
    problems
}

/// Every guarded function with its effective rules, sorted by path.
///
/// ```
/// #[secure_runtime::secured(access = "permitAll")]
/// fn version() -> u32 {
///     1
/// }
///
/// let functions = secure_runtime::guarded_functions();
/// let version = functions.iter().find(|function| function.path().ends_with("::version"));
/// assert_eq!(version.unwrap().rules()[0].text(), "permitAll");
/// ```
pub fn guarded_functions() -> Vec<GuardedFunction> {
    let resolved = REGISTRY.sites.iter().filter_map(|site| site.resolved());
    let mut functions: Vec<_> = resolved.map(|site| site.function.clone()).collect();
    functions.sort();
    functions
}
