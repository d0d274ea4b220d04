//! An `access` attribute as a rule with the same meaning.

use secure_core::__private::{Constant, Formula, Hierarchy, LoginTest, LoweredRule, RuleScope};

use super::classes::Voter;
use super::context::Context;
use super::version::{Era, is_list};
use super::voting::Voting;
use super::xml::{Element, attribute, has_placeholder};

/// Whom a rule lets in.
#[derive(Clone)]
pub(super) struct Access {
    pub text: String,
    rule: LoweredRule,
}

impl PartialEq for Access {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Access {
    pub fn everyone() -> Self {
        Self::of(LoweredRule::of(Constant::PermitAll))
    }

    pub fn users() -> Self {
        Self::of(LoweredRule::of(LoginTest::Authenticated))
    }

    pub fn nobody() -> Self {
        Self::of(LoweredRule::of(Constant::DenyAll))
    }

    fn of(rule: LoweredRule) -> Self {
        let text = rule.to_string();
        Self { text, rule }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let rule =
            LoweredRule::parse(text, RuleScope::RunTime).map_err(|it| it.message().to_owned())?;
        let text = text.to_owned();
        Ok(Self { text, rule })
    }

    fn formula(&self) -> Formula {
        Formula::of(&self.rule, "", &Hierarchy::default())
    }

    /// Whether it lets in anyone whom `other` does not. In doubt, it does.
    pub fn exceeds(&self, other: &Self) -> bool {
        self != other
            && !other.rule.is(Constant::PermitAll)
            && self.formula().exceeds(&other.formula())
    }

    pub fn admits_visitors(&self) -> bool {
        self.formula().admits_visitors()
    }

    pub fn admits_anyone(&self) -> bool {
        self.formula().is_possible()
    }

    /// For those whom both let in.
    pub fn and(&self, other: &Self) -> Self {
        if !self.exceeds(other) {
            return self.clone();
        }
        if !other.exceeds(self) {
            return other.clone();
        }
        Self::of(self.rule.and(&other.rule))
    }
}

/// How Spring was told to read `access`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    List,
    Expression,
    /// No version is known, so it is the one that the rule is written in.
    Either,
}

/// What an `access` means before Spring Security 4, and from then on.
#[derive(Clone)]
pub(super) struct Meaning {
    old: Access,
    modern: Access,
}

impl Meaning {
    pub fn always(access: Access) -> Self {
        Self {
            old: access.clone(),
            modern: access,
        }
    }

    /// That of `element`'s `access`, or `denyAll` with a finding.
    pub fn read<'a>(
        cx: &Context<'a>,
        element: Element<'a>,
        syntax: Syntax,
        voting: &Voting,
    ) -> Self {
        let text = attribute(element, "access").unwrap_or_default();
        Self::parse(text, syntax, voting).unwrap_or_else(|cause| {
            cx.finding(element, &denial(text, &cause));
            Self::always(Access::nobody())
        })
    }

    pub fn parse(text: &str, syntax: Syntax, voting: &Voting) -> Result<Self, String> {
        if has_placeholder(text) {
            return Err("it has a placeholder".to_owned());
        }
        let access = Access::parse(text)?;
        let cause = match (syntax, is_list(text)) {
            _ if matches!(voting, Voting::Unknown) => {
                "its decision manager or a voter is not known, and may ask for more"
            }
            (Syntax::Expression, true) => "Spring reads an expression here, and this is a list",
            (Syntax::List, false) => "Spring reads a list of roles here, and this is an expression",
            (_, true) => return list(access, voting).map(Self::always),
            _ if !voting.has(Voter::Expression) => "no voter reads expressions",
            _ => return expression(access),
        };
        Err(cause.to_owned())
    }

    pub fn under(&self, era: Era) -> &Access {
        if era.has_modern_rules() {
            &self.modern
        } else {
            &self.old
        }
    }

    pub fn for_users(&self) -> Self {
        let for_users = |access: &Access| match access.admits_visitors() {
            true => Access::users().and(access),
            false => access.clone(),
        };
        Self {
            old: for_users(&self.old),
            modern: for_users(&self.modern),
        }
    }
}

pub(super) fn denial(text: &str, cause: &str) -> String {
    format!("access={text:?} is not translated ({cause}), so it becomes denyAll")
}

fn list(whole: Access, voting: &Voting) -> Result<Access, String> {
    let mut all = Access::everyone();
    for entry in whole.text.split(',').map(str::trim) {
        let voter = if entry.starts_with("ROLE_") {
            Voter::Role
        } else {
            Voter::Authenticated
        };
        if !voting.has(voter) {
            return Err(format!("no voter reads {entry}"));
        }
        if matches!(voting, Voting::All(_)) {
            all = all.and(&Access::parse(entry)?);
        }
    }
    Ok(if matches!(voting, Voting::All(_)) {
        all
    } else {
        whole
    })
}

fn expression(modern: Access) -> Result<Meaning, String> {
    let pieces = pieces(&modern.text);
    let mut names = pieces.iter().filter(|it| it.starts_with(['\'', '"']));
    let is_about_visitors = names.all(|it| it.trim_matches(['\'', '"']) == "anonymousUser");
    if pieces.contains(&"principal") && !is_about_visitors {
        return Err(
            "Spring's `principal` may be an object; `authentication.name` is the name".to_owned(),
        );
    }
    let literal = pieces.iter().map(|piece| match *piece {
        "hasRole" => "hasAuthority",
        "hasAnyRole" => "hasAnyAuthority",
        other => other,
    });
    let old = Access::parse(&String::from_iter(literal))?;
    let old = if old.rule.to_string() == modern.rule.to_string() {
        modern.clone()
    } else {
        old
    };
    Ok(Meaning { old, modern })
}

/// An expression's words, its quoted texts, and each other character.
fn pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let end = match first {
            '\'' | '"' => text[1..].find(first).map(|at| at + 2),
            _ if first.is_alphanumeric() => text.find(|c: char| !c.is_alphanumeric()),
            _ => Some(first.len_utf8()),
        };
        let (piece, rest) = text.split_at(end.unwrap_or(text.len()));
        pieces.push(piece);
        text = rest;
    }
    pieces
}
