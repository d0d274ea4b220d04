//! What a rule, or a part of one, comes to.

#![allow(missing_docs, reason = "hidden from users")]

use std::cell::Cell;
use std::num::NonZeroU32;

use crate::trail::{Mark, Trail};

/// The named rule whose `reason` a refusal has, by its place in the registry, counted from 1.
pub type Reason = Option<NonZeroU32>;

/// Where the body of an `any` or an `all` notes that a value is absent, by its place among the term's.
#[derive(Debug, Default)]
pub struct Absent(Cell<Option<u8>>);

impl Absent {
    #[inline]
    pub fn note(&self, value: u8) {
        self.0.set(Some(value));
    }

    #[inline]
    pub(crate) fn value(&self) -> Option<u8> {
        self.0.get()
    }
}

/// True, false or unknown, and how it came to that. Unless true, it has the reason of the first named
/// rule that refused.
///
/// rustc keeps a struct of two scalars in registers. With a third field, a check takes three times as long.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Outcome {
    truth: Option<bool>,
    /// From the highest bits down: the reason, the trail's length, and the trail.
    rest: u128,
}

impl Outcome {
    pub const UNKNOWN: Self = Self::of(None);

    /// That of one term.
    #[inline]
    pub const fn of(truth: Option<bool>) -> Self {
        Self::of_term(truth, None)
    }

    /// That of a term whose `value` is absent.
    #[inline]
    pub const fn absent(value: u8) -> Self {
        Self::of_term(None, Some(value))
    }

    #[inline]
    pub(crate) const fn of_term(truth: Option<bool>, absent: Option<u8>) -> Self {
        let mark = match truth {
            Some(truth) => Mark::Known(truth),
            None => Mark::Unknown(absent),
        };
        Self::new(truth, None, Trail::of(mark))
    }

    #[inline(always)]
    const fn new(truth: Option<bool>, reason: Reason, trail: Trail) -> Self {
        let reason = match reason {
            Some(place) => place.get() as u128,
            None => 0,
        };
        let rest = reason << 96 | (trail.len as u128) << 64 | trail.bits as u128;
        Self { truth, rest }
    }

    /// From whether it is known to be true, and whether to be false.
    #[inline]
    pub fn either(is_true: bool, is_false: bool) -> Self {
        Self::of((is_true || is_false).then_some(is_true))
    }

    /// The same, the other way round.
    #[inline]
    pub fn unless(is_false: bool, is_true: bool) -> Self {
        Self::of((is_true || is_false).then_some(!is_false))
    }

    #[inline]
    pub fn is(self, wanted: bool) -> bool {
        self.truth == Some(wanted)
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self::of(self.truth.map(|truth| !truth)).with_trail(self.trail())
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        self.join(other, false)
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        self.join(other, true)
    }

    /// Whether it is `decisive`, so that the rest of its `and` or `or` is skipped. It notes that.
    #[inline]
    pub fn stops_at(&mut self, decisive: bool) -> bool {
        self.stops_if(self.is(decisive))
    }

    /// The same for an `and` under no `not`, where unknown is as good as false.
    #[inline]
    pub fn stops_unless_true(&mut self) -> bool {
        self.stops_if(!self.is(true))
    }

    #[inline]
    pub(crate) fn stops_if(&mut self, stops: bool) -> bool {
        if stops {
            *self = self.with_trail(self.trail().then(Trail::of(Mark::Cut)));
        }
        stops
    }

    /// As [`and`](Self::and) if `decisive` is false, else as [`or`](Self::or).
    #[inline]
    pub(crate) fn join(self, other: Self, decisive: bool) -> Self {
        let truth = if self.is(decisive) || other.is(decisive) {
            Some(decisive)
        } else {
            self.truth.and(other.truth)
        };
        let whole = Self::of(truth).because(self.reason().or(other.reason()));
        whole.with_trail(self.trail().then(other.trail()))
    }

    /// As that of a named rule, which may have a `reason`.
    #[inline]
    pub fn named(self, reason: Reason) -> Self {
        let entered = Trail::of(Mark::Known(true));
        self.because(reason).with_trail(entered.then(self.trail()))
    }

    /// Without its trail if it is true. The optimiser then leaves that out of an allowed call.
    #[inline(always)]
    pub(crate) fn settled(self) -> Self {
        if self.is(true) {
            return Self::new(Some(true), None, Trail::EMPTY);
        }
        std::hint::cold_path();
        self
    }

    /// As that for one element, which leaves no marks.
    #[inline]
    pub fn of_element(self) -> Self {
        self.with_trail(Trail::EMPTY)
    }

    /// As that of the one term which an `any` or an `all` is.
    #[inline]
    pub fn as_term(self, absent: &Absent) -> Self {
        self.with_trail(Self::of_term(self.truth, absent.value()).trail())
    }

    /// With `reason`, if there is one, in place of any that it has.
    #[inline]
    pub(crate) fn because(self, reason: Reason) -> Self {
        let reason = reason.or(self.reason()).filter(|_| !self.is(true));
        Self::new(self.truth, reason, self.trail())
    }

    #[inline]
    pub(crate) fn with_trail(self, trail: Trail) -> Self {
        Self::new(self.truth, self.reason(), trail)
    }

    #[inline]
    pub(crate) fn reason(self) -> Reason {
        NonZeroU32::new((self.rest >> 96) as u32)
    }

    #[inline]
    pub(crate) fn trail(self) -> Trail {
        let (bits, len) = (self.rest as u64, (self.rest >> 64) as u8);
        Trail { bits, len }
    }
}
