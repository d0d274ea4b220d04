use std::fmt;

use super::Location;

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
}

/// One mistake in a program's rules.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, thiserror::Error)]
#[error("{location}: {message}; {help}")]
pub struct Problem {
    location: Location,
    kind: ProblemKind,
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
        message,
        help: help.into(),
    }
}

impl Problem {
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
