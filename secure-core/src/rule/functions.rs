//! Terms that are calls: the built-in functions, and `@predicates`.

use std::ops::Range;

use super::lexer::{Kind, Token};
use super::operand::VALUE_WORDS;
use super::parser::{Parser, join};
use super::{CallPath, Expr, LoginTest, Operand, Predicate, Root};
use crate::ParseError;
use crate::authentication::{ROLE_PREFIX, role_authority};
use crate::suggest::nearest;

type Argument = (Operand, Range<usize>);

/// Each function, with an example of its use.
const FUNCTIONS: [(&str, &str); 14] = [
    (
        "hasRole",
        "hasRole('A'); hasAllRoles('A', 'B') needs both, and hasAnyRole only one",
    ),
    ("hasAllRoles", "hasAllRoles('A', 'B')"),
    ("hasAnyRole", "hasAnyRole('A', 'B')"),
    (
        "hasAuthority",
        "hasAuthority('a'); hasAllAuthorities('a', 'b') needs both, and hasAnyAuthority only one",
    ),
    ("hasAllAuthorities", "hasAllAuthorities('a', 'b')"),
    ("hasAnyAuthority", "hasAnyAuthority('a', 'b')"),
    ("hasIpAddress", "hasIpAddress('10.0.0.0/8')"),
    ("hasPermission", "hasPermission(#doc, 'write')"),
    ("isAnonymous", "isAnonymous()"),
    ("isRememberMe", "isRememberMe()"),
    ("isAuthenticated", "isAuthenticated()"),
    ("isFullyAuthenticated", "isFullyAuthenticated()"),
    ("permitAll", "permitAll"),
    ("denyAll", "denyAll"),
];

/// Names that people expect, with what says the same here.
const EXPECTED: [(&str, &str); 6] = [
    ("isNotAnonymous", "isAuthenticated()"),
    ("isLoggedIn", "isAuthenticated()"),
    ("isNotAuthenticated", "isAnonymous()"),
    ("isUnauthenticated", "isAnonymous()"),
    ("hasNoRole", "isAuthenticated() and !hasAnyRole(..)"),
    (
        "hasNoAuthority",
        "isAuthenticated() and !hasAnyAuthority(..)",
    ),
];

/// The conditions that stand without brackets.
const PROPERTIES: [(&str, Expr); 6] = [
    ("permitAll", Expr::PermitAll),
    ("denyAll", Expr::Const(false)),
    ("anonymous", Expr::Is(LoginTest::Anonymous)),
    ("rememberMe", Expr::Is(LoginTest::RememberMe)),
    ("authenticated", Expr::Is(LoginTest::Authenticated)),
    (
        "fullyAuthenticated",
        Expr::Is(LoginTest::FullyAuthenticated),
    ),
];

impl Parser<'_> {
    pub fn at_function(&self) -> bool {
        self.ahead(1).kind == Kind::Open
            || PROPERTIES.iter().any(|(name, _)| *name == self.peek().text)
    }

    pub fn function(&mut self) -> Result<Expr, ParseError> {
        let name = self.next();
        if self.peek().kind != Kind::Open {
            let property = PROPERTIES.into_iter().find(|(word, _)| *word == name.text);
            return property
                .map(|(_, term)| term)
                .ok_or_else(|| self.unknown_word(&name));
        }
        let Some((_, usage)) = FUNCTIONS.iter().find(|(known, _)| *known == name.text) else {
            let help = instead_of(name.text);
            return Err(self.error(name.at, format!("unknown function `{}`", name.text), help));
        };
        let arguments = self.arguments()?;
        match (name.text, arguments.as_slice()) {
            ("permitAll", []) => Ok(Expr::PermitAll),
            ("denyAll", []) => Ok(Expr::Const(false)),
            ("isAnonymous", []) => Ok(Expr::Is(LoginTest::Anonymous)),
            ("isRememberMe", []) => Ok(Expr::Is(LoginTest::RememberMe)),
            ("isAuthenticated", []) => Ok(Expr::Is(LoginTest::Authenticated)),
            ("isFullyAuthenticated", []) => Ok(Expr::Is(LoginTest::FullyAuthenticated)),
            ("hasRole", [_]) | ("hasAnyRole", [_, ..]) => {
                let roles = arguments.iter().map(|argument| self.role(argument));
                roles.collect::<Result<_, _>>().map(Expr::AnyOf)
            }
            ("hasAuthority", [_]) | ("hasAnyAuthority", [_, ..]) => {
                let names = arguments.iter().map(|name| self.quoted(name, "authority"));
                names.collect::<Result<_, _>>().map(Expr::AnyOf)
            }
            ("hasAllRoles", [_, ..]) => all_of(arguments.iter().map(|role| self.role(role))),
            ("hasAllAuthorities", [_, ..]) => {
                all_of(arguments.iter().map(|name| self.quoted(name, "authority")))
            }
            ("hasIpAddress", [range]) => match self.quoted(range, "address")?.parse() {
                Ok(range) => Ok(Expr::Address(range)),
                Err(cause) => {
                    Err(self.error(range.1.clone(), cause.to_string(), format!("write {usage}")))
                }
            },
            ("hasPermission", [(Operand::Call(target), _), permission]) => Ok(Expr::Permission(
                target.clone(),
                self.quoted(permission, "permission")?,
            )),
            ("hasPermission", [(_, at), _]) => Err(self.error(
                at.clone(),
                "`hasPermission` asks about a value of the call",
                format!("write {usage}"),
            )),
            _ => Err(self.error(
                self.since(name.at.start),
                format!("wrong number of arguments for `{}`", name.text),
                format!("write {usage}"),
            )),
        }
    }

    pub fn predicate(&mut self) -> Result<Expr, ParseError> {
        let sign = self.next();
        let first = self.name("a function's name", "write @owns(#id)")?;
        let at = self.since(sign.at.start);
        self.require_attribute(at.clone(), "a predicate")?;
        let mut path = vec![first.text.to_owned()];
        let mut receiver = None;
        if first.text == "self" && self.peek().kind == Kind::Dot {
            let mut fields = self.fields()?;
            path = Vec::from_iter(fields.pop());
            let root = Root::Argument("self".to_owned());
            receiver = Some(CallPath { root, fields, at });
        } else {
            while self.eat(&Kind::PathSeparator).is_some() {
                let segment = self.name("a name", "write @module::owns(#id)")?;
                path.push(segment.text.to_owned());
            }
        }
        if self.peek().kind != Kind::Open {
            let help = "write @owns(#id), @module::owns(#id) or @self.may_edit(#id)";
            return Err(self.expected("`(`", help));
        }
        let mut arguments = Vec::new();
        for (argument, at) in self.arguments()? {
            if matches!(argument, Operand::Null | Operand::Caller(_)) {
                let message = "a predicate takes values of the call and literals other than `null`";
                let help = "remove it: the caller is always passed, as the first argument";
                return Err(self.error(at, message, help));
            }
            arguments.push(argument);
        }
        let awaited = match self.eat(&Kind::Dot) {
            Some(dot) if self.peek().text == "await" => Some(dot.at.start..self.next().at.end),
            Some(_) => return Err(self.expected("`await`", "only `.await` follows a predicate")),
            None => None,
        };
        Ok(Expr::Predicate(Predicate {
            receiver,
            path,
            arguments,
            awaited,
        }))
    }

    pub fn unknown_word(&self, word: &Token<'_>) -> ParseError {
        let known = (FUNCTIONS.map(|(name, _)| name).into_iter())
            .chain(PROPERTIES.map(|(name, _)| name))
            .chain(VALUE_WORDS);
        let shouts = !word.text.chars().any(char::is_lowercase);
        let help = match nearest(word.text, known).filter(|_| !shouts) {
            Some(near) => match FUNCTIONS.iter().find(|(name, _)| *name == near) {
                Some((_, usage)) => format!("write {usage}"),
                None => format!("did you mean `{near}`?"),
            },
            None if shouts => format!("did you mean hasRole('{}')?", word.text),
            None => format!(
                "an argument is #{}, and the caller's name is `principal`; only a fixed text goes in quotes",
                word.text
            ),
        };
        let message = format!("`{}` on its own means nothing in a rule", word.text);
        self.error(word.at.clone(), message, help)
    }

    fn arguments(&mut self) -> Result<Vec<Argument>, ParseError> {
        let open = self.next();
        let mut arguments = Vec::new();
        while self.eat(&Kind::Close).is_none() {
            if self.peek().kind == Kind::End {
                return Err(self.unclosed(&open));
            }
            if !arguments.is_empty() && self.eat(&Kind::Comma).is_none() {
                let help = "put a comma between arguments, and close the bracket after the last";
                return Err(self.expected("`,` or `)`", help));
            }
            let token = self.peek().clone();
            if token.kind == Kind::Word && token.text.chars().all(|c| !c.is_lowercase()) {
                let message = format!("`{}` is not in quotes", token.text);
                let help = format!(
                    "write '{}' if that is the name itself; a rule cannot read a constant",
                    token.text
                );
                return Err(self.error(token.at, message, help));
            }
            arguments.push((self.operand()?, self.since(token.at.start)));
        }
        Ok(arguments)
    }

    fn role(&self, argument: &Argument) -> Result<String, ParseError> {
        let role = role_authority(&self.quoted(argument, "role")?).into_owned();
        if role[ROLE_PREFIX.len()..].trim().is_empty() {
            let help = "name it after the prefix";
            return Err(self.error(argument.1.clone(), "the role is empty", help));
        }
        Ok(role)
    }

    fn quoted(&self, (operand, at): &Argument, what: &str) -> Result<String, ParseError> {
        let (message, help) = match operand {
            Operand::Text(text) if !text.trim().is_empty() => return Ok(text.clone()),
            Operand::Text(_) => (format!("the {what} is empty"), "name it between the quotes"),
            _ => (
                format!("the {what} must be a text in quotes"),
                "for one that depends on the call, write a predicate: @check(#argument)",
            ),
        };
        Err(self.error(at.clone(), message, help))
    }
}

fn all_of(names: impl Iterator<Item = Result<String, ParseError>>) -> Result<Expr, ParseError> {
    let terms = names.map(|name| Ok(Expr::AnyOf(vec![name?])));
    Ok(join(terms.collect::<Result<_, _>>()?, Expr::And))
}

/// What to write for a function that does not exist.
fn instead_of(name: &str) -> String {
    if let Some((_, same)) = EXPECTED.iter().find(|(expected, _)| *expected == name) {
        return format!("write {same}");
    }
    match nearest(name, FUNCTIONS.map(|(known, _)| known)) {
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("to call a function of your own from an attribute, write `@{name}(..)`"),
    }
}
