//! `== null` and `!= null`, which must never call a value present that they could not see into.
//!
//! Each `look` goes one layer in: the inherent one through an `Option` or a standard pointer, else
//! `ByDeref`'s through a wrapper such as an extractor, else `ByNothing`'s, which stays.

#![allow(clippy::wrong_self_convention, reason = "as the inherent method")]

use std::any::type_name;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::marker::PhantomData;
use std::ops::Deref;

use super::layers::Layer;
use super::operands::Number;

/// The value is held as it is, so it may be a type of the user's that hides an `Option`.
#[derive(Debug)]
pub struct Bare;

/// An `Option` or a pointer was on the way, and the question is about that.
#[derive(Debug)]
pub struct Wrapped;

#[derive(Debug)]
pub struct Probe<'a, T: ?Sized, Holding> {
    value: Option<&'a T>,
    saw_option: bool,
    /// Whether the last look found no further layer.
    is_innermost: bool,
    holding: PhantomData<Holding>,
}

impl<'a, T: ?Sized> Probe<'a, T, Bare> {
    #[inline]
    pub fn of(value: &'a T) -> Self {
        Probe {
            value: Some(value),
            saw_option: false,
            is_innermost: false,
            holding: PhantomData,
        }
    }

    #[inline]
    pub fn of_struct(value: &'a T) -> Probe<'a, T, Wrapped> {
        Self::of(value).to(Some(value))
    }
}

impl<'a, T: ?Sized, Holding> Probe<'a, T, Holding> {
    #[inline]
    fn to<U: ?Sized, Next>(&self, value: Option<&'a U>) -> Probe<'a, U, Next> {
        Probe {
            value,
            saw_option: self.saw_option,
            is_innermost: false,
            holding: PhantomData,
        }
    }

    #[inline]
    pub fn is_absent(&self) -> bool {
        self.value.is_none()
    }
}

impl<'a, T: Layer + ?Sized, Holding> Probe<'a, T, Holding> {
    #[inline]
    pub fn look(mut self) -> Probe<'a, T::Inner, Wrapped> {
        self.saw_option |= T::IS_OPTION;
        self.to(self.value.and_then(T::inner))
    }
}

pub trait ByDeref<'a, T: Deref + ?Sized, Holding> {
    fn look(self) -> Probe<'a, T::Target, Holding>;
}

impl<'a, T: Deref + ?Sized, Holding> ByDeref<'a, T, Holding> for Probe<'a, T, Holding> {
    #[inline]
    fn look(self) -> Probe<'a, T::Target, Holding> {
        self.to(self.value.map(T::deref))
    }
}

pub trait ByNothing<'a, T: ?Sized, Holding> {
    fn look(self) -> Probe<'a, T, Holding>;
}

impl<'a, T: ?Sized, Holding> ByNothing<'a, T, Holding> for &Probe<'a, T, Holding> {
    #[inline]
    fn look(self) -> Probe<'a, T, Holding> {
        Probe {
            is_innermost: true,
            ..self.to(self.value)
        }
    }
}

impl<T: Default + PartialEq> Probe<'_, T, Wrapped> {
    /// These hold nothing exactly when they equal their default.
    #[inline]
    pub fn is_present(self) -> bool {
        let name = type_name::<T>();
        if !self.saw_option
            && (name == "serde_json::value::Value" || name.starts_with("std::sync::once_lock::"))
        {
            return self.value.is_some_and(|value| *value != T::default());
        }
        Opaque::is_present(self)
    }
}

pub trait Opaque {
    fn is_present(self) -> bool;
}

impl<T: ?Sized> Opaque for Probe<'_, T, Wrapped> {
    #[inline]
    fn is_present(self) -> bool {
        self.value.is_some()
            && self.is_innermost
            && (self.saw_option || !may_be_empty(type_name::<T>()))
    }
}

/// A plain reference is accepted whatever it points to, a generic `T` included. Only the type's
/// name is left to tell that this may hold nothing, and then the outcome is unknown.
#[inline]
fn may_be_empty(name: &str) -> bool {
    const LISTS: [&str; 3] = ["[", "std::collections::", "alloc::collections::"];
    const HOLLOW: &str = "Option< Result< OnceLock< OnceCell< Weak< MaybeUndefined<";
    name == "serde_json::value::Value"
        || (name.ends_with('>')
            && !LISTS.iter().any(|list| name.starts_with(list))
            && HOLLOW.split(' ').any(|hollow| name.contains(hollow)))
}

#[diagnostic::on_unimplemented(
    message = "the rule cannot tell whether a `{Self}` is null",
    label = "in this rule",
    note = "it looks through `Option`, pointers and `Deref`, and found no `Option`",
    note = "name the field that holds the `Option`, as in `#value.0 != null`, or use a predicate"
)]
pub trait NeverNull {}

#[diagnostic::do_not_recommend]
impl<T: Number> NeverNull for T {}

macro_rules! never_null {
    ($([$($generics:tt)*] $plain:ty;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> NeverNull for $plain {}
    )+};
}

never_null! {
    [] bool;
    [] char;
    [] str;
    [] std::path::Path;
    [] std::net::IpAddr;
    [T] [T];
    [T, const N: usize] [T; N];
    [T] VecDeque<T>;
    [T] BTreeSet<T>;
    [T, S] HashSet<T, S>;
    [K, V] BTreeMap<K, V>;
    [K, V, S] HashMap<K, V, S>;
}

pub trait Undecided<T: ?Sized> {
    fn is_present(self) -> bool
    where
        T: NeverNull;
}

impl<T: ?Sized> Undecided<T> for Probe<'_, T, Bare> {
    #[inline]
    fn is_present(self) -> bool {
        self.value.is_some()
    }
}
