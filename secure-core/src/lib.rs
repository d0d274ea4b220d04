//! The caller model and the two small languages, rules and pointcuts.
//!
//! Depend on `secure-runtime`, which re-exports all that is public here.

mod authentication;
mod authority;
mod credentials;
mod hierarchy;
mod ip_range;
mod parse_error;
mod pointcut;
mod policy;
mod profiles;
mod rule;
mod stage;
mod subject;
mod suggest;
mod wildcard;

pub use authentication::{Authentication, AuthenticationBuilder};
pub use credentials::Credentials;
pub use ip_range::{IpRange, IpRangeError};
pub use parse_error::ParseError;
pub use policy::{
    AppliedRule, GuardedFunction, Location, Origin, Problem, ProblemKind, VerifyError,
};
pub use stage::Stage;
pub use subject::{CertificateSubject, SubjectError};

/// What the other crates of this project share. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::authentication::{
        Login, is_given_any, login_of, names_held_by, weight_of, with_implied,
    };
    pub use crate::authority::{Authorities, ByName, Name, role_authority};
    pub use crate::credentials::profiles_of;
    pub use crate::hierarchy::{Hierarchy, Includers};
    pub use crate::parse_error::parse_error;
    pub use crate::pointcut::{FunctionPath, Pointcut, Visibility};
    pub use crate::policy::{
        Acknowledgement, BODY_PREFIX, DEMAND, Declaration, Entry, Group, GuardedImpl, NamedRule,
        Naming, Policy, Relation, RoleChain, Strictness, Warning, applied_rule, details,
        details_mut, formula_of, hierarchy_of, is_open, is_wider, location, problem, rule_warnings,
        unknown_roles, verdict,
    };
    pub use crate::rule::term::{
        Authority, Caller, Callers, Comparison, Constant, Elements, Input, Kind, LoginTest,
        Membership, Needed, NullTest, Permission, Predicate, Prefix, Proof, Quantifier, Syntax,
    };
    pub use crate::rule::{
        Collections, Connective, Field, Formula, Logic, LoweredRule, Operand, Operator, Root,
        RuleScope, Step, Term, Value, ValuePath, Variable,
    };
    pub use crate::suggest::nearest;
    pub use crate::wildcard::wildcard_match;
}
