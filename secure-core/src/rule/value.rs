//! Values, and how two of them compare.

use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};

/// How two operands are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Operator {
    /// Whether two values in this order satisfy the operator.
    #[inline]
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
        }
    }

    /// The operator that says the same with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }

    /// Whether it is `==` or `!=`.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Eq | Self::Ne)
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        })
    }
}

/// A value that is present.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the payloads say it all")]
pub enum Value<'a> {
    Flag(bool),
    Integer(i128),
    Float(f64),
    /// An `f32`, beside which a fraction in the rule is read as an `f32` too, as in Rust.
    Single(f32),
    Text(&'a str),
}

impl Value<'_> {
    /// Compares two values. `None` if they have no order, as a NaN has none.
    // Generated code knows the operator and both kinds, so one comparison is left of all this.
    #[inline(always)]
    pub fn compare(self, operator: Operator, other: Value<'_>) -> Option<bool> {
        let order = match (self.beside(other), other.beside(self)) {
            (Self::Text(a), Value::Text(b)) if operator.is_equality() => {
                return Some((a == b) == (operator == Operator::Eq));
            }
            (Self::Text(a), Value::Text(b)) => a.cmp(b),
            (Self::Flag(a), Value::Flag(b)) => a.cmp(&b),
            (Self::Integer(a), Value::Integer(b)) => a.cmp(&b),
            (Self::Float(a), Value::Float(b)) => a.partial_cmp(&b)?,
            (Self::Integer(a), Value::Float(b)) => order_exactly(a, b)?,
            (Self::Float(a), Value::Integer(b)) => order_exactly(b, a)?.reverse(),
            _ => return None,
        };
        Some(operator.accepts(order))
    }

    #[inline]
    fn beside(self, other: Value<'_>) -> Self {
        match (self, other) {
            (Self::Single(value), _) => Self::Float(value.into()),
            (Self::Float(value), Value::Single(_)) if (value as f32).is_normal() => {
                Self::Float((value as f32).into())
            }
            _ => self,
        }
    }
}

/// Rounding to `f64` makes large neighbours equal, so a tie is settled as integers.
fn order_exactly(integer: i128, float: f64) -> Option<Ordering> {
    let rounded = (integer as f64).partial_cmp(&float)?;
    Some(rounded.then_with(|| integer.cmp(&(float as i128))))
}
