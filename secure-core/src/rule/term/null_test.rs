use std::fmt;

use super::{Caller, Meaning, Operand};
use crate::rule::value::Operator;

/// `value == null` or `value != null`: the only term that an absent value does not make unknown.
#[derive(Clone, Debug, PartialEq)]
pub struct NullTest {
    /// What may be absent.
    pub value: Operand,
    /// `==` or `!=`.
    pub operator: Operator,
}

impl Meaning for NullTest {
    fn operands(&self) -> Vec<&Operand> {
        vec![&self.value]
    }

    fn operands_mut(&mut self) -> Vec<&mut Operand> {
        vec![&mut self.value]
    }

    fn decide(&self, caller: Caller<'_>) -> Option<bool> {
        let is_absent = self.value.value(caller.who).is_none();
        (self.value.path().is_none()).then_some(is_absent == self.if_absent()?)
    }

    fn if_absent(&self) -> Option<bool> {
        Some(self.operator == Operator::Eq)
    }

    fn shuts_out(&self) -> Option<bool> {
        Some(self.operator == Operator::Ne)
    }

    fn negation(&self) -> String {
        format!("!({self})")
    }
}

impl fmt::Display for NullTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} null", self.value, self.operator)
    }
}
