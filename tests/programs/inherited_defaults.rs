//! An `impl` with `inherit` that leaves a default method out. A comment marks what must be found.

#![allow(dead_code)]

use secure_runtime::{AccessDenied, secured};

type Outcome = Result<(), AccessDenied>;

#[rustfmt::skip]
#[secured(access = "hasRole('USER')")]
trait Store { fn export(&self) -> Outcome { Ok(()) } }

use self::Store as Rows;

#[rustfmt::skip]
#[secured(inherit, access = "hasRole('ADMIN')")]
impl<T> Rows for Vec<T> {} // wider-default

#[rustfmt::skip]
#[secured(inherit, access = "hasRole('ADMIN')")]
impl Store for u8 { #[cfg(not(test))] fn export(&self) -> Outcome { Ok(()) } } // wider-default

#[rustfmt::skip]
#[secured(inherit, access = "hasRole('ADMIN')")]
impl Store for u16 { #[cfg(test)] fn export(&self) -> Outcome { Ok(()) } }

#[secured(
    inherit,
    access = "hasRole('ADMIN')",
    acknowledge("wider-default", "it exports nothing")
)]
impl Store for () {}

mod users {
    #[secure_runtime::secured(access = "hasRole('USER')")]
    pub trait Store {}
}

#[secured(inherit, access = "hasRole('ADMIN')")]
impl users::Store for u8 {}

#[test]
fn it_is_found_whatever_the_trait_is_called() {
    let error = secure_runtime::verify_strict().unwrap_err();
    let found = (error.problems().iter()).map(|it| (it.location().line(), it.code()));
    let marks = secure_tests::marks(include_str!("inherited_defaults.rs"));
    assert_eq!(Vec::from_iter(found), marks, "{error}");
}
