//! Terms that compare values: `==` and its kin, `in`, and a flag on its own.

use super::ast::join;
use super::lexer::Kind;
use super::parser::Parser;
use super::{Expr, Operand, Operator};
use crate::ParseError;

/// Each element of a list becomes a comparison.
const MAX_LIST: usize = 256;

/// What kind of value an operand is, where the rule alone tells.
fn sort(operand: &Operand) -> Option<&'static str> {
    match operand {
        Operand::Null | Operand::Call(_) | Operand::Lent(_) => None,
        Operand::Integer(_) | Operand::Float(_) => Some("a number"),
        Operand::Flag(_) => Some("a flag"),
        Operand::Caller(field) if field.is_flag() => Some("a flag"),
        Operand::Caller(_) | Operand::Text(_) => Some("a text"),
    }
}

impl Parser<'_> {
    pub fn comparison(&mut self, negated: bool) -> Result<Expr, ParseError> {
        let start = self.peek().at.start;
        let left = self.operand()?;
        let term = match (self.peek().kind.clone(), &self.ahead(1).kind) {
            (Kind::Compare(operator), _) => {
                self.next();
                let right = self.operand()?;
                self.compared(left, operator, right, start)
            }
            (Kind::In, _) | (Kind::Not, Kind::In) => self.membership(left, start),
            _ => return self.flag(left, start),
        };
        if negated && term.is_ok() {
            return Err(self.error(
                self.since(start),
                "`not` binds to the first value only, not to the comparison",
                "put the comparison in brackets: !(a == b)",
            ));
        }
        term
    }

    fn compared(
        &self,
        left: Operand,
        operator: Operator,
        right: Operand,
        start: usize,
    ) -> Result<Expr, ParseError> {
        let error = |message: &str, help: &str| Err(self.error(self.since(start), message, help));
        if left.is_constant() && right.is_constant() {
            let help = match left.path().or(right.path()) {
                Some(_) => {
                    "compare it with a value of the caller or the call; a `bool` constant can stand alone"
                }
                None => "take the quotes off the property or the argument",
            };
            return error(
                "this compares two constants, so it is the same for every caller",
                help,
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
        let unordered = left == Operand::Null
            || right == Operand::Null
            || sorts.0.or(sorts.1) == Some("a flag");
        if unordered && !operator.is_equality() {
            return error("`null` and flags have no order", "use `==` or `!=`");
        }
        Ok(match left {
            Operand::Null => Expr::Compare(right, operator, left),
            _ => Expr::Compare(left, operator, right),
        })
    }

    fn membership(&mut self, value: Operand, start: usize) -> Result<Expr, ParseError> {
        let is_denied = self.eat(&Kind::Not).is_some();
        self.next();
        if self.eat(&Kind::OpenList).is_some() {
            return match is_denied {
                true => Ok(join(self.list(&value, Operator::Ne, start)?, Expr::And)),
                false => Ok(join(self.list(&value, Operator::Eq, start)?, Expr::Or)),
            };
        }
        let help =
            "write a list in braces, `in {'a', 'b'}`, or name a collection, `in principal.teams`";
        if self.peek().kind == Kind::Open {
            return Err(self.expected("a collection", help));
        }
        let from = self.peek().at.start;
        let Operand::Call(collection) = self.operand()? else {
            return Err(self.error(self.since(from), "this is no collection", help));
        };
        // What cannot be compared with an element cannot be among them.
        let term = match self.compared(
            value.clone(),
            Operator::Eq,
            Operand::Call(collection.clone()),
            start,
        )? {
            Expr::Compare(_, _, Operand::Null) => {
                let help = "`#value == null` asks whether a value is there";
                return Err(self.error(self.since(start), "`null` is in no collection", help));
            }
            _ => Expr::In(value, collection),
        };
        Ok(if is_denied {
            Expr::Not(Box::new(term))
        } else {
            term
        })
    }

    /// `value` compared with each element up to the closing brace.
    fn list(
        &mut self,
        value: &Operand,
        operator: Operator,
        start: usize,
    ) -> Result<Vec<Expr>, ParseError> {
        let mut terms = Vec::new();
        loop {
            let element = self.operand()?;
            if terms.len() == MAX_LIST {
                let help = format!("the limit is {MAX_LIST}; keep more in a constant");
                return Err(self.error(self.since(start), "this list is too long", help));
            }
            terms.push(self.compared(value.clone(), operator, element, start)?);
            let has_comma = self.eat(&Kind::Comma).is_some();
            if self.eat(&Kind::CloseList).is_some() {
                return Ok(terms);
            }
            if !has_comma {
                let help = "put a comma between elements, and close the brace after the last";
                return Err(self.expected("`,` or `}`", help));
            }
        }
    }

    fn flag(&self, operand: Operand, start: usize) -> Result<Expr, ParseError> {
        let help = match operand {
            Operand::Flag(value) => return Ok(Expr::Const(value)),
            Operand::Caller(field) if !field.is_flag() => "compare it with `==` or `!=`".to_owned(),
            Operand::Caller(_) | Operand::Call(_) => {
                return Ok(Expr::Compare(operand, Operator::Eq, Operand::Flag(true)));
            }
            Operand::Text(text) => format!("did you mean hasRole('{text}')?"),
            _ => "compare it with an argument".to_owned(),
        };
        Err(self.error(self.since(start), "this is a value, not a condition", help))
    }
}
