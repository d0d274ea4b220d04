use std::collections::HashMap;
use std::path::Path;

use secure_core::{Location, Problem, ProblemKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Unguarded,
    Uncovered,
    UnguardedOverride,
    UnguardedDefault,
    AliasedOwner,
    UnlinkedPolicy,
    Verify(ProblemKind),
    /// A warning: code that the check cannot see into.
    Unseen,
}

impl Kind {
    /// Its stable name in every format.
    pub fn code(self) -> &'static str {
        match self {
            Self::Unguarded => "unguarded",
            Self::Uncovered => "uncovered",
            Self::UnguardedOverride => "unguarded-override",
            Self::UnguardedDefault => "unguarded-default",
            Self::AliasedOwner => "aliased-owner",
            Self::UnlinkedPolicy => "unlinked-policy",
            Self::Verify(ProblemKind::NoRule) => "no-rule",
            Self::Verify(ProblemKind::UnmatchedPointcut) => "unmatched-pointcut",
            Self::Verify(ProblemKind::HiddenPointcut) => "hidden-pointcut",
            Self::Verify(ProblemKind::UnknownRole) => "unknown-role",
            Self::Verify(ProblemKind::RoleCycle) => "role-cycle",
            Self::Verify(_) => "verify",
            Self::Unseen => "unseen",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Finding {
    pub location: Location,
    pub kind: Kind,
    pub message: String,
    pub help: String,
}

impl Finding {
    pub fn new(
        kind: Kind,
        location: &Location,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self {
            location: location.clone(),
            kind,
            message: message.into(),
            help: help.into(),
        }
    }

    pub fn is_error(&self) -> bool {
        self.kind != Kind::Unseen
    }

    pub fn level(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }
}

impl From<Problem> for Finding {
    fn from(problem: Problem) -> Self {
        Self::new(
            Kind::Verify(problem.kind()),
            problem.location(),
            problem.message(),
            problem.help(),
        )
    }
}

/// `text` on one line, with nothing that a terminal would act on.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The findings in rustc's style. Their files are under `root`.
pub(crate) fn render<'a>(findings: impl IntoIterator<Item = &'a Finding>, root: &Path) -> String {
    let mut files: HashMap<&str, Vec<String>> = HashMap::new();
    let mut text = String::new();
    for finding in findings {
        let (file, line) = (finding.location.file(), finding.location.line());
        let lines = files.entry(file).or_insert_with(|| {
            let source = std::fs::read_to_string(root.join(file)).unwrap_or_default();
            source
                .lines()
                .map(|line| printable(line).chars().take(200).collect())
                .collect()
        });
        let source = lines
            .get((line as usize).saturating_sub(1))
            .map_or("", String::as_str);
        let (gap, indent) = (
            " ".repeat(line.to_string().len()),
            source.len() - source.trim_start().len(),
        );
        text += &format!(
            "{}[{}]: {}\n{gap}--> {}:{line}:{}\n{gap} |\n{line} | {source}\n{gap} |\n{gap} = help: {}\n\n",
            finding.level(),
            finding.kind.code(),
            printable(&finding.message),
            printable(file),
            indent + 1,
            printable(&finding.help),
        );
    }
    text
}
