use std::fmt;

use super::null_test::NullTest;
use super::{Caller, Constant, Meaning, Operand, Parsed};
use crate::rule::cursor::Cursor;
use crate::rule::value::Operator;

/// `a == b` and its kin. A flag on its own is a comparison with `true`.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison(pub Operand, pub Operator, pub Operand);

/// What kind of value an operand is, where the rule alone tells.
fn sort(operand: &Operand) -> Option<&'static str> {
    match operand {
        Operand::Null | Operand::Path(_) | Operand::Mutable(_) => None,
        Operand::Integer(_) | Operand::Float(_) => Some("a number"),
        Operand::Flag(_) => Some("a flag"),
        Operand::Property(field) if field.is_flag() => Some("a flag"),
        Operand::Property(_) | Operand::Text(_) => Some("a text"),
    }
}

impl Comparison {
    /// The term for what was read from `start` on, unless its sides cannot be compared.
    pub(in crate::rule) fn checked(self, cursor: &Cursor<'_>, start: usize) -> Parsed {
        let Self(left, operator, right) = self;
        let error = |message: &str, help| cursor.refuse(start, message, help);
        if left.is_constant() && right.is_constant() {
            let message = "this compares two constants, so it is the same for every caller";
            if left.path().or(right.path()).is_none() {
                return error(message, "take the quotes off the property or the argument");
            }
            return error(
                message,
                "compare it with a value of the caller or the call; a `bool` constant can stand alone",
            );
        }
        let sorts = (sort(&left), sort(&right));
        if let (Some(a), Some(b)) = sorts
            && a != b
        {
            let help = if operator.is_equality() {
                "a text goes in quotes; a flag is `true` or `false`"
            } else {
                "texts are ordered by the alphabet, so read the number in a predicate"
            };
            return error(&format!("cannot compare {a} with {b}"), help);
        }
        let has_null = left == Operand::Null || right == Operand::Null;
        if !operator.is_equality() && (has_null || sorts.0.or(sorts.1) == Some("a flag")) {
            return error("`null` and flags have no order", "use `==` or `!=`");
        }
        Ok(match (left, right) {
            (Operand::Null, value) | (value, Operand::Null) => {
                cursor.term(NullTest { value, operator }, start)
            }
            (left, right) => cursor.term(Self(left, operator, right), start),
        })
    }

    /// The term for a value that stands on its own.
    pub(in crate::rule) fn flag(value: Operand, cursor: &Cursor<'_>, start: usize) -> Parsed {
        let help = match value {
            Operand::Flag(holds) => return Ok(cursor.term(Constant::from(holds), start)),
            Operand::Property(field) if !field.is_flag() => "compare it with `==` or `!=`",
            Operand::Property(_) | Operand::Path(_) => {
                return Ok(cursor.term(Self(value, Operator::Eq, Operand::Flag(true)), start));
            }
            Operand::Text(text) => &format!("did you mean hasRole('{text}')?"),
            Operand::Null | Operand::Integer(_) | Operand::Float(_) | Operand::Mutable(_) => {
                "compare it with an argument"
            }
        };
        cursor.refuse(start, "this is a value, not a condition", help)
    }

    fn is_flag(&self) -> bool {
        matches!(self, Self(_, Operator::Eq, Operand::Flag(true)))
    }
}

impl Meaning for Comparison {
    fn operands(&self) -> Vec<&Operand> {
        vec![&self.0, &self.2]
    }

    fn operands_mut(&mut self) -> Vec<&mut Operand> {
        vec![&mut self.0, &mut self.2]
    }

    fn decide(&self, caller: Caller<'_>) -> Option<bool> {
        let Self(left, operator, right) = self;
        (left.value(caller.who)?).compare(*operator, right.value(caller.who)?)
    }

    fn shuts_out(&self) -> Option<bool> {
        Some(self.1 == Operator::Ne)
    }

    fn negation(&self) -> String {
        match self.is_flag() {
            true => format!("!{self}"),
            false => format!("!({self})"),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_flag() {
            true => self.0.fmt(f),
            false => write!(f, "{} {} {}", self.0, self.1, self.2),
        }
    }
}
