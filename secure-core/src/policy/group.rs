use super::{AppliedRule, Location, Origin, Stage, applied_rule};
use crate::ParseError;
use crate::pointcut::{FunctionPath, Pointcut};
use crate::rule::term::Constant;

/// One `protect_pointcut!` or `protect_crud!`. The first entry that matches wins.
#[derive(Clone, Debug)]
pub struct Group {
    /// The entries, in order.
    pub entries: Vec<Entry>,
    /// For `protect_crud!`, all that lies in its module, whatever the name.
    pub scope: Option<Pointcut>,
}

/// A pointcut and its rule.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Which functions.
    pub pointcut: Pointcut,
    /// The rule, whose origin has the pointcut's text.
    pub rule: AppliedRule,
}

impl Entry {
    /// Whether its rule is `permitAll`.
    pub fn is_open(&self) -> bool {
        self.rule.resolved().is(Constant::PermitAll)
    }

    /// Whether its rule is `denyAll`, which is there to catch what has no other.
    pub fn is_deny_all(&self) -> bool {
        self.rule.expanded().is(Constant::DenyAll)
    }
}

impl Group {
    /// The entry that applies to `function`, as it is written.
    pub fn winner(&self, function: &FunctionPath) -> Option<&Entry> {
        self.first_match(function, function.visibility.readings()[0])
    }

    /// Whether `entry`, one of its own, is the one that applies to `function`.
    pub(super) fn applies(&self, entry: &Entry, function: &FunctionPath) -> bool {
        (self.winner(function)).is_some_and(|first| std::ptr::eq(first, entry))
    }

    pub(super) fn first_match(&self, function: &FunctionPath, public: bool) -> Option<&Entry> {
        let mut entries = self.entries.iter();
        entries.find(|entry| entry.pointcut.matches_as(function, public))
    }

    /// A `protect_pointcut!` in `krate`, from each pointcut, its rule and its place.
    pub fn pointcuts<'a>(
        krate: &str,
        entries: impl IntoIterator<Item = (&'a str, &'a str, Location)>,
    ) -> Result<Self, ParseError> {
        let entries = entries.into_iter().map(|(text, rule, location)| {
            let origin = Origin::Pointcut(text.to_owned());
            Ok(Entry {
                pointcut: Pointcut::parse(text, krate)?,
                rule: applied_rule(Stage::Access, rule, origin, location),
            })
        });
        Ok(Self {
            entries: entries.collect::<Result<_, _>>()?,
            scope: None,
        })
    }

    /// A `protect_crud!` in `krate`.
    pub fn crud(
        krate: &str,
        within: &str,
        read: &str,
        write: &str,
        location: &Location,
    ) -> Result<Self, ParseError> {
        let scope = Pointcut::below(within, krate)?;
        let entries = ["find*", "add*", "remove*", "update*"].map(|verb| {
            let rule = if verb == "find*" { read } else { write };
            let origin = Origin::Crud(within.to_owned());
            Entry {
                pointcut: scope.named(verb),
                rule: applied_rule(Stage::Access, rule, origin, location.clone()),
            }
        });
        Ok(Self {
            entries: entries.into(),
            scope: Some(scope),
        })
    }
}
