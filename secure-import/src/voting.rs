//! What an access decision manager makes of a rule.

use super::bean::Value;
use super::classes::{Class, Voter};
use super::context::Context;
use super::xml::{Element, attribute};

/// The manager in UDA's `security-core-config.xml`, which its other file refers to.
const UDA_MANAGER: &str = "affirmativeBased";

#[derive(Clone)]
pub(super) enum Voting {
    /// One of a list's entries is enough.
    Any(Vec<Voter>),
    /// Each of them must hold.
    All(Vec<Voter>),
    Unknown,
}

impl Voting {
    pub fn standard() -> Self {
        Self::Any(vec![Voter::Expression, Voter::Role, Voter::Authenticated])
    }

    /// For an element of the namespace, such as `http`.
    pub fn of_element<'a>(cx: &Context<'a>, element: Element<'a>) -> Self {
        match attribute(element, "access-decision-manager-ref") {
            _ if attribute(element, "authorization-manager-ref").is_some() => Self::Unknown,
            Some(name) => Self::of(cx, element, &Value::named(cx, name)),
            None => Self::standard(),
        }
    }

    /// For the `manager` that the element `user` names.
    pub fn of<'a>(cx: &Context<'a>, user: Element<'a>, manager: &Value<'a>) -> Self {
        if matches!(manager, Value::Missing(UDA_MANAGER)) {
            cx.note(user, "`affirmativeBased` is not in these files, and is taken to be the one that UDA generates");
            return Self::standard();
        }
        let known = || {
            let manager = manager.bean(cx)?;
            let voters = manager.get("decisionVoters").or(manager.arguments.first());
            let voter = |voter: &Value<'a>| match Class::behind(cx, voter)? {
                Class::Voter(voter) => Some(voter),
                _ => None,
            };
            let voters = voters?
                .items(cx)?
                .iter()
                .map(voter)
                .collect::<Option<_>>()?;
            match Class::of(&manager) {
                Class::AffirmativeBased => Some(Self::Any(voters)),
                Class::UnanimousBased => Some(Self::All(voters)),
                _ => None,
            }
        };
        known().unwrap_or(Self::Unknown)
    }

    pub fn has(&self, voter: Voter) -> bool {
        matches!(self, Self::Any(voters) | Self::All(voters) if voters.contains(&voter))
    }
}
