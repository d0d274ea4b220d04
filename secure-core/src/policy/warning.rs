//! What is suspicious, though a correct program can look the same.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::Location;
use crate::suggest::nearest;

/// Which warnings fail a program's strict checks. A new warning needs a level that no released program declares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strictness {
    /// That of a program which declares none.
    #[default]
    One = 1,
    /// `declare_strictness!(2)`.
    Two,
}

impl Strictness {
    /// How to make `warning` fail the strict checks, if at this level it does not.
    pub fn spares(self, warning: Warning) -> Option<String> {
        self.spares_level(warning.strictness())
    }

    /// The same for a warning of `level`.
    pub fn spares_level(self, level: Self) -> Option<String> {
        let level = Some(level).filter(|level| *level > self)? as u8;
        Some(format!(
            "the strict checks fail on this only after `declare_strictness!({level})`"
        ))
    }
}

macro_rules! warnings {
    ($($(#[$doc:meta])+ $name:ident $code:literal $strictness:ident)+) => {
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

            /// The level from which it fails the strict checks.
            fn strictness(self) -> Strictness {
                match self {
                    $(Self::$name => Strictness::$strictness,)+
                }
            }
        }
    };
}

warnings! {
    /// Whoever the rule shuts out gets in by logging out.
    AnonymousByNegation "anonymous-by-negation" One
    /// Whoever the rule shuts out gets in if their principal was not attached.
    MissingPrincipal "missing-principal" One
    /// Several roles are in one pair of quotes.
    CommaInRole "comma-in-role" One
    /// A number or a rank is ordered by the alphabet.
    TextOrder "text-order" One
    /// A negated role looks like a misspelling of another.
    DoubtfulRole "doubtful-role" One
    /// Part of a rule holds whatever the rest says.
    AlwaysTrue "always-true" One
    /// A function that writes is checked after it has written.
    LateCheck "late-check" One
    /// Part of a pointcut matches nothing.
    IdlePointcutPart "idle-pointcut-part" One
    /// A block's rule takes the place of a pointcut's.
    ReplacedPointcut "replaced-pointcut" One
    /// A function escapes the verbs of `protect_crud!`, to a wider rule.
    NoCrudVerb "no-crud-verb" One
    /// A guarded `impl` inherits a default method with a wider rule.
    WiderDefault "wider-default" One
    /// A URL rule starts with the base path, to which it is relative.
    BasePathTwice "base-path-twice" One
    /// A rule replaces a block's, and lets in somebody whom that refuses.
    WiderThanBlock "wider-than-block" Two
    /// `and` stands beside `or` with no brackets.
    MixedAndOr "mixed-and-or" Two
    /// A negated name has a `*`, as if that were a wildcard.
    WildcardRole "wildcard-role" Two
    /// A function that takes a `&mut` is checked only after its body.
    LateWrite "late-write" Two
    /// A method replaces a guarded default method, and has a wider rule or none.
    WiderOverride "wider-override" Two
    /// A visitor gets in only because a collection is empty.
    EmptyAll "empty-all" Two
    /// Code that the check cannot see into.
    Unseen "unseen" One
    /// A pointcut passes close by a function that has a wider rule, or none.
    NearMiss "near-miss" One
    /// A rule that never looks at the caller takes the place of one that does, or an override loses one.
    ReplacedRule "replaced-rule" One
    /// A method has no guard, though others of its type have.
    UnguardedSibling "unguarded-sibling" One
    /// `#[with_user]` is on a function that is no test.
    TestUser "test-user" One
    /// A `#[secured]` block guards none of its functions.
    IdleBlock "idle-block" One
    /// A closure or a constructor serves a route among guarded functions.
    OpenRoute "open-route" One
    /// No rule applies to a function that requests reach.
    UnguardedHandler "unguarded-handler" One
    /// A module's rule has two predicates to choose from.
    ShadowedPredicate "shadowed-predicate" One
    /// A scope is open on a thread that runs other callers' jobs.
    SharedThread "shared-thread" One
    /// What is done as one caller serves the next.
    SharedResult "shared-result" One
    /// A callback runs guarded functions with no context.
    LostContext "lost-context" One
    /// An enum of ranks is declared from the top down, and compared as if from the bottom up.
    RankOrder "rank-order" One
    /// The result of a `require` or a `permit` is thrown away.
    DroppedCheck "dropped-check" Two
    /// A scope returns guarded work that has yet to run.
    LazyScope "lazy-scope" Two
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
