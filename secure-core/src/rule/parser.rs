//! The rule's logical structure. Its terms are read by `functions` and `comparison`.

use std::ops::Range;

use super::ast::join;
use super::lexer::{Kind, Token, tokenize};
use super::{Expr, list};
use crate::{ParseError, Stage};

const MAX_LENGTH: usize = 64 * 1024;

/// Where a rule stands, which decides what it may see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// In configuration: the caller, and none of the application's types.
    Detached,
    /// In a pointcut: the application's user, constants and functions too.
    Pointcut,
    /// `access`, or a named rule: the arguments too.
    Access,
    /// `post`: the arguments and `returnObject`.
    Post,
    /// `pre_filter` or `post_filter`: the arguments and `filterObject`.
    Filter,
}

impl Place {
    /// The place of an attribute's rule for `stage`.
    pub fn of(stage: Stage) -> Self {
        match stage {
            Stage::Access => Self::Access,
            Stage::PreFilter | Stage::PostFilter => Self::Filter,
            Stage::Post => Self::Post,
        }
    }
}

/// Reads a rule.
pub fn parse_rule(text: &str, place: Place) -> Result<Expr, ParseError> {
    ParseError::check_length(text, "rule", MAX_LENGTH)?;
    if text.trim().is_empty() {
        let help = "say who may call, as in hasRole('ADMIN'); `denyAll` lets nobody in";
        return Err(ParseError::new(text, 0..0, "the rule is empty", help));
    }
    if list::is_list(text) {
        return list::parse(text);
    }
    let mut parser = Parser {
        text,
        place,
        tokens: tokenize(text)?,
        position: 0,
        open_calls: 0,
    };
    let rule = parser.any(0)?;
    match parser.peek().kind {
        Kind::End => Ok(rule),
        _ => Err(parser.missing_operator()),
    }
}

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub place: Place,
    tokens: Vec<Token<'a>>,
    position: usize,
    /// How many lists of arguments are open.
    pub open_calls: usize,
}

impl<'a> Parser<'a> {
    pub fn peek(&self) -> &Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> &Token<'a> {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn next(&mut self) -> Token<'a> {
        let token = self.peek().clone();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    pub fn eat(&mut self, kind: &Kind) -> Option<Token<'a>> {
        (self.peek().kind == *kind).then(|| self.next())
    }

    /// The bytes from `start` to the end of the last token taken.
    pub fn since(&self, start: usize) -> Range<usize> {
        let last = &self.tokens[self.position.saturating_sub(1)];
        start..last.at.end.max(start)
    }

    pub fn error(
        &self,
        at: Range<usize>,
        message: impl AsRef<str>,
        help: impl AsRef<str>,
    ) -> ParseError {
        ParseError::new(self.text, at, message, help)
    }

    pub fn expected(&self, what: &str, help: &str) -> ParseError {
        let token = self.peek();
        let message = match token.kind {
            Kind::End => format!("the rule ends where {what} should follow"),
            _ => format!("expected {what}, found `{}`", token.text),
        };
        self.error(token.at.clone(), message, help)
    }

    pub fn unclosed(&self, open: &Token<'_>) -> ParseError {
        self.error(
            open.at.clone(),
            "this bracket is never closed",
            "add `)` right after the last thing that belongs in it",
        )
    }

    fn missing_operator(&self) -> ParseError {
        let token = self.peek();
        match token.kind {
            Kind::Close => self.error(
                token.at.clone(),
                "this bracket closes nothing",
                "add the `(` that it should close",
            ),
            _ => self.expected(
                "an operator",
                "put `and` between two conditions that must both hold",
            ),
        }
    }

    fn any(&mut self, depth: usize) -> Result<Expr, ParseError> {
        let mut terms = vec![self.all(depth)?];
        while self.eat(&Kind::Or).is_some() {
            terms.push(self.all(depth)?);
        }
        Ok(join(terms, Expr::Or))
    }

    fn all(&mut self, depth: usize) -> Result<Expr, ParseError> {
        let mut terms = vec![self.unary(depth)?];
        while self.eat(&Kind::And).is_some() {
            terms.push(self.unary(depth)?);
        }
        Ok(join(terms, Expr::And))
    }

    fn unary(&mut self, depth: usize) -> Result<Expr, ParseError> {
        let negated = self.position > 0 && self.tokens[self.position - 1].kind == Kind::Not;
        if let Some(not) = self.eat(&Kind::Not) {
            ParseError::check_depth(self.text, not.at, depth)?;
            return Ok(Expr::Not(Box::new(self.unary(depth + 1)?)));
        }
        if let Some(open) = self.eat(&Kind::Open) {
            ParseError::check_depth(self.text, open.at.clone(), depth)?;
            let inner = self.any(depth + 1)?;
            return match self.eat(&Kind::Close) {
                Some(_) => Ok(inner),
                None if self.peek().kind == Kind::End => Err(self.unclosed(&open)),
                None => Err(self.missing_operator()),
            };
        }
        match self.peek().kind {
            Kind::At => self.predicate(),
            Kind::Word if self.at_function() => self.function(),
            Kind::Word | Kind::Hash | Kind::Text(_) | Kind::Digits | Kind::Minus | Kind::Lend => {
                self.comparison(negated)
            }
            _ => Err(self.expected(
                "a condition",
                "add the one that is missing, such as hasRole('ADMIN')",
            )),
        }
    }
}
