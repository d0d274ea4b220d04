use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Range;

use super::Field;
use crate::IpRange;
use crate::authentication::Login;

/// A parsed rule.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// `permitAll`, the only rule that needs no context when it stands alone.
    PermitAll,
    /// `true`, `false` or `denyAll`.
    Const(bool),
    /// The caller holds one of these authorities.
    AnyOf(Vec<String>),
    /// The caller logged in in this way.
    Is(LoginTest),
    /// `hasIpAddress`.
    Address(IpRange),
    /// A comparison. A flag on its own is a comparison with `true`.
    Compare(Operand, Operator, Operand),
    /// `@name(..)`.
    Predicate(Predicate),
    /// `hasPermission(target, 'permission')`.
    Permission(CallPath, String),
    /// The opposite.
    Not(Box<Expr>),
    /// All of them.
    And(Vec<Expr>),
    /// One of them.
    Or(Vec<Expr>),
}

/// A question about how the caller logged in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoginTest {
    /// `isAnonymous()`.
    Anonymous,
    /// `isRememberMe()`.
    RememberMe,
    /// `isAuthenticated()`.
    Authenticated,
    /// `isFullyAuthenticated()`.
    FullyAuthenticated,
}

impl LoginTest {
    /// The answer for this kind of login.
    pub fn accepts(self, login: Login) -> bool {
        match self {
            Self::Anonymous => login == Login::Anonymous,
            Self::RememberMe => login == Login::Remembered,
            Self::Authenticated => login != Login::Anonymous,
            Self::FullyAuthenticated => login == Login::Full,
        }
    }
}

/// One side of a comparison, or an argument of a predicate.
#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    /// `null`. The parser puts it on the right.
    Null,
    /// `true` or `false`.
    Flag(bool),
    /// A whole number.
    Integer(i128),
    /// A finite number with a fraction.
    Float(f64),
    /// A quoted text.
    Text(String),
    /// A property of the caller.
    Caller(Field),
    /// A value of the call.
    Call(CallPath),
}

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

    /// Whether it is `==` or `!=`.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Eq | Self::Ne)
    }
}

/// `#order.customer.name`, `returnObject.owner` and the like.
#[derive(Clone, Debug, PartialEq)]
pub struct CallPath {
    /// Where the path starts.
    pub root: Root,
    /// The field names or tuple indices after it.
    pub fields: Vec<String>,
    /// The bytes of the root in the rule.
    pub at: Range<usize>,
}

/// The start of a [`CallPath`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Root {
    /// `#name`, including `#self`.
    Argument(String),
    /// `returnObject`.
    Returned,
    /// `filterObject`.
    Element,
}

/// `@owns(#id)`, `@policy::owns(#id)` or `@self.acl.may_edit(#id).await`.
#[derive(Clone, Debug, PartialEq)]
pub struct Predicate {
    /// The value whose method is called, if it is one.
    pub receiver: Option<CallPath>,
    /// The function's path, or the method's name.
    pub path: Vec<String>,
    /// What follows the caller in the call.
    pub arguments: Vec<Operand>,
    /// The bytes of `.await`, if it is there.
    pub awaited: Option<Range<usize>>,
}

impl Expr {
    fn children(&self) -> &[Expr] {
        match self {
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::And(terms) | Self::Or(terms) => terms,
            _ => &[],
        }
    }

    /// This node and all below it, in the order of the text.
    pub fn nodes(&self) -> Vec<&Expr> {
        let mut nodes = vec![self];
        nodes.extend(self.children().iter().flat_map(Self::nodes));
        nodes
    }

    /// Each term, and the outcome of it that speaks for the caller: false under a `not`.
    pub(crate) fn terms(&self) -> Vec<(&Expr, bool)> {
        match self {
            Self::Not(inner) => Vec::from_iter(
                inner
                    .terms()
                    .into_iter()
                    .map(|(term, wanted)| (term, !wanted)),
            ),
            Self::And(terms) | Self::Or(terms) => terms.iter().flat_map(Self::terms).collect(),
            term => vec![(term, true)],
        }
    }

    /// Whether the rule can hold, given whether each term can have an outcome.
    pub(crate) fn may_hold(&self, may_be: &impl Fn(&Expr, bool) -> bool) -> bool {
        self.may_come_out(true, may_be)
    }

    fn may_come_out(&self, wanted: bool, may_be: &impl Fn(&Expr, bool) -> bool) -> bool {
        let mut parts = self
            .children()
            .iter()
            .map(|part| part.may_come_out(wanted, may_be));
        match (self, wanted) {
            (Self::Not(inner), _) => inner.may_come_out(!wanted, may_be),
            (Self::And(_), true) | (Self::Or(_), false) => parts.all(|may| may),
            (Self::And(_) | Self::Or(_), _) => parts.any(|may| may),
            (term, _) => may_be(term, wanted),
        }
    }

    /// Every value of the call that this node itself reads.
    pub fn call_paths(&self) -> Vec<&CallPath> {
        fn path(operand: &Operand) -> Option<&CallPath> {
            match operand {
                Operand::Call(path) => Some(path),
                _ => None,
            }
        }
        match self {
            Self::Compare(left, _, right) => [left, right].into_iter().filter_map(path).collect(),
            Self::Predicate(call) => {
                let arguments = call.arguments.iter().filter_map(path);
                call.receiver.iter().chain(arguments).collect()
            }
            Self::Permission(target, _) => vec![target],
            _ => Vec::new(),
        }
    }

    /// Whether deciding takes more than the caller, so that the rule must be compiled to Rust.
    pub fn sees_call(&self) -> bool {
        matches!(self, Self::Predicate(_))
            || !self.call_paths().is_empty()
            || self.children().iter().any(Self::sees_call)
    }

    /// The largest parts that need only the caller. Generated code refers to them by index.
    pub fn caller_parts(&self) -> Vec<&Expr> {
        if self.sees_call() {
            let children = self.children().iter();
            children.flat_map(Self::caller_parts).collect()
        } else {
            vec![self]
        }
    }

    /// Every authority that the rule names.
    pub fn authorities(&self) -> BTreeSet<&str> {
        let names = self.nodes().into_iter().flat_map(|node| match node {
            Self::AnyOf(names) => names.as_slice(),
            _ => &[],
        });
        names.map(String::as_str).collect()
    }
}
