//! Proof that a named rule has allowed a value.

use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use crate::registry::Site;
use crate::support::Decision;
use crate::{AccessDenied, Authentication};

/// A `T` that the [named rule](crate::rule) `R` has allowed. Only `R::permit` makes one, so a
/// function that takes one cannot be called with a value that was not checked.
///
/// It reads as a `&T`, and has the size of a `T`. It does not prove that the caller is still the
/// same, or that a `Cell` inside has not changed.
///
/// ```
/// use secure_runtime::{Authentication, Permitted, SecurityContext, rule};
///
/// struct Doc { owner: String }
///
/// #[rule("#doc.owner == principal")]
/// fn may_edit(doc: &Doc);
///
/// fn save(doc: Permitted<Doc, may_edit>) -> usize {
///     doc.owner.len()
/// }
///
/// SecurityContext::new(Authentication::builder("ana").build()).sync_scope(|| {
///     let of = |owner: &str| Doc { owner: owner.to_owned() };
///     assert!(may_edit::permit(of("ana")).map(save).is_ok());
///     assert!(may_edit::permit(of("bob")).map(save).is_err());
/// });
/// ```
#[must_use = "hand it to the code that needs the proof; `require` only checks"]
pub struct Permitted<T, R> {
    value: T,
    rule: PhantomData<fn() -> R>,
}

impl<T, R> Permitted<T, R> {
    /// The value, without the proof. To change it, take it out, and ask the rule again.
    #[inline]
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T, R> Deref for Permitted<T, R> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: fmt::Debug, R> fmt::Debug for Permitted<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Permitted").field(&self.value).finish()
    }
}

/// A value that a rule's `permit` takes. The rule is spelled as the type of its function, since only
/// there may its parameter leave lifetimes out.
#[diagnostic::on_unimplemented(
    message = "this rule cannot permit a `{Self}`",
    label = "not the type of the rule's parameter",
    note = "give `permit` a value of that type, or a reference, a `Box` or an `Arc` to one"
)]
pub trait Subject<Rule>: Sized {
    /// Asks the `rule` that `site` is of.
    fn permit<R>(
        self,
        site: &Site,
        rule: Rule,
        resource: impl Fn(&Self) -> Option<String>,
    ) -> Result<Permitted<Self, R>, AccessDenied>;
}

#[diagnostic::do_not_recommend]
impl<T: Borrow<U>, U: ?Sized, D: Decision> Subject<fn(&Authentication, (&U,)) -> D> for T {
    #[inline]
    fn permit<R>(
        self,
        site: &Site,
        rule: fn(&Authentication, (&U,)) -> D,
        resource: impl Fn(&Self) -> Option<String>,
    ) -> Result<Permitted<T, R>, AccessDenied> {
        site.conclude(0, site.required(rule, (self.borrow(),)), || resource(&self))?;
        Ok(permitted(self))
    }
}

/// For the code of the rule `R`, once it has allowed `value`.
#[inline]
pub fn permitted<T, R>(value: T) -> Permitted<T, R> {
    let rule = PhantomData;
    Permitted { value, rule }
}

/// As [`Subject`], for a rule that is asked through a closure.
#[diagnostic::on_unimplemented(
    message = "this rule cannot be asked about a `{Self}`",
    label = "not the type of the rule's first parameter",
    note = "give it a value of that type, or a reference, a `Box` or an `Arc` to one"
)]
pub trait Lends<Rule: ?Sized, Output> {
    /// Asks `rule` about this.
    fn lend(&self, rule: &mut Rule) -> Output;
}

#[diagnostic::do_not_recommend]
impl<'a, T: Borrow<U>, U: ?Sized, Output> Lends<dyn FnMut(&U) -> Output + 'a, Output> for T {
    #[inline]
    fn lend(&self, rule: &mut (dyn FnMut(&U) -> Output + 'a)) -> Output {
        rule(self.borrow())
    }
}

/// Nothing implements this.
#[diagnostic::on_unimplemented(
    message = "only a rule with one parameter has `permit`",
    label = "a proof of this value would not say what the other arguments were",
    note = "put the values in one struct, and give the rule that as its parameter; or call `require`"
)]
pub trait OnlyParameter {}
