use std::ops::Range;

use super::{Field, Operator, Proof};
use crate::IpRange;
use crate::authentication::Login;
use crate::authority::role_authority;

/// A parsed rule.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// `permitAll`, the only rule that needs no context when it stands alone.
    PermitAll,
    /// `true`, `false` or `denyAll`.
    Const(bool),
    /// The caller holds one of these authorities.
    AnyOf(Vec<String>),
    /// `hasRole(Role::Admin)`, before the name is looked up and it becomes an [`AnyOf`](Self::AnyOf).
    Held(Held),
    /// The caller logged in in this way.
    Is(LoginTest),
    /// `hasFactor`, `hasAcr` or `loggedInWithin`.
    Proof(Proof),
    /// `hasIpAddress`.
    Address(IpRange),
    /// A comparison. A flag on its own is a comparison with `true`.
    Compare(Operand, Operator, Operand),
    /// `value in collection`. A `{..}` list is read as comparisons instead.
    In(Operand, CallPath),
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

/// A role or an authority that a Rust path names.
#[derive(Clone, Debug, PartialEq)]
pub struct Held {
    /// A variant or a constant.
    pub path: Vec<String>,
    /// Whether `ROLE_` goes before the name.
    pub is_role: bool,
}

impl Held {
    /// The term, given the text that the path stands for.
    pub fn named(&self, name: &str) -> Expr {
        let authority = if self.is_role {
            role_authority(name)
        } else {
            name.into()
        };
        Expr::AnyOf(vec![authority.into_owned()])
    }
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
    /// A value of one of the application's types.
    Call(CallPath),
    /// `&mut #argument`, for a predicate.
    Lent(CallPath),
}

impl Operand {
    /// Its path, if it has one.
    pub fn path(&self) -> Option<&CallPath> {
        match self {
            Self::Call(path) | Self::Lent(path) => Some(path),
            _ => None,
        }
    }

    /// Whether it is the same for every caller and every call.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Call(path) => {
                matches!(path.root, Root::Value(_))
                    && path.steps.iter().all(|step| step.arguments.is_none())
            }
            other => !matches!(other, Self::Caller(_) | Self::Lent(_)),
        }
    }
}

/// `#order.customer.name`, `principal.rank_in(#org)`, `Rank::Admin` and the like.
#[derive(Clone, Debug, PartialEq)]
pub struct CallPath {
    /// Where the path starts.
    pub root: Root,
    /// What follows it.
    pub steps: Vec<Step>,
    /// The bytes of the root in the rule.
    pub at: Range<usize>,
}

impl CallPath {
    /// The arguments of its methods.
    pub fn arguments(&self) -> impl Iterator<Item = &Operand> {
        self.steps
            .iter()
            .flat_map(|step| step.arguments.iter().flatten())
    }

    /// This path, and those in the arguments of its methods.
    pub(super) fn with_nested(&self) -> Vec<&Self> {
        let nested = self
            .arguments()
            .filter_map(Operand::path)
            .flat_map(Self::with_nested);
        std::iter::once(self).chain(nested).collect()
    }
}

/// A field, a tuple index or a call of a method.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// What follows the dot.
    pub name: String,
    /// `None` unless it is a method.
    pub arguments: Option<Vec<Operand>>,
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
    /// `principal`, before a dot: the application's own user.
    Principal,
    /// A variant, a constant or a static.
    Value(Vec<String>),
}

impl Root {
    /// Whether it takes a call to have it.
    pub fn is_of_call(&self) -> bool {
        !matches!(self, Self::Principal | Self::Value(_))
    }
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

pub(super) fn join(terms: Vec<Expr>, many: fn(Vec<Expr>) -> Expr) -> Expr {
    match <[Expr; 1]>::try_from(terms) {
        Ok([only]) => only,
        Err(terms) => many(terms),
    }
}
