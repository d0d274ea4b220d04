//! The values of a call, as rules compare them.

use std::borrow::Borrow;
use std::ops::Deref;

use secure_core::__private::{Field, Operator, Value};

use super::roles::Variant;
use crate::outcome::Outcome;
use crate::{Authentication, HasPermission};

#[diagnostic::on_unimplemented(
    message = "the rule compares a `{Self}` with a text",
    label = "in this rule",
    note = "compare one of its fields, implement `AsRef<str>` for it, or use a predicate",
    note = "`principal` alone is the caller's name; `principal.id` is a field of your own user"
)]
pub trait Text {
    fn text(&self) -> &str;
}

#[diagnostic::do_not_recommend]
impl<T: AsRef<str> + ?Sized> Text for T {
    #[inline]
    fn text(&self) -> &str {
        self.as_ref()
    }
}

#[diagnostic::on_unimplemented(
    message = "the rule would order a `{Self}` by the alphabet",
    label = "in this rule",
    note = "only a string has an order beside a text",
    note = "list the values that may pass, with `==` and `or`, or use a predicate"
)]
pub trait OrderedText {
    fn as_str(&self) -> &str;
}

#[diagnostic::do_not_recommend]
impl<T: Deref<Target: Borrow<str>> + ?Sized> OrderedText for T {
    #[inline]
    fn as_str(&self) -> &str {
        (**self).borrow()
    }
}

#[diagnostic::on_unimplemented(
    message = "the rule compares a `{Self}` with a text, which a slip in the spelling would make unequal",
    label = "in this rule",
    note = "compare it with a variant, as in `#role != Role::Admin`"
)]
pub trait IsText {}

/// A value that is compared with a text. A role may not be, and only a string has an order.
#[derive(Debug)]
pub struct AsText<'a, T: ?Sized>(pub &'a T);

impl<'a, T: Variant> AsText<'a, T> {
    pub fn equated(self) -> &'a T
    where
        T: IsText,
    {
        self.0
    }
}

impl<'a> AsText<'a, str> {
    #[inline]
    pub fn ordered(self) -> &'a str {
        self.0
    }
}

pub trait AnyText<'a, T: ?Sized + 'a>: Sized {
    fn equated(self) -> &'a T;

    #[inline]
    fn ordered(self) -> &'a str
    where
        T: OrderedText,
    {
        self.equated().as_str()
    }
}

impl<'a, T: ?Sized> AnyText<'a, T> for AsText<'a, T> {
    #[inline]
    fn equated(self) -> &'a T {
        self.0
    }
}

#[diagnostic::on_unimplemented(
    message = "the rule compares a `{Self}` with a number",
    label = "in this rule",
    note = "compare one of its fields, or use a predicate"
)]
pub trait Number {
    fn number(&self) -> Option<Value<'static>>;

    /// Beside another value, and no fraction that the rule spells, nothing is rounded to an `f32`.
    #[inline]
    fn exact(&self) -> Option<Value<'static>> {
        Some(match self.number()? {
            Value::Single(value) => Value::Float(value.into()),
            other => other,
        })
    }
}

macro_rules! numbers {
    ($variant:ident: $($number:ty)+) => {$(
        #[diagnostic::do_not_recommend]
        impl Number for $number {
            #[inline]
            fn number(&self) -> Option<Value<'static>> {
                (*self).try_into().ok().map(Value::$variant)
            }
        }
    )+};
}

numbers!(Integer: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
numbers!(Single: f32);
numbers!(Float: f64);

#[diagnostic::on_unimplemented(
    message = "the rule takes a `{Self}` for a `bool`",
    label = "in this rule",
    note = "compare it with something, as in `#value == 'x'` or `#value != null`"
)]
pub trait Flag {
    fn flag(&self) -> bool;
}

#[diagnostic::do_not_recommend]
impl Flag for bool {
    #[inline]
    fn flag(&self) -> bool {
        *self
    }
}

#[inline(always)]
fn compare(a: Option<Value<'_>>, operator: Operator, b: Option<Value<'_>>) -> Outcome {
    Outcome::of(a.zip(b).and_then(|(a, b)| a.compare(operator, b)))
}

#[inline]
pub fn text<T: Text + ?Sized>(value: &T, operator: Operator, other: Value<'_>) -> Outcome {
    compare(Some(Value::Text(value.text())), operator, Some(other))
}

#[inline]
pub fn number<T: Number + ?Sized>(value: &T, operator: Operator, other: Value<'_>) -> Outcome {
    compare(value.number(), operator, Some(other))
}

#[inline]
pub fn flag<T: Flag + ?Sized>(value: &T, operator: Operator, other: Value<'_>) -> Outcome {
    compare(Some(Value::Flag(value.flag())), operator, Some(other))
}

/// A property of the caller, to compare with a value of the call. All visitors share one name, so
/// it owns nothing and tells nobody apart.
#[inline]
pub fn property(field: Field, who: &Authentication) -> Option<Value<'_>> {
    (field.read(who)).filter(|_| !(field == Field::Principal && who.is_anonymous()))
}

/// A text of the caller's, to pass on or to look up.
#[inline]
pub fn text_property(field: Field, who: &Authentication) -> Option<&str> {
    match property(field, who)? {
        Value::Text(text) => Some(text),
        _ => None,
    }
}

#[inline]
pub fn flag_property(field: Field, who: &Authentication) -> Option<&'static bool> {
    match property(field, who)? {
        Value::Flag(flag) => Some(if flag { &true } else { &false }),
        _ => None,
    }
}

#[inline]
pub fn permission<T: HasPermission + ?Sized>(of: &T, who: &Authentication, name: &str) -> Outcome {
    Outcome::of(Some(of.has_permission(who, name)))
}

/// Whether the caller `holds` the role or authority of this name. A blank one is absent.
#[inline]
pub fn needed<T: Text + ?Sized>(
    name: &T,
    who: &Authentication,
    holds: fn(&Authentication, &str) -> bool,
) -> Outcome {
    let name = Some(name.text()).filter(|name| !name.trim().is_empty());
    Outcome::of(name.map(|name| holds(who, name)))
}

/// Two values of the call. Numbers of any two types compare by value, and all else by its traits.
#[derive(Debug)]
pub struct Pair<'a, A: ?Sized, B: ?Sized> {
    pub left: &'a A,
    pub right: &'a B,
}

impl<A: Number + ?Sized, B: Number + ?Sized> Pair<'_, A, B> {
    #[inline]
    pub fn equate(self, operator: Operator) -> Outcome {
        self.order(operator)
    }

    #[inline]
    pub fn order(self, operator: Operator) -> Outcome {
        compare(self.left.exact(), operator, self.right.exact())
    }
}

pub trait NotNumbers<A: ?Sized, B: ?Sized> {
    fn equate(self, operator: Operator) -> Outcome
    where
        A: PartialEq<B>;

    fn order(self, operator: Operator) -> Outcome
    where
        A: PartialOrd<B>;
}

impl<A: ?Sized, B: ?Sized> NotNumbers<A, B> for Pair<'_, A, B> {
    #[inline]
    fn equate(self, operator: Operator) -> Outcome
    where
        A: PartialEq<B>,
    {
        let is_equal = self.left == self.right;
        Outcome::of(Some(is_equal == (operator == Operator::Eq)))
    }

    #[inline]
    fn order(self, operator: Operator) -> Outcome
    where
        A: PartialOrd<B>,
    {
        Outcome::of((self.left.partial_cmp(self.right)).map(|order| operator.accepts(order)))
    }
}
