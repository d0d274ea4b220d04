use std::fmt;

use super::{Location, Warning};

/// What kind of mistake a [`Problem`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ProblemKind {
    /// A guarded function has no rule, and so denies everyone.
    NoRule,
    /// A pointcut matches no guarded function.
    UnmatchedPointcut,
    /// Earlier pointcuts of its block take every function that a pointcut matches.
    HiddenPointcut,
    /// A rule names a role that the catalogue lacks.
    UnknownRole,
    /// The role hierarchy has a cycle.
    RoleCycle,
    /// Part of a pointcut matches nothing, and is one slip away from a function.
    MisspeltPointcut,
    /// Something suspicious, which only a strict check fails on. [`Problem::code`] says what.
    Warning,
    /// Two enums have a variant that is held under the same name.
    SharedRole,
    /// `may_call!` asks about a function that has no guard.
    NotGuarded,
}

impl ProblemKind {
    fn code(self) -> &'static str {
        match self {
            Self::NoRule => "no-rule",
            Self::UnmatchedPointcut => "unmatched-pointcut",
            Self::HiddenPointcut => "hidden-pointcut",
            Self::UnknownRole => "unknown-role",
            Self::RoleCycle => "role-cycle",
            Self::MisspeltPointcut => "misspelt-pointcut",
            Self::Warning => "warning",
            Self::SharedRole => "shared-role",
            Self::NotGuarded => "not-guarded",
        }
    }
}

/// One mistake in a program's rules.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Problem {
    location: Location,
    kind: ProblemKind,
    code: &'static str,
    message: String,
    help: String,
}

/// A problem at `location`.
pub fn problem(
    kind: ProblemKind,
    location: &Location,
    message: String,
    help: impl Into<String>,
) -> Problem {
    Problem {
        location: location.clone(),
        kind,
        code: kind.code(),
        message,
        help: help.into(),
    }
}

impl Warning {
    /// This warning at `location`.
    pub fn at(self, location: &Location, message: String, help: impl Into<String>) -> Problem {
        Problem {
            code: self.code(),
            ..problem(ProblemKind::Warning, location, message, help)
        }
    }

    /// The warning that `problem` is, unless it is an error.
    pub fn of(problem: &Problem) -> Option<Self> {
        let code = (problem.kind == ProblemKind::Warning).then_some(problem.code);
        code?.parse().ok()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.location)?;
        if self.kind == ProblemKind::Warning {
            write!(f, "warning[{}]: ", self.code)?;
        }
        write!(f, "{}; {}", self.message, self.help)
    }
}

impl std::error::Error for Problem {}

impl Problem {
    /// Its stable name, such as `no-rule`, by which a warning is acknowledged.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// What kind of mistake it is.
    pub fn kind(&self) -> ProblemKind {
        self.kind
    }

    /// Where it is.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// How to put it right.
    pub fn help(&self) -> &str {
        &self.help
    }
}

/// Every mistake that `verify` found. `Debug` prints as `Display` does, so that the list is
/// readable when it leaves `main` or a test.
#[derive(Clone, PartialEq, Eq)]
pub struct VerifyError {
    problems: Vec<Problem>,
}

/// An error that lists `problems`, if there are any.
pub fn verdict(problems: Vec<Problem>) -> Result<(), VerifyError> {
    if problems.is_empty() {
        return Ok(());
    }
    Err(VerifyError { problems })
}

impl VerifyError {
    /// The problems, by file and line. There is at least one.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the security rules have problems:")?;
        let mut problems = self.problems.iter();
        problems.try_for_each(|problem| write!(f, "\n  {problem}"))
    }
}

impl fmt::Debug for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for VerifyError {}
