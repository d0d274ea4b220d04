//! What a predicate takes and returns. A named rule is one that returns an [`Answer`].

use std::marker::PhantomData;
use std::ops::Deref;

use crate::Authentication;
use crate::outcome::Outcome;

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

/// The type that stands beside a named rule's function.
pub trait NamedRule {
    /// Made of those of the rules that it uses, so rustc cannot work it out for a cycle.
    const A_RULE_CANNOT_USE_ITSELF: u8 = 0;
}

/// What a predicate has in place of a named rule.
impl NamedRule for () {}

/// Makes one rule's constant depend on that of the rule which `call` asks.
pub const fn uses<N: NamedRule>(_call: fn() -> Option<Answer<N>>) -> u8 {
    N::A_RULE_CANNOT_USE_ITSELF
}

/// A value for code that is only there for its type.
pub fn no_value<T>() -> Option<T> {
    None
}

/// What the named rule `N` says. Only another rule can read it.
#[derive(Debug)]
#[must_use = "this decides nothing: write `rule::require(..)?` or `rule::allows(..)`"]
pub struct Answer<N>(Outcome, PhantomData<N>);

impl<N> Answer<N> {
    pub const UNKNOWN: Self = Self(Outcome::UNKNOWN, PhantomData);

    #[inline]
    pub fn outcome(self) -> Outcome {
        self.0
    }
}

#[inline]
pub fn answer<N>(outcome: Outcome) -> Answer<N> {
    Answer(outcome, PhantomData)
}

#[diagnostic::on_unimplemented(
    message = "a predicate that returns `{Self}` cannot decide here",
    label = "in this rule",
    note = "in a #[rule] or a pointcut, a predicate returns `bool`",
    note = "one that can fail or is async goes on the function: #[secured(access = \"@check(#id).await\")]"
)]
pub trait Infallible {
    type Rule: NamedRule;

    fn answer(self) -> Answer<Self::Rule>;
}

#[diagnostic::do_not_recommend]
impl Infallible for bool {
    type Rule = ();

    #[inline]
    fn answer(self) -> Answer<()> {
        answer(Outcome::of(Some(self)))
    }
}

#[diagnostic::do_not_recommend]
impl<N: NamedRule> Infallible for Answer<N> {
    type Rule = N;

    #[inline]
    fn answer(self) -> Self {
        self
    }
}

#[inline]
pub fn infallible<A: Infallible>(answer: A) -> Answer<A::Rule> {
    answer.answer()
}

#[diagnostic::on_unimplemented(
    message = "a predicate that returns `{Self}` cannot decide for this function",
    label = "in this rule",
    note = "return `bool`, or a `Result` of it whose error converts into the function's",
    note = "an async predicate needs `.await` in the rule"
)]
pub trait Verdict<R> {
    /// The outcome, or what the guarded function returns instead.
    fn split(self) -> Result<Outcome, R>;
}

#[diagnostic::do_not_recommend]
impl<R, A: Infallible> Verdict<R> for A {
    #[inline]
    fn split(self) -> Result<Outcome, R> {
        Ok(self.answer().0)
    }
}

#[diagnostic::do_not_recommend]
impl<T, E, F: From<E>> Verdict<Result<T, F>> for Result<bool, E> {
    fn split(self) -> Result<Outcome, Result<T, F>> {
        self.map_err(|error| Err(error.into()))?.split()
    }
}

#[cfg(feature = "axum")]
#[diagnostic::do_not_recommend]
impl<E: axum_core::response::IntoResponse> Verdict<axum_core::response::Response>
    for Result<bool, E>
{
    fn split(self) -> Result<Outcome, axum_core::response::Response> {
        self.map_err(E::into_response)?.split()
    }
}

#[inline]
pub fn verdict<R>(answer: impl Verdict<R>) -> Result<Outcome, R> {
    answer.split()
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
