//! `value in collection`.

use std::borrow::Borrow;
use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};

use secure_core::__private::{Expr, Value};

use super::operands::Number;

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

/// Whether a member `is_it`. If none is, but one is absent, that is unknown.
#[inline]
pub fn any_member<'a, C: Members<'a> + ?Sized>(
    collection: &'a C,
    is_it: impl FnMut(&'a C::Member) -> Option<bool>,
) -> Option<bool> {
    Expr::settle(collection.members().map(is_it), true)
}

/// A value and a collection. `look_up` answers for a set that can find it without a search.
#[derive(Debug)]
pub struct Within<'a, Q: ?Sized, C: ?Sized>(pub &'a Q, pub &'a C);

impl<Q: Hash + Eq + ?Sized, T: Borrow<Q> + Hash + Eq, S: BuildHasher> Within<'_, Q, HashSet<T, S>> {
    #[inline]
    pub fn look_up(self) -> Option<bool> {
        Some(self.1.contains(self.0))
    }
}

impl<Q: Ord + ?Sized, T: Borrow<Q> + Ord> Within<'_, Q, BTreeSet<T>> {
    #[inline]
    pub fn look_up(self) -> Option<bool> {
        Some(self.1.contains(self.0))
    }
}

impl<Q: Number, C: ?Sized> Within<'_, Q, C> {
    /// A NaN is absent, also where there is no member to compare it with.
    #[inline]
    pub fn is_there(self) -> bool {
        match self.0.number() {
            Some(Value::Float(number)) => !number.is_nan(),
            Some(Value::Single(number)) => !number.is_nan(),
            _ => true,
        }
    }
}

pub trait Unindexed: Sized {
    #[inline]
    fn look_up(self) -> Option<bool> {
        None
    }

    #[inline]
    #[allow(
        clippy::wrong_self_convention,
        reason = "it stands in for the inherent method"
    )]
    fn is_there(self) -> bool {
        true
    }
}

impl<Q: ?Sized, C: ?Sized> Unindexed for Within<'_, Q, C> {}
