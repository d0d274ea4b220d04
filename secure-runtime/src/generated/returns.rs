//! What a guarded function returns, chosen by type so that aliases work.

use std::marker::PhantomData;

use crate::AccessDenied;

#[diagnostic::on_unimplemented(
    message = "a guarded function that returns `{Self}` has no way to return a denial",
    label = "this cannot hold an `AccessDenied`",
    note = "return a `Result` whose error type implements `From<secure_runtime::AccessDenied>`",
    note = "or give #[secured] a fallback, `on_denied = function`; only if it is meant to be open, `access = \"permitAll\"`",
    note = "a block also guards a private function that is handed on as a value; for a mere callback, pass a closure that calls it",
    note = "a function that returns a future must be an `async fn`, or one `async move` block"
)]
pub trait CarriesDenial {
    fn carry(denied: AccessDenied) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T, E: From<AccessDenied>> CarriesDenial for Result<T, E> {
    fn carry(denied: AccessDenied) -> Self {
        Err(denied.into())
    }
}

#[inline]
pub fn deny<R: CarriesDenial>(denied: AccessDenied) -> R {
    R::carry(denied)
}

#[inline]
pub fn fall_back<R>(denied: AccessDenied, on_denied: impl FnOnce(AccessDenied) -> R) -> R {
    on_denied(denied)
}

#[diagnostic::on_unimplemented(
    message = "a predicate that returns `{Self}` cannot decide for this function",
    label = "in this rule",
    note = "return `bool`, or a `Result` of it whose error converts into the function's",
    note = "an async predicate needs `.await` in the rule"
)]
pub trait Verdict<R> {
    /// The answer, or what the guarded function returns instead.
    fn split(self) -> Result<bool, R>;
}

#[diagnostic::do_not_recommend]
impl<R> Verdict<R> for bool {
    #[inline]
    fn split(self) -> Result<bool, R> {
        Ok(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T, E, F: From<E>> Verdict<Result<T, F>> for Result<bool, E> {
    fn split(self) -> Result<bool, Result<T, F>> {
        self.map_err(|error| Err(error.into()))
    }
}

#[inline]
pub fn verdict<R>(answer: impl Verdict<R>) -> Result<bool, R> {
    answer.split()
}

/// Makes the closure a `FnOnce`, which may return what it borrows.
#[inline]
pub fn call_once<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// What the body returned. The inherent `value` wins over the trait's where it applies.
#[derive(Debug)]
pub struct Returned<'a, R>(pub &'a mut R);

impl<'a, T, E> Returned<'a, Result<T, E>> {
    pub fn value(self) -> Option<&'a mut T> {
        self.0.as_mut().ok()
    }
}

pub trait NotResult<'a, R> {
    fn value(self) -> Option<&'a mut R>;
}

impl<'a, R> NotResult<'a, R> for Returned<'a, R> {
    fn value(self) -> Option<&'a mut R> {
        Some(self.0)
    }
}

/// The type of a returned collection. `inner` looks into an `Option` or a `Box`.
#[derive(Debug)]
pub struct Holder<C: ?Sized>(PhantomData<C>);

impl<C: ?Sized> Holder<C> {
    #[inline]
    pub fn of(_: &C) -> Self {
        Self(PhantomData)
    }
}

impl<C> Holder<Option<C>> {
    #[inline]
    pub fn inner(self) -> Holder<C> {
        Holder(PhantomData)
    }
}

impl<C: ?Sized> Holder<Box<C>> {
    #[inline]
    pub fn inner(self) -> Holder<C> {
        Holder(PhantomData)
    }
}

#[derive(Debug)]
pub struct Borrowed;

impl<C: ?Sized> Holder<&mut C> {
    pub fn kind(self) -> Borrowed {
        Borrowed
    }
}

pub trait Unwrapped: Sized {
    #[inline]
    fn inner(self) -> Self {
        self
    }

    #[inline]
    fn kind(self) -> impl Owned {}
}

impl<C: ?Sized> Unwrapped for Holder<C> {}

#[diagnostic::on_unimplemented(
    message = "`post_filter` would delete elements from the collection that this function lends out",
    label = "the function returns a `&mut`",
    note = "return a collection of its own, such as a `Vec<&mut T>` from `iter_mut().collect()`"
)]
pub trait Owned {}

#[diagnostic::do_not_recommend]
impl Owned for () {}

#[inline]
pub fn own(_: impl Owned) {}
