//! What a rule, or a part of one, comes to.

#![allow(missing_docs, reason = "hidden from users")]

/// The application's code for a refusal. The second `&` keeps an outcome in two registers.
pub type Reason = Option<&'static &'static str>;

/// True, false or unknown; unless true, with the reason of the first named rule that refused.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Outcome {
    truth: Option<bool>,
    reason: Reason,
}

impl Outcome {
    pub const UNKNOWN: Self = Self::of(None);

    #[inline]
    pub const fn of(truth: Option<bool>) -> Self {
        Self {
            truth,
            reason: None,
        }
    }

    /// From whether it is known to be true, and whether to be false.
    #[inline]
    pub fn either(is_true: bool, is_false: bool) -> Self {
        Self::of((is_true || is_false).then_some(is_true))
    }

    #[inline]
    pub fn is(self, wanted: bool) -> bool {
        self.truth == Some(wanted)
    }

    #[inline]
    pub fn may_hold(self) -> bool {
        self.is(true)
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self::of(self.truth.map(|truth| !truth))
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        self.join(other, false)
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        self.join(other, true)
    }

    /// Joins `parts`, and asks none after one that comes out as `decisive`.
    #[inline]
    pub(crate) fn of_all(mut parts: impl Iterator<Item = Self>, decisive: bool) -> Self {
        let mut whole = Self::of(Some(!decisive));
        while !whole.is(decisive)
            && let Some(part) = parts.next()
        {
            whole = whole.join(part, decisive);
        }
        whole
    }

    /// As [`and`](Self::and) if `decisive` is false, else as [`or`](Self::or).
    #[inline]
    pub(crate) fn join(self, other: Self, decisive: bool) -> Self {
        let truth = if self.is(decisive) || other.is(decisive) {
            Some(decisive)
        } else {
            self.truth.and(other.truth)
        };
        Self::of(truth).because(self.reason.or(other.reason))
    }

    /// With `reason`, if there is one, in place of any that it has.
    #[inline]
    pub fn because(self, reason: Reason) -> Self {
        Self {
            reason: reason.or(self.reason).filter(|_| !self.is(true)),
            ..self
        }
    }

    #[inline]
    pub(crate) fn reason(self) -> Reason {
        self.reason
    }
}
