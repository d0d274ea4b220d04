//! What a predicate or a named rule takes.

use std::marker::PhantomData;
use std::ops::Deref;

use crate::Authentication;

#[diagnostic::on_unimplemented(
    message = "the rule cannot call this with the arguments that it gives",
    label = "in this rule",
    note = "the predicate must be like `{Wanted}`: the caller, then a reference to each argument",
    note = "a #[rule] takes the arguments only, as many as it declares"
)]
pub trait Predicate<Wanted, Takes> {
    type Checked;

    fn checked(self) -> Self::Checked;
}

pub trait Reference {}

impl<T: ?Sized> Reference for &T {}
impl<T: ?Sized> Reference for &mut T {}

/// A tuple of references to a predicate's arguments.
pub trait Given {
    type Wanted;
}

macro_rules! arities {
    ($(($($given:ident $taken:ident)*))+) => {$(
        impl<$($given),*> Given for ($(&$given,)*) {
            type Wanted = fn(&'static Authentication $(, $given)*) -> bool;
        }

        #[diagnostic::do_not_recommend]
        impl<F, R, W: Reference $(, $given, $taken: Reference)*>
            Predicate<fn(&'static Authentication $(, $given)*) -> bool, (R, W, $($taken,)*)> for F
        where
            F: Fn(W $(, $taken)*) -> R,
        {
            type Checked = F;

            #[inline]
            fn checked(self) -> F {
                self
            }
        }
    )+};
}

arities! {
    ()
    (G0 T0)
    (G0 T0 G1 T1)
    (G0 T0 G1 T1 G2 T2)
    (G0 T0 G1 T1 G2 T2 G3 T3)
    (G0 T0 G1 T1 G2 T2 G3 T3 G4 T4)
    (G0 T0 G1 T1 G2 T2 G3 T3 G4 T4 G5 T5)
}

/// Nothing implements this.
pub trait Never {}

/// With one candidate, rustc would take `Checked` for known, and report the call as well.
#[diagnostic::do_not_recommend]
impl<F: Never, Wanted> Predicate<Wanted, ()> for F {
    type Checked = ();

    fn checked(self) {}
}

/// Gives `function` back, if it has a parameter for each argument. The call itself converts them.
#[inline]
pub fn predicate<G: Given, F: Predicate<G::Wanted, Takes>, Takes>(_: G, function: F) -> F::Checked {
    function.checked()
}

/// An argument that is, or holds, the `T` of a named rule's parameter. rustc infers the `Layers` around it.
#[diagnostic::on_unimplemented(
    message = "the named rule takes a `{T}`, and is given a `{Self}`",
    label = "in this rule"
)]
pub trait Provides<T: ?Sized, Layers> {
    /// Whether there is an `Option` on the way.
    const IS_OPTIONAL: bool;

    fn provide(&self) -> Option<&T>;
}

#[derive(Debug)]
pub struct Pointer<Layers>(PhantomData<Layers>);

#[diagnostic::do_not_recommend]
impl<T: ?Sized> Provides<T, ()> for T {
    const IS_OPTIONAL: bool = false;

    #[inline]
    fn provide(&self) -> Option<&T> {
        Some(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized, Layers, P: Deref<Target: Provides<T, Layers>> + ?Sized> Provides<T, Pointer<Layers>>
    for P
{
    const IS_OPTIONAL: bool = <P::Target as Provides<T, Layers>>::IS_OPTIONAL;

    #[inline]
    fn provide(&self) -> Option<&T> {
        (**self).provide()
    }
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized, Layers, U: Provides<T, Layers>> Provides<T, Option<Layers>> for Option<U> {
    const IS_OPTIONAL: bool = true;

    #[inline]
    fn provide(&self) -> Option<&T> {
        self.as_ref()?.provide()
    }
}

/// The type of a predicate's parameter, which rustc infers.
#[derive(Debug)]
pub struct Parameter<P>(PhantomData<fn() -> P>);

impl<P> Parameter<P> {
    pub const NEW: Self = Self(PhantomData);

    #[inline]
    pub fn no_value(&self) -> Option<P> {
        None
    }

    #[inline]
    pub fn given<G>(self, value: G) -> Argument<G, P> {
        Argument(value, self)
    }
}

/// A `G` for a parameter of the type `P`. Its `pass` gives `None` if the value is absent.
#[derive(Debug)]
pub struct Argument<G, P>(G, Parameter<P>);

/// A generic parameter gets the value as it is, `Option` and all.
impl<G> Argument<G, G> {
    #[inline]
    pub fn pass(self) -> Option<G> {
        Some(self.0)
    }
}

pub trait OutOfOption<P, Layers> {
    fn pass(self) -> Option<P>;
}

impl<'a, G: Optional<T, Layers> + ?Sized, T: ?Sized, Layers> OutOfOption<&'a T, Layers>
    for Argument<&'a G, &'a T>
{
    #[inline]
    fn pass(self) -> Option<&'a T> {
        self.0.value()
    }
}

/// Leaves any other to Rust's coercions.
pub trait Coerced<G> {
    fn pass(self) -> Option<G>;
}

impl<G: Copy, P> Coerced<G> for &Argument<G, P> {
    #[inline]
    fn pass(self) -> Option<G> {
        Some(self.0)
    }
}

/// As [`Provides`], with an `Option` on the way.
pub trait Optional<T: ?Sized, Layers> {
    fn value(&self) -> Option<&T>;
}

impl<T: ?Sized, Layers, U: Provides<T, Layers>> Optional<T, Option<Layers>> for Option<U> {
    #[inline]
    fn value(&self) -> Option<&T> {
        self.as_ref()?.provide()
    }
}

impl<T: ?Sized, Layers, P: Deref<Target: Optional<T, Layers>> + ?Sized> Optional<T, Pointer<Layers>>
    for P
{
    #[inline]
    fn value(&self) -> Option<&T> {
        (**self).value()
    }
}
