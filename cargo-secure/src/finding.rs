use std::collections::HashMap;
use std::path::Path;

use secure_core::__private::{Policy, Strictness, Warning};
use secure_core::{Location, Problem};
use secure_text::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Unguarded,
    Uncovered,
    UnguardedOverride,
    UnguardedDefault,
    AliasedOwner,
    UnlinkedPolicy,
    MissedFunction,
    /// An error of `verify()`, by its code.
    Verify(&'static str),
    Warning(Warning),
}

impl Kind {
    pub const UNSEEN: Self = Self::Warning(Warning::Unseen);

    /// Its stable name in every format.
    pub fn code(self) -> &'static str {
        match self {
            Self::Unguarded => "unguarded",
            Self::Uncovered => "uncovered",
            Self::UnguardedOverride => "unguarded-override",
            Self::UnguardedDefault => "unguarded-default",
            Self::AliasedOwner => "aliased-owner",
            Self::UnlinkedPolicy => "unlinked-policy",
            Self::MissedFunction => "missed-function",
            Self::Verify(code) => code,
            Self::Warning(warning) => warning.code(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Finding {
    pub location: Location,
    pub kind: Kind,
    /// Why it fails no check, if it is above its program's strictness. Of two twins, one that fails sorts first.
    pub spared: Option<String>,
    /// Its least level, which may be above that of its kind.
    pub strictness: Strictness,
    pub message: String,
    pub help: String,
    /// The pointcut or the route that it is about, where it can be acknowledged too.
    pub related: Option<Location>,
    /// What it is about, in words that stay the same when lines move.
    pub item: Option<String>,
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
            spared: None,
            strictness: Strictness::One,
            message: message.into(),
            help: help.into(),
            related: None,
            item: None,
        }
    }

    pub fn warning(
        warning: Warning,
        location: &Location,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self::new(Kind::Warning(warning), location, message, help)
    }

    pub fn at_level(self, strictness: Strictness) -> Self {
        Self { strictness, ..self }
    }

    pub fn about(self, item: impl ToString) -> Self {
        let item = Some(item.to_string());
        Self { item, ..self }
    }

    pub fn is_error(&self) -> bool {
        !matches!(self.kind, Kind::Warning(_))
    }

    pub fn fails_strict(&self) -> bool {
        self.spared.is_none()
    }

    /// Why it is no mistake, if it is a warning and the program says.
    pub fn reason<'a>(&self, policy: &'a Policy) -> Option<&'a str> {
        let Kind::Warning(warning) = self.kind else {
            return None;
        };
        let mut places = [&self.location].into_iter().chain(&self.related);
        places.find_map(|place| policy.reason(warning, place))
    }

    /// What it has in common with its twin, where two crates declare one module.
    pub fn in_any_crate(&self) -> (Location, Kind, String) {
        let is_name = |word: &str| word.chars().all(|c| c == '_' || c.is_alphanumeric());
        let pieces = self
            .message
            .split('`')
            .map(|piece| match piece.split_once("::") {
                Some((krate, rest)) if is_name(krate) => rest,
                _ => piece,
            });
        (self.location.clone(), self.kind, pieces.collect())
    }

    pub fn level(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }
}

impl From<Problem> for Finding {
    fn from(problem: Problem) -> Self {
        Self::new(
            Warning::of(&problem).map_or(Kind::Verify(problem.code()), Kind::Warning),
            problem.location(),
            problem.message(),
            problem.help(),
        )
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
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
            "{}[{}]: {}\n{gap}--> {}:{line}:{}\n{gap} |\n{line} | {source}\n{gap} |\n{gap} = help: {}\n",
            finding.level(),
            finding.kind.code(),
            printable(&finding.message),
            printable(file),
            indent + 1,
            printable(&finding.help),
        );
        text.extend(
            finding
                .spared
                .iter()
                .map(|note| format!("{gap} = note: {note}\n")),
        );
        text.push('\n');
    }
    text
}
