//! All that the program declares, gathered once, on first use, and never changed after.

#![allow(missing_docs, reason = "hidden from users")]

mod function;
mod functions;
mod gather;
mod owner;
mod plan;
mod sets;
mod site;
mod stated;

use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

use secure_core::__private::{
    Hierarchy, Includers, NamedRule, Predicate, Strictness, Warning, problem, verdict,
};
use secure_core::{AppliedRule, GuardedFunction, Problem, ProblemKind, VerifyError};

pub use gather::Declared;
pub(crate) use plan::{Compiled, Plan, Test};
pub use site::Site;
pub use stated::{At, Callee, Stated};

use function::Function;
use functions::Functions;
use gather::Gathered;
use plan::Resolved;
use sets::{Numbers, Sets};

use crate::outcome::Reason;

pub(crate) static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::gather);

pub(crate) struct Registry {
    declared: Gathered,
    /// For each of its functions, and then for each of its named rules.
    resolved: Vec<Resolved>,
    functions: OnceLock<Functions>,
    named: HashMap<Vec<String>, &'static Site>,
    /// `None` if it has a cycle. No reading of that is safe, so every rule but `permitAll` denies.
    pub hierarchy: Option<Hierarchy>,
    pub includers: Option<Includers>,
    pub sets: Sets,
}

impl Registry {
    fn gather() -> Self {
        let declared = Gathered::all();
        let (policy, mut numbers) = (&declared.policy, Numbers::new());
        let hierarchy = policy.hierarchy().ok();
        let (mut resolved, code_of) = (Vec::new(), |rule: &_| declared.code_of(rule));
        let functions = declared.functions.iter().chain(&declared.named);
        for (Function { site, .. }, declaration) in functions.zip(policy.declarations()) {
            let function = policy.resolve(declaration);
            let trial = declaration.trial.clone();
            let own = Resolved::new(function, trial, code_of, &mut numbers, hierarchy.is_some());
            site.resolve(resolved.len(), own.set.unwrap_or(0), own.is_usable);
            resolved.push(own);
        }
        let paths = policy.named.iter().map(NamedRule::segments);
        Self {
            sets: (hierarchy.as_ref()).map_or_else(Sets::default, |it| Sets::new(numbers, it)),
            includers: hierarchy.as_ref().map(Includers::new),
            named: paths.zip(declared.named.iter().map(|it| it.site)).collect(),
            declared,
            resolved,
            functions: OnceLock::new(),
            hierarchy,
        }
    }

    pub fn functions(&self) -> &Functions {
        (self.functions).get_or_init(|| Functions::new(&self.declared.functions))
    }

    /// The rule that `call` asks, in a rule whose names are resolved.
    pub fn named_rule(&self, call: &Predicate) -> Option<&Compiled> {
        self.named.get(call.function()?)?.usable()?.compiled.first()
    }

    /// The application's code that `reason` stands for.
    pub fn reason(&self, reason: Reason) -> Option<&&'static str> {
        self.stated(reason?.get() as usize - 1, 0)?.reason.as_ref()
    }

    fn stated(&self, index: usize, slot: usize) -> Option<&Stated> {
        let all = &self.declared;
        all.functions
            .iter()
            .chain(&all.named)
            .nth(index)?
            .rules
            .get(slot)
    }

    /// The named rule that this `term` of `rule` has called.
    pub fn callee(&self, rule: &AppliedRule, term: usize) -> Option<&'static AppliedRule> {
        let callees = self.declared.code_of(rule)?.callees.get()?;
        let site = callees.iter().find(|it| it.term == term)?.site?;
        site.resolved()?.function.rules().first()
    }
}

impl Site {
    /// `None` in a library that was loaded after the registry was gathered.
    #[inline]
    pub(crate) fn resolved(&self) -> Option<&'static Resolved> {
        REGISTRY.resolved.get(self.index())
    }

    #[inline]
    pub(crate) fn usable(&self) -> Option<&'static Resolved> {
        self.resolved().filter(|resolved| resolved.is_usable)
    }

    /// The rule that its function states in this place.
    pub(crate) fn stated(&self, slot: usize) -> Option<&'static Stated> {
        REGISTRY.stated(self.index(), slot)
    }
}

/// Checks the program's rules as a whole. Call it at start-up, or in a test. It logs each warning
/// at `WARN`, on the target `secure::verify`.
///
/// # Errors
///
/// Lists, with file and line, each guarded function with no rule, each pointcut that matches nothing,
/// is misspelt in part or is hidden by earlier ones, each role that the catalogue lacks or
/// that two enums share, a cycle in the hierarchy, and each `may_call!` of a function with no guard.
pub fn verify() -> Result<(), VerifyError> {
    failing_on(|_| false)
}

/// As [`verify`], but a warning is an error unless it is acknowledged, or above the program's
/// [strictness](crate::declare_strictness).
///
/// # Errors
///
/// All that `verify` reports or logs.
pub fn verify_strict() -> Result<(), VerifyError> {
    failing_on(|warning| strictness().spares(warning).is_none())
}

/// It logs the other warnings.
fn failing_on(fails: impl Fn(Warning) -> bool) -> Result<(), VerifyError> {
    let mut problems = problems();
    problems.retain(|found| {
        let logged = Warning::of(found).filter(|warning| !fails(*warning));
        if let Some(warning) = logged {
            let note = strictness().spares(warning);
            tracing::warn!(target: "secure::verify", code = found.code(), note, "{found}");
        }
        logged.is_none()
    });
    verdict(problems)
}

/// The level that the program declares.
pub fn strictness() -> Strictness {
    REGISTRY.declared.policy.strictness
}

fn problems() -> Vec<Problem> {
    let policy = &REGISTRY.declared.policy;
    let mut problems = policy.problems(&[]);
    problems.retain(|found| {
        Warning::of(found).is_none_or(|warning| policy.reason(warning, found.location()).is_none())
    });
    let asked = REGISTRY.declared.asked.iter();
    let unguarded = asked.filter(|(function, _)| REGISTRY.functions().get(function).is_empty());
    problems.extend(unguarded.map(|(function, at)| {
        let message = format!("`may_call!` asks about `{function}`, which has no guard");
        let help = "name the function that has #[secured]";
        problem(ProblemKind::NotGuarded, at, message, help)
    }));
    problems.sort();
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
    let resolved = (REGISTRY.resolved.iter()).take(REGISTRY.declared.functions.len());
    let mut functions: Vec<_> = resolved.map(|site| site.function.clone()).collect();
    functions.sort();
    functions
}
