use std::fmt;

use super::comparison::Comparison;
use super::{Meaning, Operand, Parsed, Syntax};
use crate::ParseError;
use crate::rule::cursor::Cursor;
use crate::rule::lexer::Symbol;
use crate::rule::logic::Connective;
use crate::rule::value::Operator;

/// Each element of a list becomes a comparison.
const MAX_LIST: usize = 256;

/// `value in collection`. A `{..}` list is read as comparisons instead.
#[derive(Clone, Debug, PartialEq)]
pub struct Membership {
    /// What is sought.
    pub value: Operand,
    /// A value of one of the application's types.
    pub collection: Operand,
}

impl Membership {
    /// Reads from `in` or `not in` on. `value` began at `start`.
    pub(in crate::rule) fn read(value: Operand, cursor: &mut Cursor<'_>, start: usize) -> Parsed {
        let is_negated = cursor.eat(&Symbol::Not).is_some();
        cursor.next();
        if cursor.eat(&Symbol::OpenList).is_some() {
            let (operator, connective) = match is_negated {
                true => (Operator::Ne, Connective::And),
                false => (Operator::Eq, Connective::Or),
            };
            let terms = list(&value, operator, cursor, start)?;
            return Ok(Syntax::join(connective, terms));
        }
        let help =
            "write a list in braces, `in {'a', 'b'}`, or name a collection, `in principal.teams`";
        if cursor.peek().symbol == Symbol::Open {
            return Err(cursor.expected("a collection", help));
        }
        let from = cursor.peek().at.start;
        let collection @ Operand::Path(_) = cursor.operand()? else {
            return cursor.refuse(from, "this is no collection", help);
        };
        // What cannot be compared with an element cannot be among them.
        Comparison(value.clone(), Operator::Eq, collection.clone()).checked(cursor, start)?;
        if value == Operand::Null {
            let help = "`#value == null` asks whether a value is there";
            return cursor.refuse(start, "`null` is in no collection", help);
        }
        let term = cursor.term(Self { value, collection }, start);
        Ok(match is_negated {
            true => Syntax::Not(Box::new(term)),
            false => term,
        })
    }
}

/// `value` compared with each element up to the closing brace.
fn list(
    value: &Operand,
    operator: Operator,
    cursor: &mut Cursor<'_>,
    start: usize,
) -> Result<Vec<Syntax>, ParseError> {
    let mut terms = Vec::new();
    loop {
        let element = cursor.operand()?;
        if terms.len() == MAX_LIST {
            let help = format!("the limit is {MAX_LIST}; keep more in a constant");
            return cursor.refuse(start, "this list is too long", &help);
        }
        terms.push(Comparison(value.clone(), operator, element).checked(cursor, start)?);
        let has_comma = cursor.eat(&Symbol::Comma).is_some();
        if cursor.eat(&Symbol::CloseList).is_some() {
            return Ok(terms);
        }
        if !has_comma {
            let help = "put a comma between elements, and close the brace after the last";
            return Err(cursor.expected("`,` or `}`", help));
        }
    }
}

impl Meaning for Membership {
    fn operands(&self) -> Vec<&Operand> {
        vec![&self.value, &self.collection]
    }

    fn operands_mut(&mut self) -> Vec<&mut Operand> {
        vec![&mut self.value, &mut self.collection]
    }

    fn negation(&self) -> String {
        format!("{} not in {}", self.value, self.collection)
    }
}

impl fmt::Display for Membership {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", self.value, self.collection)
    }
}
