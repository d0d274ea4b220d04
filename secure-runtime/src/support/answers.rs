//! What a predicate returns. A named rule is one that returns an [`Answer`].

use std::marker::PhantomData;

use crate::outcome::Outcome;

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

/// What a predicate that can fail has in its `Ok`.
pub trait Passed {
    type Rule: NamedRule;

    fn passed(self) -> Answer<Self::Rule>;
}

impl<A: Infallible> Passed for A {
    type Rule = A::Rule;

    #[inline]
    fn passed(self) -> Answer<A::Rule> {
        self.answer()
    }
}

/// A check that refuses with its `Err`. That is never false, which a `not` would turn into true.
impl Passed for () {
    type Rule = ();

    #[inline]
    fn passed(self) -> Answer<()> {
        true.answer()
    }
}

#[diagnostic::on_unimplemented(
    message = "a predicate that returns `{Self}` cannot decide for this function",
    label = "in this rule",
    note = "return `bool`, or a `Result` of `bool` or `()` whose error converts into the function's",
    note = "an async predicate needs `.await` in the rule"
)]
pub trait Verdict<R> {
    type Rule: NamedRule;

    /// The answer, or what the guarded function returns instead.
    fn split(self) -> Result<Answer<Self::Rule>, R>;
}

#[diagnostic::do_not_recommend]
impl<R, A: Infallible> Verdict<R> for A {
    type Rule = A::Rule;

    #[inline]
    fn split(self) -> Result<Answer<A::Rule>, R> {
        Ok(self.answer())
    }
}

#[diagnostic::do_not_recommend]
impl<T, P: Passed, E, F: From<E>> Verdict<Result<T, F>> for Result<P, E> {
    type Rule = P::Rule;

    fn split(self) -> Result<Answer<P::Rule>, Result<T, F>> {
        self.map(P::passed).map_err(|error| Err(error.into()))
    }
}

#[cfg(feature = "axum")]
#[diagnostic::do_not_recommend]
impl<P: Passed, E: axum_core::response::IntoResponse> Verdict<axum_core::response::Response>
    for Result<P, E>
{
    type Rule = P::Rule;

    fn split(self) -> Result<Answer<P::Rule>, axum_core::response::Response> {
        self.map(P::passed).map_err(E::into_response)
    }
}

#[inline]
pub fn verdict<R, V: Verdict<R>>(answer: V) -> Result<Answer<V::Rule>, R> {
    answer.split()
}
