//! The values that a term reads.

use std::fmt::{self, Display, Formatter};
use std::iter::once;
use std::ops::Range;

use super::field::{CREDENTIALS, Field};
use super::syntax::{joined, quoted};
use super::value::Value;
use crate::Authentication;

/// One side of a comparison, or an argument of a predicate or a method.
#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    /// `null`. The parser makes a term of its own of that, so no term has it.
    Null,
    /// `true` or `false`.
    Flag(bool),
    /// A whole number.
    Integer(i128),
    /// A finite number with a fraction.
    Float(f64),
    /// A quoted text.
    Text(String),
    /// The caller's name, or one of their credentials.
    Property(Field),
    /// A value of one of the application's types.
    Path(ValuePath),
    /// `&mut #argument`, for a predicate.
    Mutable(ValuePath),
}

/// `#order.customer.name`, `principal.rank_in(#org)`, `Rank::Admin` and the like.
#[derive(Clone, Debug, PartialEq)]
pub struct ValuePath {
    /// Where the path starts.
    pub root: Root,
    /// What follows it.
    pub steps: Vec<Step>,
    /// The bytes of the root in the rule.
    pub at: Range<usize>,
}

/// A field, a tuple index or a call of a method.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// What follows the dot.
    pub name: String,
    /// `None` unless it is a method.
    pub arguments: Option<Vec<Operand>>,
}

/// The start of a [`ValuePath`].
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
    Item(Vec<String>),
    /// The element of an `any` or an `all`, by the name that its closure gives it.
    Variable(String),
}

impl Operand {
    /// Its path, if it has one.
    pub fn path(&self) -> Option<&ValuePath> {
        let (Self::Path(path) | Self::Mutable(path)) = self else {
            return None;
        };
        Some(path)
    }

    /// The property of the caller that it is, if it is one.
    pub fn property(&self) -> Option<Field> {
        let Self::Property(field) = self else {
            return None;
        };
        Some(*field)
    }

    /// The Rust item that it starts at, if it does.
    pub fn item(&self) -> Option<&[String]> {
        let Root::Item(path) = &self.path()?.root else {
            return None;
        };
        Some(path)
    }

    /// Whether it is `true`, `false` or such a property.
    pub fn is_flag(&self) -> bool {
        matches!(self, Self::Flag(_)) || self.property().is_some_and(Field::is_flag)
    }

    /// Whether it is a number that the rule spells.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Float(_))
    }

    /// Whether it is the same for every caller and every call.
    pub fn is_constant(&self) -> bool {
        match self.path() {
            Some(path) => self.item().is_some() && !path.calls_method(),
            None => self.property().is_none(),
        }
    }

    /// This one, and those in the arguments of its methods.
    pub fn with_nested(&self) -> Vec<&Self> {
        let arguments = self.path().into_iter().flat_map(ValuePath::arguments);
        Vec::from_iter(once(self).chain(arguments.flat_map(Self::with_nested)))
    }

    /// Gives each element that it reads, in the arguments of its methods too, the name that `rename` has for it.
    pub(super) fn rename_variables(&mut self, rename: &impl Fn(&str) -> String) {
        if let Self::Path(path) = self {
            if let Root::Variable(name) = &mut path.root {
                *name = rename(name);
            }
            let arguments =
                (path.steps.iter_mut()).flat_map(|step| step.arguments.iter_mut().flatten());
            arguments.for_each(|argument| argument.rename_variables(rename));
        }
    }

    /// `None` if it is absent, or of one of the application's types.
    pub(super) fn value<'a>(&'a self, who: &'a Authentication) -> Option<Value<'a>> {
        match self {
            Self::Null | Self::Path(_) | Self::Mutable(_) => None,
            Self::Flag(flag) => Some(Value::Flag(*flag)),
            Self::Integer(number) => Some(Value::Integer(*number)),
            Self::Float(number) => Some(Value::Float(*number)),
            Self::Text(text) => Some(Value::Text(text)),
            Self::Property(field) => field.read(who),
        }
    }
}

impl ValuePath {
    /// The name of the argument that it starts at, if it does.
    pub fn argument(&self) -> Option<&str> {
        let Root::Argument(name) = &self.root else {
            return None;
        };
        Some(name)
    }

    /// The arguments of its methods.
    pub fn arguments(&self) -> impl Iterator<Item = &Operand> {
        (self.steps.iter()).flat_map(|step| step.arguments.iter().flatten())
    }

    /// The text of its root and its first `steps`.
    pub fn up_to(&self, steps: usize) -> String {
        let mut start = self.clone();
        start.steps.truncate(steps);
        start.to_string()
    }

    /// Whether a step is a method, and no field.
    pub fn calls_method(&self) -> bool {
        self.steps.iter().any(|step| step.arguments.is_some())
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Flag(flag) => flag.fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Float(number) if number.fract() == 0.0 => write!(f, "{number}.0"),
            Self::Float(number) => number.fmt(f),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Property(field) => match CREDENTIALS.iter().find(|(_, known)| known == field) {
                Some((name, _)) => write!(f, "credentials.{name}"),
                None => f.write_str("authentication.name"),
            },
            Self::Path(path) => path.fmt(f),
            Self::Mutable(path) => write!(f, "&mut {path}"),
        }
    }
}

impl Display for ValuePath {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.root {
            Root::Argument(name) => write!(f, "#{name}")?,
            Root::Returned => f.write_str("returnObject")?,
            Root::Element => f.write_str("filterObject")?,
            Root::Principal => f.write_str("principal")?,
            Root::Variable(name) => f.write_str(name)?,
            Root::Item(path) => f.write_str(&path.join("::"))?,
        }
        (self.steps.iter()).try_for_each(|step| match &step.arguments {
            Some(arguments) => write!(f, ".{}({})", step.name, joined(arguments, ", ")),
            None => write!(f, ".{}", step.name),
        })
    }
}
