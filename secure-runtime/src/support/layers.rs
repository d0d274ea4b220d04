//! The way to a value, through `Option`s, pointers and extractors.

use std::any::type_name;
use std::borrow::Cow;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

/// An `Option`, a reference or a smart pointer: one layer around a value.
pub trait Layer {
    type Inner: ?Sized;
    const IS_OPTION: bool = false;

    fn inner(&self) -> Option<&Self::Inner>;
}

impl<T> Layer for Option<T> {
    type Inner = T;
    const IS_OPTION: bool = true;

    #[inline]
    fn inner(&self) -> Option<&T> {
        self.as_ref()
    }
}

macro_rules! pointers {
    ($([$($generics:tt)*] $pointer:ty => $target:ty;)+) => {$(
        impl<$($generics)*> Layer for $pointer {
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

/// The layers that come off a method's argument. A pointer or a `String` stays, since the method may ask for it.
pub trait ArgumentLayer: Layer {}

impl<T> ArgumentLayer for Option<T> {}
impl<T: ?Sized> ArgumentLayer for &T {}
impl<T: ?Sized> ArgumentLayer for &mut T {}

/// `(&mut &mut Wrapped { value }).peel()` takes off every layer that the value has, in one call.
///
/// rustc tries the receivers of a method in a fixed order, and takes the first whose `impl` applies.
/// Each of them takes off one layer fewer than the one before. Few calls keep a rule cheap to compile.
#[derive(Debug)]
pub struct Wrapped<'a, T: ?Sized> {
    pub value: &'a T,
}

macro_rules! peeling {
    ($peel:ident::$method:ident, $depth:ident, $layer:ident) => {
        pub trait $peel {
            type Inner;

            fn $method(self) -> Option<Self::Inner>;
        }

        /// A type with `N` layers or more.
        pub trait $depth<const N: u8> {
            type Inner: ?Sized;

            fn inner(&self) -> Option<&Self::Inner>;
        }

        impl<T: ?Sized> $depth<0> for T {
            type Inner = T;

            #[inline]
            fn inner(&self) -> Option<&T> {
                Some(self)
            }
        }

        peeling!(@deeper $depth $layer: 1 0, 2 1, 3 2, 4 3, 5 4, 6 5);
        peeling!(@receivers $peel $method $depth:
            6 [&mut &mut], 5 [&&mut &mut], 4 [&mut &mut &mut], 3 [&mut], 2 [&&mut], 1 [], 0 [&]);
    };
    (@deeper $depth:ident $layer:ident: $($count:literal $fewer:literal),+) => {$(
        impl<T: $layer<Inner: $depth<$fewer>> + ?Sized> $depth<$count> for T {
            type Inner = <T::Inner as $depth<$fewer>>::Inner;

            #[inline]
            fn inner(&self) -> Option<&Self::Inner> {
                $depth::<$fewer>::inner(Layer::inner(self)?)
            }
        }
    )+};
    (@receivers $peel:ident $method:ident $depth:ident: $($count:literal [$($borrows:tt)*]),+) => {$(
        impl<'a, T: $depth<$count> + ?Sized> $peel for $($borrows)* Wrapped<'a, T> {
            type Inner = &'a T::Inner;

            #[inline]
            fn $method(self) -> Option<Self::Inner> {
                // An `Option` past the last layer would be compared as a value, and two `None`s are equal.
                let gives_up = $count == 6 && type_name::<T::Inner>().contains("Option<");
                $depth::<$count>::inner(self.value).filter(|_| !gives_up)
            }
        }
    )+};
}

peeling!(Peel::peel, Depth, Layer);
peeling!(PeelArgument::peel_argument, ArgumentDepth, ArgumentLayer);

impl<T: ?Sized> Copy for Wrapped<'_, T> {}

impl<T: ?Sized> Clone for Wrapped<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, T: Deref + ?Sized> Wrapped<'a, T> {
    /// What an extractor holds.
    #[inline]
    pub fn extract(self) -> &'a T::Target {
        self.value
    }
}

impl<'a, U, T: Deref<Target = Option<U>> + ?Sized> Wrapped<'a, T> {
    /// The same if that is an `Option`. Rust finds a field through any other by itself.
    #[inline]
    pub fn extract_option(self) -> &'a Option<U> {
        self.value
    }
}

/// Those two, where they do not apply.
pub trait NoExtractor<'a, T: ?Sized + 'a>: Sized {
    fn extract(self) -> &'a T;

    #[inline]
    fn extract_option(self) -> &'a T {
        self.extract()
    }
}

impl<'a, T: ?Sized> NoExtractor<'a, T> for Wrapped<'a, T> {
    #[inline]
    fn extract(self) -> &'a T {
        self.value
    }
}
