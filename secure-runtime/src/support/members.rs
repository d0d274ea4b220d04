//! `value in collection`, and the elements of an `any` or an `all`.

use std::borrow::Borrow;
use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};

use secure_core::__private::Value;

use super::operands::Number;
use crate::outcome::Outcome;

#[diagnostic::on_unimplemented(
    message = "`in` cannot look into a `{Self}`",
    label = "in this rule",
    note = "it takes a slice, an array, a `Vec` or a set, or a list in braces",
    note = "for a map, call a method: `principal.ranks.contains_key(#org)`"
)]
pub trait Members<'a> {
    type Member: 'a;

    fn members(&'a self) -> impl Iterator<Item = &'a Self::Member>;
}

#[diagnostic::do_not_recommend]
impl<'a, T: 'a, C: ?Sized + 'a> Members<'a> for C
where
    &'a C: IntoIterator<Item = &'a T>,
{
    type Member = T;

    #[inline]
    fn members(&'a self) -> impl Iterator<Item = &'a T> {
        self.into_iter()
    }
}

#[diagnostic::on_unimplemented(
    message = "`any` and `all` cannot go through a `{Self}`",
    label = "in this rule",
    note = "they take a slice, an array, a `Vec`, a set or a map, or a method that returns one",
    note = "for a table, name its type: `Share::any(|s| ..)`"
)]
pub trait Collection<'a> {
    type Elements: Iterator;

    fn elements(&'a self) -> Self::Elements;
}

#[diagnostic::do_not_recommend]
impl<'a, C: ?Sized + 'a> Collection<'a> for C
where
    &'a C: IntoIterator,
{
    type Elements = <&'a C as IntoIterator>::IntoIter;

    #[inline]
    fn elements(&'a self) -> Self::Elements {
        self.into_iter()
    }
}

/// Whether a member `is_it`. If none is, but one is absent, that is unknown.
#[inline]
pub fn any_member<'a, C: Members<'a> + ?Sized>(
    collection: &'a C,
    mut is_it: impl FnMut(&'a C::Member) -> Outcome,
) -> Outcome {
    let mut is_false = true;
    let is_true = collection.members().any(|member| {
        let outcome = is_it(member);
        is_false &= outcome.is(false);
        outcome.is(true)
    });
    Outcome::either(is_true, is_false)
}

/// A value and a collection. `find` is [`any_member`], unless a set can look the value up.
#[derive(Debug)]
pub struct Sought<'a, Q: ?Sized, C: ?Sized> {
    pub value: &'a Q,
    pub among: &'a C,
}

impl<'a, Q: Hash + Eq + ?Sized, T: Borrow<Q> + Hash + Eq, S: BuildHasher>
    Sought<'a, Q, HashSet<T, S>>
{
    #[inline]
    pub fn find(self, _: impl FnMut(&'a T) -> Outcome) -> Outcome {
        Outcome::of(Some(self.among.contains(self.value)))
    }
}

impl<'a, Q: Ord + ?Sized, T: Borrow<Q> + Ord> Sought<'a, Q, BTreeSet<T>> {
    #[inline]
    pub fn find(self, _: impl FnMut(&'a T) -> Outcome) -> Outcome {
        Outcome::of(Some(self.among.contains(self.value)))
    }
}

pub trait Search<'a, C: ?Sized + 'a>: Sized {
    /// `None` if the value is absent.
    fn haystack(self) -> Option<&'a C>;

    #[inline]
    fn find(self, is_it: impl FnMut(&'a C::Member) -> Outcome) -> Outcome
    where
        C: Members<'a>,
    {
        (self.haystack()).map_or(Outcome::UNKNOWN, |all| any_member(all, is_it))
    }
}

impl<'a, Q: Number, C: ?Sized> Search<'a, C> for Sought<'a, Q, C> {
    /// A NaN is absent, also where there is no member to compare it with.
    #[inline]
    fn haystack(self) -> Option<&'a C> {
        let is_nan = matches!(self.value.exact(), Some(Value::Float(it)) if it.is_nan());
        (!is_nan).then_some(self.among)
    }
}

impl<'a, Q: ?Sized, C: ?Sized> Search<'a, C> for &Sought<'a, Q, C> {
    #[inline]
    fn haystack(self) -> Option<&'a C> {
        Some(self.among)
    }
}
