//! What a predicate returns. A named rule is one that returns an [`Answer`].

use std::marker::PhantomData;

use crate::outcome::Outcome;
use crate::pending::Pending;
use crate::registry::{Callee, Site};

/// What a named rule comes to before any table is asked: an [`Outcome`], or else a [`Pending`].
pub trait Decision: From<Outcome> + Into<Pending> {
    /// What is left to a table is unknown.
    fn alone(self) -> Outcome;

    /// Whether it allows, whatever a table says.
    fn allows(&self) -> bool;
}

impl Decision for Outcome {
    #[inline]
    fn alone(self) -> Outcome {
        self
    }

    #[inline]
    fn allows(&self) -> bool {
        self.is(true)
    }
}

impl Decision for Pending {
    fn alone(self) -> Outcome {
        Outcome::UNKNOWN
    }

    fn allows(&self) -> bool {
        self.is(true)
    }
}

/// The decision of the rule `N`, if that needs no database.
#[diagnostic::on_unimplemented(
    message = "the rule `{N}` asks a table, so it needs a database",
    label = "there is none here",
    note = "in a body, write `require_in(&pool, ..).await?`; there are also `allows_in`, `allows_each_in` and `permit_in`",
    note = "in #[secured], make the function async and add `db = \"#self.pool\"` or `db = \"&mut #tx\"`",
    note = "a trial needs a pool as its `db`, since a failed statement would abort a transaction",
    note = "a filter or a pointcut has no database: put the rule's `condition()` in the query"
)]
pub trait NeedsNoTable<N> {}

#[diagnostic::do_not_recommend]
impl<N> NeedsNoTable<N> for Outcome {}

/// Whether a rule asks a table, itself or through another rule.
#[derive(Debug)]
pub struct AsksTable<const IT_DOES: bool>;

pub trait Decides {
    type Decision: Decision;
}

impl Decides for AsksTable<false> {
    type Decision = Outcome;
}

impl Decides for AsksTable<true> {
    type Decision = Pending;
}

/// The type that stands beside a named rule's function.
pub trait NamedRule {
    /// It is made of those of the rules that it uses, so rustc cannot work it out for a cycle.
    const A_RULE_CANNOT_USE_ITSELF: Outline;

    type Decision: Decision;

    /// Answers a request of secure-query's for the rule's part in a table's policy.
    fn shape(_request: &mut dyn std::any::Any) {}
}

/// A named rule, as those that use it know it.
#[derive(Debug)]
pub struct Outline {
    site: Option<&'static Site>,
    pub callees: &'static [Callee],
    /// Whether it asks a table, itself or through another rule.
    pub asks_table: bool,
}

pub const fn outline(
    site: &'static Site,
    mut asks_table: bool,
    callees: &'static [Callee],
) -> Outline {
    let mut rest = callees;
    while let [first, others @ ..] = rest {
        asks_table |= first.asks_table;
        rest = others;
    }
    let site = Some(site);
    Outline {
        site,
        callees,
        asks_table,
    }
}

/// What a predicate has in place of a named rule.
impl NamedRule for () {
    const A_RULE_CANNOT_USE_ITSELF: Outline = Outline {
        site: None,
        callees: &[],
        asks_table: false,
    };

    type Decision = Outcome;
}

/// The return type of a named rule that can fail.
#[diagnostic::on_unimplemented(
    message = "a named rule cannot return `{Self}`",
    note = "give it no return type, or `Result<(), YourError>` if its predicates can fail"
)]
pub trait Fails {
    type Error;
}

#[diagnostic::do_not_recommend]
impl<E> Fails for Result<(), E> {
    type Error = E;
}

/// The rule that `call` asks in this `term`. The call never runs.
pub const fn callee<N: NamedRule>(term: usize, _call: fn() -> Option<Answer<N>>) -> Callee {
    Called::<N>::NEW.in_term(term)
}

/// The same in a function, where rustc infers `N` from the call that does run.
#[allow(missing_debug_implementations, reason = "hidden from users")]
pub struct Called<N>(PhantomData<fn() -> N>);

impl<N: NamedRule> Called<N> {
    pub const NEW: Self = Self(PhantomData);

    #[inline]
    pub fn gave(&self, answer: Answer<N>) -> Answer<N> {
        answer
    }

    #[inline]
    pub const fn in_term(&self, term: usize) -> Callee {
        let Outline {
            site, asks_table, ..
        } = N::A_RULE_CANNOT_USE_ITSELF;
        Callee {
            term,
            site,
            asks_table,
        }
    }
}

/// A value for code that is only there for its type.
pub fn no_value<T>() -> Option<T> {
    None
}

/// The same for what a future gives.
pub fn no_output<F: IntoFuture>(_: F) -> Option<F::Output> {
    None
}

/// What the named rule `N` says. Only another rule can read it.
#[allow(missing_debug_implementations, reason = "hidden from users")]
#[must_use = "this decides nothing: write `rule::require(..)?` or `rule::allows(..)`"]
pub struct Answer<N: NamedRule>(N::Decision);

impl<N: NamedRule> Answer<N> {
    #[inline]
    pub fn decision(self) -> N::Decision {
        self.0
    }
}

/// A rule that asks a table looks as if it needed an `.await`, so one does no harm.
impl<N: NamedRule> IntoFuture for Answer<N> {
    type Output = Self;
    type IntoFuture = std::future::Ready<Self>;

    fn into_future(self) -> Self::IntoFuture {
        std::future::ready(self)
    }
}

#[inline]
pub fn answer<N: NamedRule>(decision: impl Into<N::Decision>) -> Answer<N> {
    Answer(decision.into())
}

#[inline]
pub fn without_database<N: NamedRule<Decision: NeedsNoTable<N>>>(answer: Answer<N>) -> Outcome {
    answer.0.alone()
}

#[diagnostic::on_unimplemented(
    message = "a predicate that returns `{Self}` cannot decide here",
    label = "in this rule",
    note = "in a pointcut, a `query` rule or a table's closure, a predicate returns `bool`",
    note = "any other #[rule] takes one that fails if it returns `Result<(), YourError>`, and one that is async with `.await`"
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
