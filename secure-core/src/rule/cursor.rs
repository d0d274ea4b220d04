//! The parser's position among the tokens, and the errors that it gives.

use std::ops::Range;

use super::lexer::{ARITHMETIC, Symbol, Token, tokenize};
use super::syntax::Tree;
use crate::{ParseError, Stage};

/// Where a rule stands, which decides what it may see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleScope {
    /// In configuration: the caller, and none of the application's types.
    RunTime,
    /// In a pointcut: the application's user, constants and functions too.
    Pointcut,
    /// `access`, or a named rule: the arguments too.
    Access,
    /// `post`: the arguments and `returnObject`.
    Post,
    /// `pre_filter` or `post_filter`: the arguments and `filterObject`.
    Filter,
}

impl RuleScope {
    /// The scope of an attribute's rule for `stage`.
    pub fn of(stage: Stage) -> Self {
        match stage {
            Stage::Access | Stage::Trial => Self::Access,
            Stage::PreFilter | Stage::PostFilter => Self::Filter,
            Stage::Post => Self::Post,
        }
    }
}

pub(super) struct Cursor<'a> {
    pub text: &'a str,
    pub scope: RuleScope,
    tokens: Vec<Token<'a>>,
    position: usize,
    /// How many lists of arguments are open.
    pub open_calls: usize,
    /// Whether an `and` has stood beside an `or` with no brackets.
    pub lacks_brackets: bool,
    /// The names of the elements of each `any` and `all` that is open, from the outermost in.
    pub variables: Vec<String>,
    /// Whether one of those is over a table.
    pub is_in_table: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, scope: RuleScope) -> Result<Self, ParseError> {
        Ok(Self {
            text,
            scope,
            tokens: tokenize(text)?,
            position: 0,
            open_calls: 0,
            lacks_brackets: false,
            variables: Vec::new(),
            is_in_table: false,
        })
    }

    /// Whether the last token taken is this one.
    pub fn is_after(&self, symbol: &Symbol) -> bool {
        self.position > 0 && self.tokens[self.position - 1].symbol == *symbol
    }

    /// The term that was read from `start` on.
    pub fn term<K>(&self, kind: impl Into<K>, start: usize) -> Tree<K> {
        Tree::Term(kind.into(), self.since(start))
    }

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

    pub fn eat(&mut self, symbol: &Symbol) -> Option<Token<'a>> {
        (self.peek().symbol == *symbol).then(|| self.next())
    }

    /// The bytes from `start` to the end of the last token taken.
    pub fn since(&self, start: usize) -> Range<usize> {
        let last = &self.tokens[self.position.saturating_sub(1)];
        start..last.at.end.max(start)
    }

    pub fn error(&self, at: Range<usize>, message: &str, help: &str) -> ParseError {
        ParseError::new(self.text, at, message, help)
    }

    /// The error for what was read from `start` on.
    pub fn refuse<T>(&self, start: usize, message: &str, help: &str) -> Result<T, ParseError> {
        Err(self.error(self.since(start), message, help))
    }

    pub fn expected(&self, what: &str, help: &str) -> ParseError {
        let token = self.peek();
        let message = match token.symbol {
            Symbol::End => format!("the rule ends where {what} should follow"),
            _ => format!("expected {what}, found `{}`", token.text),
        };
        self.error(token.at.clone(), &message, help)
    }

    pub fn unclosed(&self, open: &Token<'_>) -> ParseError {
        let help = "add `)` right after the last thing that belongs in it";
        self.error(open.at.clone(), "this bracket is never closed", help)
    }

    /// Takes the bracket that closes `open`, after a condition.
    pub fn close(&mut self, open: &Token<'_>) -> Result<(), ParseError> {
        match self.eat(&Symbol::Close) {
            Some(_) => Ok(()),
            None if self.peek().symbol == Symbol::End => Err(self.unclosed(open)),
            None => Err(self.missing_operator()),
        }
    }

    /// The error for what follows a whole condition.
    pub fn missing_operator(&self) -> ParseError {
        let token = self.peek();
        let [message, help] = match token.symbol {
            Symbol::Close => [
                "this bracket closes nothing",
                "add the `(` that it should close",
            ],
            Symbol::Minus => ARITHMETIC,
            _ => {
                let help = "put `and` between two conditions that must both hold";
                return self.expected("an operator", help);
            }
        };
        self.error(token.at.clone(), message, help)
    }

    /// The `name` of `.any(|name|`, or of its kin, if that comes next.
    pub fn closure_ahead(&self) -> Option<&str> {
        match (&self.peek().symbol, &self.ahead(3).symbol) {
            (Symbol::Dot | Symbol::PathSeparator, Symbol::Parameter(name)) => Some(name),
            _ => None,
        }
    }

    pub fn name(&mut self, what: &str, help: &str) -> Result<Token<'a>, ParseError> {
        (self.eat(&Symbol::Word)).ok_or_else(|| self.expected(what, help))
    }

    pub fn require_types(&self, at: Range<usize>, what: &str) -> Result<(), ParseError> {
        if self.scope != RuleScope::RunTime {
            return Ok(());
        }
        let message = format!(
            "{what} needs the program's types, which a rule that is read at run time does not know"
        );
        let help = "put the rule on an attribute, a #[rule] or a pointcut; here a role goes in quotes, \
                    and `principal` alone is the caller's name";
        Err(self.error(at, &message, help))
    }

    pub fn require_call(&self, at: Range<usize>, what: &str) -> Result<(), ParseError> {
        if !matches!(self.scope, RuleScope::RunTime | RuleScope::Pointcut) {
            return Ok(());
        }
        let message = format!("{what} needs the call, which this rule does not see");
        let help = "such a rule belongs on an attribute, #[secured(access = \"..\")]; \
                    write all of it there, as it replaces a pointcut's";
        Err(self.error(at, &message, help))
    }
}
