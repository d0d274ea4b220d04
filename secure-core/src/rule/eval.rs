use std::net::IpAddr;

use super::{Expr, Operand, Operator, Value};
use crate::Authentication;
use crate::authentication::{Login, login_of};

/// All that a rule knows apart from the call.
#[derive(Clone, Copy, Debug)]
pub struct Caller<'a> {
    /// Who is calling.
    pub who: &'a Authentication,
    /// From where.
    pub address: Option<IpAddr>,
}

impl Expr {
    /// Whether a remembered `caller`, whom the rule refuses, may pass it after a full login.
    pub fn wants_full_login(&self, caller: Caller<'_>) -> bool {
        let differs = |node: &&Expr| matches!(node, Self::Is(test) if test.accepts(Login::Full) != test.accepts(Login::Remembered));
        caller.who.is_remembered()
            && self.nodes().iter().any(differs)
            && self.may_hold(&|term, wanted| match term {
                Self::Is(test) => test.accepts(Login::Full) == wanted,
                _ => term
                    .evaluate_term(caller)
                    .map_or(term.is_compiled(), |outcome| outcome == wanted),
            })
    }

    /// `decisive` as soon as an outcome is that; else unknown if one was; else the opposite.
    #[inline]
    pub fn settle(outcomes: impl Iterator<Item = Option<bool>>, decisive: bool) -> Option<bool> {
        let mut result = Some(!decisive);
        for outcome in outcomes {
            match outcome {
                Some(value) if value == decisive => return outcome,
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    /// One term's outcome for `caller`. `None` if it depends on the call or on an absent value, and
    /// for `not`, `and` and `or`, which are no terms.
    pub fn evaluate_term(&self, caller: Caller<'_>) -> Option<bool> {
        match self {
            Self::PermitAll => Some(true),
            Self::Const(value) => Some(*value),
            Self::AnyOf(names) => Some(names.iter().any(|name| caller.who.has_authority(name))),
            Self::Is(test) => Some(test.accepts(login_of(caller.who))),
            Self::Proof(_) if caller.who.is_anonymous() => None,
            Self::Proof(proof) => proof.is_given(caller.who.credentials()),
            Self::Address(range) => caller.address.map(|address| range.contains(address)),
            Self::Compare(Operand::Call(_), ..) => None,
            Self::Compare(left, operator, Operand::Null) => {
                Some(left.value(caller.who).is_none() == (*operator == Operator::Eq))
            }
            Self::Compare(left, operator, right) => left
                .value(caller.who)?
                .compare(*operator, right.value(caller.who)?),
            _ => None,
        }
    }
}

impl Operand {
    fn value<'a>(&'a self, who: &'a Authentication) -> Option<Value<'a>> {
        match self {
            Self::Null | Self::Call(_) | Self::Lent(_) => None,
            Self::Flag(flag) => Some(Value::Flag(*flag)),
            Self::Integer(number) => Some(Value::Integer(*number)),
            Self::Float(number) => Some(Value::Float(*number)),
            Self::Text(text) => Some(Value::Text(text)),
            Self::Caller(field) => field.read(who),
        }
    }
}
