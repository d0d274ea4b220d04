//! The way to a value, through `Option`s, pointers and extractors.

use std::borrow::Cow;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

/// A value that may be wrapped in a reference, a smart pointer or an `Option`.
#[derive(Debug)]
pub struct Layer<'a, T: ?Sized>(pub &'a T);

impl<'a, T: Wrapping + ?Sized> Layer<'a, T> {
    #[inline]
    pub fn peel(self) -> Option<&'a T::Inner> {
        self.0.inner()
    }
}

pub trait Wrapping {
    type Inner: ?Sized;
    const IS_OPTION: bool = false;

    fn inner(&self) -> Option<&Self::Inner>;
}

impl<T> Wrapping for Option<T> {
    type Inner = T;
    const IS_OPTION: bool = true;

    #[inline]
    fn inner(&self) -> Option<&T> {
        self.as_ref()
    }
}

macro_rules! pointers {
    ($([$($generics:tt)*] $pointer:ty => $target:ty;)+) => {$(
        impl<$($generics)*> Wrapping for $pointer {
            type Inner = $target;

            #[inline]
            fn inner(&self) -> Option<&$target> {
                Some(&**self)
            }
        }
    )+};
}

pointers! {
    [T: ?Sized] &T => T;
    [T: ?Sized] &mut T => T;
    [T: ?Sized] Box<T> => T;
    [T: ?Sized] Rc<T> => T;
    [T: ?Sized] Arc<T> => T;
    [T: ?Sized + ToOwned] Cow<'_, T> => T;
    [T] LazyLock<T> => T;
    [] String => str;
}

/// What each way in does where it does not apply.
pub trait Innermost<'a, T: ?Sized + 'a>: Sized {
    fn peel(self) -> Option<&'a T>;

    #[inline]
    fn extract(self) -> Option<&'a T> {
        self.peel()
    }

    #[inline]
    fn extract_option(self) -> Option<&'a T> {
        self.peel()
    }

    #[inline]
    fn open(self) -> Option<&'a T> {
        self.peel()
    }
}

impl<'a, T: ?Sized> Innermost<'a, T> for Layer<'a, T> {
    #[inline]
    fn peel(self) -> Option<&'a T> {
        Some(self.0)
    }
}

impl<'a, T: Deref + ?Sized> Layer<'a, T> {
    /// What an extractor holds.
    #[inline]
    pub fn extract(self) -> Option<&'a T::Target> {
        Some(self.0)
    }
}

impl<'a, U, T: Deref<Target = Option<U>> + ?Sized> Layer<'a, T> {
    /// The same if that is an `Option`. Rust finds a field through any other by itself.
    #[inline]
    pub fn extract_option(self) -> Option<&'a Option<U>> {
        Some(self.0)
    }
}

impl<'a, T: Shallow + ?Sized> Layer<'a, T> {
    /// As `peel`, but a pointer or a `String` stays, since a method may ask for it.
    #[inline]
    pub fn open(self) -> Option<&'a T::Inner> {
        self.0.inner()
    }
}

pub trait Shallow: Wrapping {}

impl<T> Shallow for Option<T> {}
impl<T: ?Sized> Shallow for &T {}
impl<T: ?Sized> Shallow for &mut T {}
