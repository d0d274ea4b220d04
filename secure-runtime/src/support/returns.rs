//! What a guarded function returns, chosen by type so that aliases work.

use std::marker::PhantomData;
use std::ops::DerefMut;

use crate::{AccessDenied, Filterable};

#[diagnostic::on_unimplemented(
    message = "a guarded function that returns `{Self}` has no way to return a denial",
    label = "this cannot hold an `AccessDenied`",
    note = "return a `Result` whose error type implements `From<secure_runtime::AccessDenied>`",
    note = "with the feature `axum` of secure-runtime, that error can be `StatusCode` or `(StatusCode, String)`, and a plain `Response` works too",
    note = "with secure-actix, return `actix_web::Result<T>` or `HttpResponse`",
    note = "or give #[secured] a fallback, `on_denied = function`; only if it is meant to be open, `access = \"permitAll\"`",
    note = "a block also guards a private function that is handed on as a value; for a mere callback, pass a closure that calls it",
    note = "a function that returns a future must be an `async fn`, or one `async move` block"
)]
pub trait CarriesDenial {
    fn carry(denied: AccessDenied) -> Self;
}

#[diagnostic::on_unimplemented(
    message = "a guarded function whose error is `{Self}` has no way to return a denial",
    label = "`{Self}` lacks `From<AccessDenied>`",
    note = "if the type is yours, add this once, for all its functions: `impl From<secure_runtime::AccessDenied> for {Self} {{ fn from(denied: secure_runtime::AccessDenied) -> Self {{ .. }} }}`",
    note = "`StatusCode`, `(StatusCode, String)` and `Response` have it with the feature `axum` of secure-runtime, `actix_web::Error` with `actix`, and `tonic::Status` with `tonic`",
    note = "for another crate's type, give #[secured] a fallback, `on_denied = function`",
    note = "a block also guards a private function that is handed on as a value; for a mere callback, pass a closure that calls it"
)]
pub trait FromDenial {
    fn from_denial(denied: AccessDenied) -> Self;
}

#[diagnostic::do_not_recommend]
impl<E: From<AccessDenied>> FromDenial for E {
    fn from_denial(denied: AccessDenied) -> Self {
        denied.into()
    }
}

impl<T, E: FromDenial> CarriesDenial for Result<T, E> {
    fn carry(denied: AccessDenied) -> Self {
        Err(E::from_denial(denied))
    }
}

#[cfg(feature = "axum")]
#[diagnostic::do_not_recommend]
impl CarriesDenial for axum_core::response::Response {
    fn carry(denied: AccessDenied) -> Self {
        denied.into()
    }
}

#[cfg(feature = "actix")]
#[diagnostic::do_not_recommend]
impl CarriesDenial for actix_web::HttpResponse {
    fn carry(denied: AccessDenied) -> Self {
        Self::from_error(denied)
    }
}

#[diagnostic::on_unimplemented(
    message = "this `impl Responder` is a `{Self}`, which has no way to return a denial",
    label = "this cannot hold an `AccessDenied`",
    note = "return `actix_web::Result<impl Responder>`, and put the value in `Ok(..)`",
    note = "or return `HttpResponse`; both need secure-actix, or the feature `actix` of secure-runtime"
)]
pub trait ResponderDenial {
    fn respond(denied: AccessDenied) -> Self;
}

#[diagnostic::do_not_recommend]
impl<R: CarriesDenial> ResponderDenial for R {
    fn respond(denied: AccessDenied) -> Self {
        R::carry(denied)
    }
}

#[inline]
pub fn deny_in_responder<R: ResponderDenial>(denied: AccessDenied) -> R {
    R::respond(denied)
}

#[diagnostic::on_unimplemented(
    message = "this `impl IntoResponse` is a `{Self}`, which has no way to return a denial",
    label = "this cannot hold an `AccessDenied`",
    note = "return `Result<impl IntoResponse, secure_runtime::AccessDenied>`, and put the value in `Ok(..)`",
    note = "or return `axum::response::Response`; both need the feature `axum` of secure-runtime"
)]
pub trait RespondsDenial {
    fn respond(denied: AccessDenied) -> Self;
}

#[diagnostic::do_not_recommend]
impl<R: CarriesDenial> RespondsDenial for R {
    fn respond(denied: AccessDenied) -> Self {
        R::carry(denied)
    }
}

#[inline]
pub fn deny_in_response<R: RespondsDenial>(denied: AccessDenied) -> R {
    R::respond(denied)
}

#[inline]
pub fn deny<R: CarriesDenial>(denied: AccessDenied) -> R {
    R::carry(denied)
}

#[inline]
pub fn fall_back<R>(denied: AccessDenied, on_denied: impl FnOnce(AccessDenied) -> R) -> R {
    on_denied(denied)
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

/// What a filter is given: a collection, or else a wrapper that owns one, such as `Json`.
#[derive(Debug)]
pub struct Filtered<'a, C: ?Sized>(pub &'a mut C);

impl<'a, C: Filterable + ?Sized> Filtered<'a, C> {
    #[inline]
    pub fn collection(self) -> &'a mut C {
        self.0
    }
}

pub trait Wrapper<'a, C> {
    fn collection(self) -> &'a mut C;
}

/// A lock's guard is not made `From` what it points to, so a store's own collection is never thinned out.
impl<'a, C: Filterable, W: DerefMut<Target = C> + From<C>> Wrapper<'a, C> for Filtered<'a, W> {
    #[inline]
    fn collection(self) -> &'a mut C {
        self.0
    }
}

/// Leaves the error to the bound on `Filterable`.
pub trait NoCollection<C: ?Sized> {
    fn collection(&mut self) -> &mut C;
}

impl<C: ?Sized> NoCollection<C> for Filtered<'_, C> {
    fn collection(&mut self) -> &mut C {
        self.0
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
