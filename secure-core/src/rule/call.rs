//! A call of a built-in function, as the file of its term gets it.

use std::ops::Range;

use super::cursor::Cursor;
use super::operand::Operand;
use super::operand_parser::Argument;
use super::syntax::Tree;
use crate::ParseError;

pub(super) struct Call<'a> {
    /// It stands after the call.
    pub cursor: &'a Cursor<'a>,
    pub start: usize,
    pub name: &'a str,
    /// An example of the function's use.
    pub usage: &'a str,
    pub arguments: Vec<Argument>,
}

impl Call<'_> {
    pub fn term<K>(&self, kind: impl Into<K>) -> Tree<K> {
        self.cursor.term(kind, self.start)
    }

    /// The term of a function that takes no arguments.
    pub fn bare<K>(&self, kind: impl Into<K>) -> Result<Tree<K>, ParseError> {
        self.exactly::<0>().map(|_| self.term(kind))
    }

    pub fn exactly<const N: usize>(&self) -> Result<&[Argument; N], ParseError> {
        self.arguments.as_array().ok_or_else(|| self.miscounted())
    }

    pub fn at_least_one(&self) -> Result<&[Argument], ParseError> {
        let arguments = Some(&self.arguments[..]).filter(|all| !all.is_empty());
        arguments.ok_or_else(|| self.miscounted())
    }

    fn miscounted(&self) -> ParseError {
        let message = format!("wrong number of arguments for `{}`", self.name);
        self.misused(&self.cursor.since(self.start), &message)
    }

    /// An error whose help is the example.
    pub fn misused(&self, at: &Range<usize>, message: &str) -> ParseError {
        (self.cursor).error(at.clone(), message, &format!("write {}", self.usage))
    }

    pub fn refuse<T>(&self, at: &Argument, message: &str, help: &str) -> Result<T, ParseError> {
        Err(self.cursor.error(at.at.clone(), message, help))
    }

    pub fn quoted<'a>(&self, argument: &'a Argument, what: &str) -> Result<&'a str, ParseError> {
        let Operand::Text(text) = &argument.operand else {
            let help = "for one that depends on the call, write a predicate: @check(#argument)";
            return self.refuse(
                argument,
                &format!("the {what} must be a text in quotes"),
                help,
            );
        };
        if text.trim().is_empty() {
            return self.refuse(
                argument,
                &format!("the {what} is empty"),
                "name it between the quotes",
            );
        }
        Ok(text)
    }
}
