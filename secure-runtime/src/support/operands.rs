//! The values of a call, as rules compare them. `None` is an absent value, or an unknown outcome.
//!
//! Where an inherent method and a trait's have one name, rustc picks the inherent one if the type
//! fits it. That is how the generated code chooses by type.

use std::any::Any;
use std::borrow::Borrow;
use std::ops::Deref;

use secure_core::__private::{Field, Operator, Value};

use crate::{HasPermission, SecurityContext};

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
pub trait RealText {
    fn as_str(&self) -> &str;
}

#[diagnostic::do_not_recommend]
impl<T: Deref<Target: Borrow<str>> + ?Sized> RealText for T {
    #[inline]
    fn as_str(&self) -> &str {
        (**self).borrow()
    }
}

/// A value that is ordered against a text.
#[derive(Debug)]
pub struct Ordered<'a, T: ?Sized>(pub Option<&'a T>);

impl<'a> Ordered<'a, str> {
    #[inline]
    pub fn text(self) -> Option<Value<'a>> {
        self.0.map(Value::Text)
    }
}

pub trait NotStr<'a, T: ?Sized> {
    fn text(self) -> Option<Value<'a>>
    where
        T: RealText;
}

impl<'a, T: ?Sized> NotStr<'a, T> for Ordered<'a, T> {
    #[inline]
    fn text(self) -> Option<Value<'a>>
    where
        T: RealText,
    {
        self.0.map(|value| Value::Text(value.as_str()))
    }
}

#[diagnostic::on_unimplemented(
    message = "the rule compares a `{Self}` with a number",
    label = "in this rule",
    note = "compare one of its fields, or use a predicate"
)]
pub trait Number {
    fn number(&self) -> Option<Value<'static>>;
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

#[inline]
pub fn text<T: Text + ?Sized>(value: Option<&T>) -> Option<Value<'_>> {
    value.map(|value| Value::Text(value.text()))
}

#[inline]
pub fn number<T: Number + ?Sized>(value: Option<&T>) -> Option<Value<'static>> {
    value?.number()
}

#[inline]
pub fn flag<T: Flag + ?Sized>(value: Option<&T>) -> Option<Value<'static>> {
    value.map(|value| Value::Flag(value.flag()))
}

/// A property of the caller, to compare with a value of the call. All visitors share one name, so
/// it owns nothing and tells nobody apart.
#[inline]
pub fn property(field: Field, context: &SecurityContext) -> Option<Value<'_>> {
    let who = context.authentication();
    field
        .read(who)
        .filter(|_| !(field == Field::Principal && who.is_anonymous()))
}

/// A text of the caller's, to pass on or to look up.
#[inline]
pub fn text_property(field: Field, context: &SecurityContext) -> Option<&str> {
    match property(field, context)? {
        Value::Text(text) => Some(text),
        _ => None,
    }
}

#[inline]
pub fn flag_property(field: Field, context: &SecurityContext) -> Option<&'static bool> {
    match property(field, context)? {
        Value::Flag(flag) => Some(if flag { &true } else { &false }),
        _ => None,
    }
}

#[inline]
pub fn principal<T: Any>(context: &SecurityContext) -> Option<&T> {
    context.authentication().principal()
}

#[inline]
pub fn compare(a: Option<Value<'_>>, operator: Operator, b: Option<Value<'_>>) -> Option<bool> {
    a?.compare(operator, b?)
}

#[inline]
pub fn permission<T: HasPermission + ?Sized>(
    target: Option<&T>,
    context: &SecurityContext,
    name: &str,
) -> Option<bool> {
    target.map(|target| target.has_permission(context.authentication(), name))
}

/// Two values of the call. Numbers of any two types compare by value, and all else by its traits.
#[derive(Debug)]
pub struct Pair<'a, A: ?Sized, B: ?Sized>(pub Option<&'a A>, pub Option<&'a B>);

impl<A: Number, B: Number> Pair<'_, A, B> {
    #[inline]
    pub fn equate(self, operator: Operator) -> Option<bool> {
        self.order(operator)
    }

    #[inline]
    pub fn order(self, operator: Operator) -> Option<bool> {
        // Neither is a fraction that the rule spells, so neither is rounded.
        let exact = |value| match value {
            Value::Single(value) => Value::Float(value.into()),
            other => other,
        };
        compare(
            number(self.0).map(exact),
            operator,
            number(self.1).map(exact),
        )
    }
}

pub trait NotNumbers<A: ?Sized, B: ?Sized> {
    fn equate(self, operator: Operator) -> Option<bool>
    where
        A: PartialEq<B>;

    fn order(self, operator: Operator) -> Option<bool>
    where
        A: PartialOrd<B>;
}

impl<A: ?Sized, B: ?Sized> NotNumbers<A, B> for Pair<'_, A, B> {
    #[inline]
    fn equate(self, operator: Operator) -> Option<bool>
    where
        A: PartialEq<B>,
    {
        Some((self.0? == self.1?) == (operator == Operator::Eq))
    }

    #[inline]
    fn order(self, operator: Operator) -> Option<bool>
    where
        A: PartialOrd<B>,
    {
        Some(operator.accepts(self.0?.partial_cmp(self.1?)?))
    }
}
