//! What it takes to guard a function: an attribute, or first something that only its author can do.

use std::fmt;

use crate::finding::Finding;
use crate::source::{CannotGuard, Lack, Spot};

#[derive(Clone, Debug)]
pub(crate) struct Repair {
    pub function: String,
    pub finding: Finding,
    /// Whether `main` calls it with no context, so that a guard denies it there.
    pub is_called_at_start: bool,
    pub attribute: Result<Attribute, Obstacle>,
}

/// A plain `#[secured]`, which brings no rule of its own.
#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub spot: Spot,
    /// What the crate calls `secure-runtime`.
    pub runtime: String,
    /// The rules that then apply.
    pub rules: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    Middleware,
    BeforeLogin,
    NoRuntime,
    NoRule,
    /// This other program has no rule for it.
    NoRuleIn(String),
    NotPublic,
    Acknowledged,
    OutsideWorkspace,
    Shape(CannotGuard),
    Output(Lack),
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoRuntime => "the package does not depend on secure-runtime; add it",
            Self::NoRule => "no pointcut has a rule for it; add one, or write #[secured(access = \"..\")]",
            Self::NoRuleIn(program) => return write!(f, "`{program}` has no rule for it, so it would deny everyone there; give both programs the pointcut"),
            Self::NotPublic => "its pointcut says `public`, which would then miss it; make it `pub`, or take that word out",
            Self::Acknowledged => "it is acknowledged as needing no rule, and a pointcut has one for it; write `permitAll` if it is open, or remove the acknowledgement",
            Self::Middleware => "it is middleware, which may run before there is a context; move it out from under the pointcut",
            Self::BeforeLogin => "a middleware, a login or a `permitAll` function calls it, perhaps with no caller, so a rule may lock everyone out; if that is all that calls it, write `permitAll`; else give that caller a function of its own, and guard this one",
            Self::OutsideWorkspace => "it is outside this workspace; run --fix in its own",
            Self::Shape(CannotGuard::Constant) => "a `const fn` cannot read the caller; remove `const`",
            Self::Shape(CannotGuard::Cached) => "a cached result would skip the check; cache a private function, and call that",
            Self::Shape(CannotGuard::WorksBeforePoll) => "it does work before its future is polled; make it an `async fn`",
            Self::Shape(CannotGuard::Mocked) => "it is mocked; put #[secured] above #[automock]",
            Self::Shape(CannotGuard::OtherAttribute) => "it has another crate's #[secured], or one under `cfg_attr`; replace that",
            Self::Shape(CannotGuard::AliasedOwner) => "its `impl` is for an alias; write the real name there",
            Self::Output(lack) => return explain(lack, f),
        })
    }
}

fn explain(lack: &Lack, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    const DENIED: &str = "secure_runtime::AccessDenied";
    match lack {
        Lack::NoResult => f.write_str(
            "it returns no `Result`, so it cannot return a denial; return one, or use `on_denied`",
        ),
        Lack::Opaque(name) => write!(
            f,
            "it returns `impl {name}`, which may not hold a denial; return `Result<impl {name}, {DENIED}>`"
        ),
        Lack::Conversion {
            name,
            location,
            takes_variant: true,
        } => write!(
            f,
            "`{name}` ({location}) lacks `From<AccessDenied>`; add the variant `#[error(transparent)] Denied(#[from] {DENIED})`, or `impl From<{DENIED}> for {name}`"
        ),
        Lack::Conversion { name, location, .. } => write!(
            f,
            "`{name}` ({location}) lacks `From<AccessDenied>`; add `impl From<{DENIED}> for {name} {{ fn from(denied: {DENIED}) -> Self {{ .. }} }}`"
        ),
        Lack::Foreign(name) => write!(
            f,
            "its error is {name}, which cannot hold a denial; return an error of your own, or use `on_denied`"
        ),
        Lack::Feature(feature) => write!(
            f,
            "its return type holds a denial only with the feature `{feature}` of secure-runtime; turn that on"
        ),
        Lack::Unknown(name) => write!(
            f,
            "nothing shows whether `{name}` can hold a denial; put #[secured] on one of these, and if that compiles, run --fix again"
        ),
    }
}
