//! Terms that are calls: the built-in functions, and `@predicates`.

use std::ops::Range;

use super::ast::join;
use super::lexer::{Kind, Token};
use super::operand::VALUE_WORDS;
use super::parser::{Parser, Place};
use super::proof::parse_span;
use super::{CallPath, Expr, Held, LoginTest, Operand, Predicate, Proof, Root, Step};
use crate::ParseError;
use crate::authority::{ROLE_PREFIX, role_authority};
use crate::suggest::nearest;

type Argument = (Operand, Range<usize>);

/// Each function, with an example of its use.
const FUNCTIONS: [(&str, &str); 17] = [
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
    (
        "hasFactor",
        "hasFactor('otp'); join several with `and` or `or`",
    ),
    ("hasAcr", "hasAcr('gold'); join several with `or`"),
    ("loggedInWithin", "loggedInWithin('5m'), with s, m, h or d"),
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
            || (self.ahead(1).kind != Kind::PathSeparator
                && PROPERTIES.iter().any(|(name, _)| *name == self.peek().text))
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
            ("hasRole", [_]) | ("hasAnyRole", [_, ..]) => self.held(&arguments, true).map(any_of),
            ("hasAuthority", [_]) | ("hasAnyAuthority", [_, ..]) => {
                self.held(&arguments, false).map(any_of)
            }
            ("hasAllRoles", [_, ..]) => Ok(join(self.held(&arguments, true)?, Expr::And)),
            ("hasAllAuthorities", [_, ..]) => Ok(join(self.held(&arguments, false)?, Expr::And)),
            ("hasFactor", [factor]) => {
                Ok(Expr::Proof(Proof::Factor(self.one_name(factor, "factor")?)))
            }
            ("hasAcr", [acr]) => Ok(Expr::Proof(Proof::Acr(self.one_name(acr, "acr")?))),
            ("loggedInWithin", [(span, at)]) => {
                let span = match span {
                    Operand::Text(text) => parse_span(text),
                    _ => None,
                };
                let message = "a span is a whole number above zero and its unit, in quotes";
                span.map(|span| Expr::Proof(Proof::Within(span)))
                    .ok_or_else(|| self.error(at.clone(), message, format!("write {usage}")))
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
        let is_method = first.text == "self" && self.peek().kind == Kind::Dot;
        if is_method || self.place == Place::Detached {
            self.require_attribute(at.clone(), "a predicate")?;
        }
        let (path, receiver) = if is_method {
            let mut fields = self.fields()?;
            let path = Vec::from_iter(fields.pop());
            let steps = fields.into_iter().map(|name| Step {
                name,
                arguments: None,
            });
            let root = Root::Argument("self".to_owned());
            (
                path,
                Some(CallPath {
                    root,
                    steps: steps.collect(),
                    at,
                }),
            )
        } else {
            (self.segments(&first)?, None)
        };
        if self.peek().kind != Kind::Open {
            let help = "write @owns(#id), @module::owns(#id) or @self.may_edit(#id)";
            return Err(self.expected("`(`", help));
        }
        let mut arguments = Vec::new();
        for (argument, at) in self.arguments()? {
            if matches!(argument, Operand::Null | Operand::Caller(_)) {
                let message = "a predicate takes values of the call and literals other than `null`";
                let help = "remove it: the first argument is always the `Authentication`, whose `principal::<User>()` is your user";
                return Err(self.error(at, message, help));
            }
            arguments.push(argument);
        }
        let awaited = match self.eat(&Kind::Dot) {
            Some(dot) if self.peek().text == "await" => Some(dot.at.start..self.next().at.end),
            Some(_) => return Err(self.expected("`await`", "only `.await` follows a predicate")),
            None => None,
        };
        if let Some(at) = &awaited {
            self.require_attribute(at.clone(), "`.await`")?;
        }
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
            None if shouts => format!(
                "did you mean hasRole('{0}')? A constant has a path, as in `self::{0}`",
                word.text
            ),
            None if word.text.starts_with(char::is_uppercase) => {
                format!(
                    "a variant needs its enum, as in `Rank::{}`; a fixed text goes in quotes",
                    word.text
                )
            }
            None => format!(
                "an argument is #{}, and the caller's name is `principal`; only a fixed text goes in quotes",
                word.text
            ),
        };
        let message = format!("`{}` on its own means nothing in a rule", word.text);
        self.error(word.at.clone(), message, help)
    }

    pub fn arguments(&mut self) -> Result<Vec<Argument>, ParseError> {
        let open = self.next();
        ParseError::check_depth(self.text, open.at.clone(), self.open_calls)?;
        self.open_calls += 1;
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
            if token.kind == Kind::Word
                && self.ahead(1).kind != Kind::PathSeparator
                && token.text.chars().all(|c| !c.is_lowercase())
            {
                let message = format!("`{}` is not in quotes", token.text);
                let help = format!(
                    "write '{0}' if that is the name itself, or `self::{0}` if it is a constant",
                    token.text
                );
                return Err(self.error(token.at, message, help));
            }
            let operand = match self.eat(&Kind::Lend) {
                Some(lend) => self.lent(lend.at.start)?,
                None => self.operand()?,
            };
            arguments.push((operand, self.since(token.at.start)));
        }
        self.open_calls -= 1;
        Ok(arguments)
    }

    fn lent(&mut self, start: usize) -> Result<Operand, ParseError> {
        match self.operand()? {
            Operand::Call(path)
                if matches!(path.root, Root::Argument(_))
                    && path.steps.iter().all(|step| step.arguments.is_none()) =>
            {
                Ok(Operand::Lent(path))
            }
            _ => Err(self.error(
                self.since(start),
                "`&mut` lends an argument, or a field of one",
                "write `&mut #tx` or `&mut #self.connection`",
            )),
        }
    }

    /// For each argument, the term that asks whether the caller holds it.
    fn held(&self, arguments: &[Argument], is_role: bool) -> Result<Vec<Expr>, ParseError> {
        let term = |argument: &Argument| match &argument.0 {
            Operand::Call(CallPath {
                root: Root::Value(path),
                steps,
                at,
            }) if steps.is_empty() => {
                if path.first().is_some_and(|first| first == "Self") {
                    let message =
                        "a role is looked up once for the program, where there is no `Self`";
                    return Err(self.error(at.clone(), message, "write the type's name"));
                }
                Ok(Expr::Held(Held {
                    path: path.clone(),
                    is_role,
                }))
            }
            _ if is_role => Ok(Expr::AnyOf(vec![self.role(argument)?])),
            _ => Ok(Expr::AnyOf(vec![self.quoted(argument, "authority")?])),
        };
        arguments.iter().map(term).collect()
    }

    fn role(&self, argument: &Argument) -> Result<String, ParseError> {
        let role = role_authority(&self.quoted(argument, "role")?).into_owned();
        if role[ROLE_PREFIX.len()..].trim().is_empty() {
            let help = "name it after the prefix";
            return Err(self.error(argument.1.clone(), "the role is empty", help));
        }
        Ok(role)
    }

    fn one_name(&self, argument: &Argument, what: &str) -> Result<String, ParseError> {
        let name = self.quoted(argument, what)?;
        if name.contains(|c: char| c == ',' || c.is_whitespace()) {
            let help = "write a term for each name; `and` needs them all, and `or` only one";
            return Err(self.error(
                argument.1.clone(),
                format!("the {what} has a comma or a space"),
                help,
            ));
        }
        Ok(name)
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

/// The quoted names stay one term.
fn any_of(mut terms: Vec<Expr>) -> Expr {
    terms.dedup_by(|next, last| match (last, next) {
        (Expr::AnyOf(names), Expr::AnyOf(more)) => {
            names.append(more);
            true
        }
        _ => false,
    });
    join(terms, Expr::Or)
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
