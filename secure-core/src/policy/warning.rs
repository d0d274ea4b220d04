//! What is suspicious, though a correct program can look the same.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::Location;
use crate::suggest::nearest;

macro_rules! warnings {
    ($($(#[$doc:meta])+ $name:ident $code:literal)+) => {
        /// A kind of warning. Those from `Unseen` on need the source, so only the check gives them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Warning {
            $($(#[$doc])+ $name,)+
        }

        impl Warning {
            const ALL: &[Self] = &[$(Self::$name),+];

            /// Its stable name.
            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$name => $code,)+
                }
            }
        }
    };
}

warnings! {
    /// Whoever the rule shuts out gets in by logging out.
    AnonymousByNegation "anonymous-by-negation"
    /// Whoever the rule shuts out gets in if their principal was not attached.
    MissingPrincipal "missing-principal"
    /// Several roles are in one pair of quotes.
    CommaInRole "comma-in-role"
    /// A number or a rank is ordered by the alphabet.
    TextOrder "text-order"
    /// A negated role looks like a misspelling of another.
    DoubtfulRole "doubtful-role"
    /// Part of a rule holds whatever the rest says.
    AlwaysTrue "always-true"
    /// A function that writes is checked after it has written.
    LateCheck "late-check"
    /// Part of a pointcut matches nothing.
    IdlePointcutPart "idle-pointcut-part"
    /// A block's rule takes the place of a pointcut's.
    ReplacedPointcut "replaced-pointcut"
    /// A function escapes the verbs of `protect_crud!`, to a wider rule.
    NoCrudVerb "no-crud-verb"
    /// A guarded `impl` inherits a default method with a wider rule.
    WiderDefault "wider-default"
    /// A URL rule starts with the base path, to which it is relative.
    BasePathTwice "base-path-twice"
    /// Code that the check cannot see into.
    Unseen "unseen"
    /// A pointcut passes close by a function that has a wider rule, or none.
    NearMiss "near-miss"
    /// A rule that never looks at the caller takes the place of one that does, or an override loses one.
    ReplacedRule "replaced-rule"
    /// A method has no guard, though others of its type have.
    UnguardedSibling "unguarded-sibling"
    /// `#[with_user]` is on a function that is no test.
    TestUser "test-user"
    /// A `#[secured]` block guards none of its functions.
    IdleBlock "idle-block"
    /// A closure or a constructor serves a route among guarded functions.
    OpenRoute "open-route"
    /// No rule applies to a function that requests reach.
    UnguardedHandler "unguarded-handler"
    /// A module's rule has two predicates to choose from.
    ShadowedPredicate "shadowed-predicate"
    /// A scope is open on a thread that runs other callers' jobs.
    SharedThread "shared-thread"
    /// What is done as one caller serves the next.
    SharedResult "shared-result"
    /// A callback runs guarded functions with no context.
    LostContext "lost-context"
    /// An enum of ranks is declared from the top down, and compared as if from the bottom up.
    RankOrder "rank-order"
}

impl Warning {
    /// Whether only the check gives it.
    pub fn needs_source(self) -> bool {
        self >= Self::Unseen
    }

    /// The warning of this code, if `reason` will do to acknowledge it. The error has the fix.
    pub fn acknowledged(code: &str, reason: &str) -> Result<Self, String> {
        let warning = code.parse()?;
        let empty = "the reason is empty\nhelp: say why this is safe; the report shows it";
        (!reason.trim().is_empty())
            .then_some(warning)
            .ok_or(empty.to_owned())
    }
}

impl FromStr for Warning {
    type Err = String;

    fn from_str(code: &str) -> Result<Self, String> {
        let known = Self::ALL.iter().find(|warning| warning.code() == code);
        known.copied().ok_or_else(|| {
            let help = match nearest(code, Self::ALL.iter().map(|warning| warning.code())) {
                Some(near) => &format!("did you mean `{near}`?"),
                None => "use the code that the warning shows; an error cannot be acknowledged",
            };
            let code = code.escape_debug();
            format!("no warning has the code `{code}`\nhelp: {help}")
        })
    }
}

/// The author's word that a warning on some lines is no mistake.
#[derive(Clone, Debug)]
pub struct Acknowledgement {
    /// Which warning.
    pub warning: Warning,
    /// Why it is none.
    pub reason: String,
    /// In which file.
    pub file: String,
    /// On which of its lines.
    pub lines: RangeInclusive<u32>,
}

impl Acknowledgement {
    /// One for a single line.
    pub fn at(warning: Warning, reason: &str, location: &Location) -> Self {
        Self {
            warning,
            reason: reason.to_owned(),
            file: location.file().to_owned(),
            lines: location.line()..=location.line(),
        }
    }

    /// Whether it is for `warning` at `location`.
    pub fn covers(&self, warning: Warning, location: &Location) -> bool {
        self.warning == warning
            && self.file == location.file()
            && self.lines.contains(&location.line())
    }
}
