//! The kinds of term. Each has a file, which says how it is read, printed and decided.

mod address;
mod authority;
mod comparison;
mod constant;
mod login;
mod membership;
mod null_test;
mod permission;
mod predicate;
mod proof;
mod quantifier;

use std::collections::BTreeSet;
use std::fmt;
use std::net::IpAddr;
use std::ops::{Deref, DerefMut};

pub use address::Address;
pub use authority::{Authority, Needed, Prefix};
pub use comparison::Comparison;
pub use constant::Constant;
pub use login::LoginTest;
pub use membership::Membership;
pub use null_test::NullTest;
pub use permission::Permission;
pub use predicate::Predicate;
pub use proof::Proof;
pub use quantifier::{Elements, Quantifier};

use super::call::Call;
use super::logic::Connective;
use super::operand::Operand;
use super::syntax::{Tree, joined};
use crate::authentication::Login;
use crate::{Authentication, ParseError};

/// A rule as it is written.
pub type Syntax = Tree<Kind>;

/// A built-in function: its name, an example of its use, and what reads a call of it.
pub(super) type Function = (&'static str, &'static str, fn(&Call<'_>) -> Parsed);

/// What the parser has read, or why it could not.
pub(super) type Parsed = Result<Syntax, ParseError>;

pub(super) fn functions() -> impl Iterator<Item = &'static Function> {
    let of_each_kind = [
        authority::FUNCTIONS,
        proof::FUNCTIONS,
        address::FUNCTIONS,
        permission::FUNCTIONS,
        login::FUNCTIONS,
        constant::FUNCTIONS,
    ];
    of_each_kind.into_iter().flatten()
}

macro_rules! kinds {
    ($($kind:ident)+) => {
        /// What a term says. It dereferences to its `Meaning`.
        #[derive(Clone, Debug, PartialEq)]
        #[allow(missing_docs, reason = "each is its namesake")]
        pub enum Kind {
            $($kind($kind),)+
        }

        $(impl From<$kind> for Kind {
            fn from(term: $kind) -> Self {
                Self::$kind(term)
            }
        })+

        impl Deref for Kind {
            type Target = dyn Meaning;

            fn deref(&self) -> &Self::Target {
                match self { $(Self::$kind(term) => term,)+ }
            }
        }

        impl DerefMut for Kind {
            fn deref_mut(&mut self) -> &mut Self::Target {
                match self { $(Self::$kind(term) => term,)+ }
            }
        }
    };
}

kinds!(Address Authority Comparison Constant LoginTest Membership Needed NullTest Permission Predicate Proof Quantifier);

/// What each kind of term tells its readers. The defaults say nothing, and so let nobody in.
pub trait Meaning: fmt::Display {
    /// What it reads besides its operands.
    fn inputs(&self) -> &'static [Input] {
        &[]
    }

    /// The values that it reads, in the order of the text.
    fn operands(&self) -> Vec<&Operand> {
        Vec::new()
    }

    /// The same, for a named rule's arguments to be put in.
    fn operands_mut(&mut self) -> Vec<&mut Operand> {
        Vec::new()
    }

    /// The Rust function or role that it names.
    fn item(&self) -> Option<&[String]> {
        None
    }

    /// Its outcome, unless that depends on an absent value or on the application's types.
    fn decide(&self, _: Caller<'_>) -> Option<bool> {
        None
    }

    /// For whom it is true, if it is false for everybody else.
    fn callers(&self) -> Option<Callers> {
        None
    }

    /// Its outcome if its first operand is absent.
    fn if_absent(&self) -> Option<bool> {
        None
    }

    /// The outcome by which it says only who the caller is not.
    fn shuts_out(&self) -> Option<bool> {
        None
    }

    /// How it is written under a `not`.
    fn negation(&self) -> String {
        format!("!{self}")
    }
}

/// The one standard spelling, which reads back to the same meaning.
impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let under_and = |part: &Self| match part {
            Self::Join(Connective::Or, _) => format!("({part})"),
            Self::Join(Connective::And, _) | Self::Not(_) | Self::Term(..) => part.to_string(),
        };
        f.write_str(&match self {
            Self::Term(term, _) => term.to_string(),
            Self::Not(inner) => match (&**inner, inner.to_string()) {
                (Self::Term(term, _), _) => term.negation(),
                (Self::Not(_), text) if text.starts_with('!') => format!("!{text}"),
                (Self::Not(_) | Self::Join(..), text) => format!("!({text})"),
            },
            Self::Join(Connective::Or, parts) => joined(parts, " or "),
            Self::Join(Connective::And, parts) => joined(parts.iter().map(under_and), " and "),
        })
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

/// What the outcome of a term can depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    /// The caller's name, login, authorities or credentials.
    Caller,
    /// Where they call from.
    Address,
    /// The application's own user.
    Principal,
    /// A constant, a static or a variant.
    Item,
    /// An argument, the result or `filterObject`.
    Call,
    /// A function of the application's, which gets the caller.
    Code,
    /// A future.
    Await,
    /// The elements of an `any` or an `all`.
    Element,
    /// The database.
    Table,
}

/// All that a rule knows apart from the call.
#[derive(Clone, Copy, Debug)]
pub struct Caller<'a> {
    /// Who is calling.
    pub who: &'a Authentication,
    /// From where.
    pub address: Option<IpAddr>,
}

/// The callers who hold one of the authorities, or logged in in one of the ways.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "said above")]
pub struct Callers {
    pub authorities: BTreeSet<String>,
    pub logins: BTreeSet<Login>,
}

impl Callers {
    /// Those of either.
    pub fn or(mut self, other: Self) -> Self {
        self.authorities.extend(other.authorities);
        self.logins.extend(other.logins);
        self
    }

    fn logged_in_as(accepts: impl Fn(Login) -> bool) -> Option<Self> {
        let mut callers = Self::default();
        (callers.logins).extend(Login::ALL.into_iter().filter(|login| accepts(*login)));
        Some(callers)
    }
}

impl Kind {
    /// Its outcome for all who logged in in this way, if nothing else matters to it.
    pub(crate) fn for_login(&self, login: Login) -> Option<bool> {
        let callers = self.callers().filter(|set| set.authorities.is_empty())?;
        Some(callers.logins.contains(&login))
    }
}
