use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use secure_core::__private::{
    Constant, Logic, LoweredRule, Proof, RuleScope, details, location, rule_warnings,
    unknown_roles, verdict,
};
use secure_core::{ParseError, Problem, VerifyError};

use crate::registry::{Plan, REGISTRY};
use crate::{AccessDenied, SecurityContext};

/// A rule that is read while the program runs: from configuration, or to hide a button.
///
/// It has every form but those that see a call. It prints in a standard spelling, and
/// [`allows`](Self::allows) leaves no audit event. Cloning is cheap.
///
/// ```
/// use secure_runtime::{Authentication, Rule, SecurityContext};
///
/// let rule: Rule = "ROLE_EDITOR, ROLE_ADMIN".parse()?;
/// assert_eq!(rule.to_string(), "hasAnyRole('EDITOR', 'ADMIN')");
/// assert!(!rule.allows(&SecurityContext::new(Authentication::anonymous())));
/// # Ok::<(), secure_runtime::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Rule(Arc<Parsed>);

struct Parsed {
    rule: LoweredRule,
    /// Made on first use, since to read a rule must not gather the registry.
    plan: OnceLock<Plan>,
}

impl Parsed {
    #[cold]
    fn plan(&self) -> Plan {
        match (&self.rule, &REGISTRY.hierarchy) {
            (rule, Some(_)) => Plan::late(rule, &REGISTRY.sets),
            (rule, None) => Plan(Logic::constant(rule.is(Constant::PermitAll))),
        }
    }
}

impl Rule {
    /// Reads a rule of at most 64 KiB, nested at most 64 deep.
    ///
    /// # Errors
    ///
    /// The same mistakes as are compile errors in an attribute, with the same messages.
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let rule = LoweredRule::parse(text, RuleScope::RunTime)?;
        let plan = OnceLock::new();
        Ok(Self(Arc::new(Parsed { rule, plan })))
    }

    /// Whether the rule lets this caller in.
    #[inline]
    #[must_use = "this refuses nothing by itself"]
    pub fn allows(&self, context: &SecurityContext) -> bool {
        let plan = self.0.plan.get_or_init(|| self.0.plan());
        plan.allows(context)
    }

    /// Holds the rule's roles against the catalogue of [`declare_roles!`](crate::declare_roles).
    ///
    /// # Errors
    ///
    /// Each role that the catalogue lacks, if there is a catalogue.
    #[track_caller]
    pub fn verify(&self) -> Result<(), VerifyError> {
        let caller = std::panic::Location::caller();
        let place = location(caller.file(), caller.line());
        let hierarchy = REGISTRY.hierarchy.iter();
        let unknown = hierarchy.flat_map(|roles| unknown_roles(roles, &self.0.rule, &place));
        verdict(unknown.collect())
    }
}

/// What is suspicious about `rule`. The problems have no place: the web layer gives them the URL rule's.
pub fn warnings_of(rule: &Rule) -> Vec<Problem> {
    let warnings = |roles| rule_warnings(&rule.0.rule, roles, &location("", 0));
    REGISTRY.hierarchy.iter().flat_map(warnings).collect()
}

/// What a new login could do for a caller whom a rule refuses.
#[derive(Debug, Default)]
pub struct Remedy {
    /// Whether they are remembered, and may pass after a full login.
    pub full_login: bool,
    /// What it must prove. Empty unless they lack some of that, and may pass with it.
    pub proofs: Vec<Proof>,
}

impl Remedy {
    /// For a URL rule.
    pub fn of_rule(rule: &Rule, context: &SecurityContext) -> Self {
        Self::of(&rule.0.rule, context)
    }

    /// For a function's rule.
    pub fn of_denial(denied: &AccessDenied, context: &SecurityContext) -> Self {
        let rule = denied.rule().filter(|_| denied.kind().is_by_rule());
        rule.map_or_else(Self::default, |it| Self::of(&details(it).expanded, context))
    }

    fn of(rule: &LoweredRule, context: &SecurityContext) -> Self {
        Self {
            full_login: rule.wants_full_login(context.caller()),
            proofs: rule.wanted_proofs(context.caller()),
        }
    }
}

impl FromStr for Rule {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::parse(text)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.rule.fmt(f)
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rule").field(&self.to_string()).finish()
    }
}
