use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::Stage;
use crate::rule::term::Constant;
use crate::rule::{LoweredRule, RuleScope};

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    file: String,
    line: u32,
}

/// The line `line` of `file`.
pub fn location(file: impl Into<String>, line: u32) -> Location {
    let file = file.into();
    Location { file, line }
}

impl Location {
    /// The file's path.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> u32 {
        self.line
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// Where a function got a rule from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// Its own attribute.
    Function,
    /// The attribute of the `impl` or `mod` around it.
    Block,
    /// This pointcut of a `protect_pointcut!`.
    Pointcut(String),
    /// The `protect_crud!` with this `within`.
    Crud(String),
    /// It is the text of a `#[rule]`.
    NamedRule,
    /// The `always` of its own attribute, or of a block around it.
    Always,
    /// The `#[secured]` trait that it implements.
    Trait,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Function => f.write_str("attribute"),
            Self::Block => f.write_str("block"),
            Self::Pointcut(text) => write!(f, "pointcut {text}"),
            Self::NamedRule => f.write_str("named rule"),
            Self::Always => f.write_str("always"),
            Self::Trait => f.write_str("trait"),
            Self::Crud(within) => write!(f, "protect_crud! within {within}"),
        }
    }
}

/// A rule that applies to a function.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AppliedRule {
    stage: Stage,
    location: Location,
    pub(super) origin: Origin,
    text: String,
    details: Details,
}

/// What is known of a rule beyond its text. It is no part of the rule's identity, so all are equal.
#[derive(Clone)]
pub struct Details {
    /// The application's code for a refusal.
    pub reason: Option<String>,
    /// The rule as its text has it.
    pub written: Arc<LoweredRule>,
    /// That with the names of its roles, and the full path of each named rule.
    pub resolved: Arc<LoweredRule>,
    /// That with the named rules written out.
    pub expanded: Arc<LoweredRule>,
    /// Which of the running program's registrations has its compiled terms.
    pub code: Option<usize>,
    /// Its place among the rules that its function states, by which generated code names it.
    pub slot: Option<usize>,
}

impl fmt::Debug for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Details").finish_non_exhaustive()
    }
}

impl PartialEq for Details {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Details {}

impl PartialOrd for Details {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Details {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for Details {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// What is known of `rule` beyond its text.
pub fn details(rule: &AppliedRule) -> &Details {
    &rule.details
}

/// As [`details`], to add to them.
pub fn details_mut(rule: &mut AppliedRule) -> &mut Details {
    &mut rule.details
}

/// The rule `text`, which is written at `location`. The macros have refused any text that does not
/// parse, so to take one for `denyAll` is only a safeguard.
pub fn applied_rule(stage: Stage, text: &str, origin: Origin, location: Location) -> AppliedRule {
    let written = LoweredRule::parse(text, RuleScope::of(stage));
    let written = Arc::new(written.unwrap_or_else(|_| LoweredRule::of(Constant::DenyAll)));
    let details = Details {
        reason: None,
        resolved: written.clone(),
        expanded: written.clone(),
        written,
        code: None,
        slot: None,
    };
    AppliedRule {
        stage,
        location,
        origin,
        text: text.to_owned(),
        details,
    }
}

impl AppliedRule {
    /// Whether it is an `access` rule, which one further in replaces.
    pub(crate) fn is_access(&self) -> bool {
        self.stage == Stage::Access && self.origin != Origin::Always
    }

    pub(crate) fn resolved(&self) -> &LoweredRule {
        &self.details.resolved
    }

    pub(crate) fn expanded(&self) -> &LoweredRule {
        &self.details.expanded
    }

    /// The rule as it is written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// When it is applied.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// What put it on the function.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// Where it is written.
    pub fn location(&self) -> &Location {
        &self.location
    }
}

/// A guarded function and its effective rules.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GuardedFunction {
    pub(super) path: String,
    pub(super) location: Location,
    pub(super) rules: Vec<AppliedRule>,
}

impl GuardedFunction {
    /// Its full path, such as `shop::service::Orders::find` or `shop::<Orders as Store>::add`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Where its name is.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// Its rules, in the order of their stages. All must allow; with none, it denies everyone.
    pub fn rules(&self) -> &[AppliedRule] {
        &self.rules
    }
}

impl fmt::Display for GuardedFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.path)?;
        if self.rules.is_empty() {
            return f.write_str(" no rule, denies everyone");
        }
        for rule in &self.rules {
            let (stage, text, origin) = (rule.stage, &rule.text, &rule.origin);
            write!(f, " {stage} = {text:?} ({origin}, {})", rule.location)?;
        }
        Ok(())
    }
}
