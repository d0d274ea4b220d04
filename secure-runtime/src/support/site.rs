//! The decisions of one guarded function. Generated code names a rule by its `slot`, which is its
//! place among those that the function states.

use std::hint::cold_path;

use secure_core::__private::details;
use secure_core::{AppliedRule, Stage};

use super::answers::Decision;
use crate::audit::Resource;
use crate::context::current;
use crate::outcome::Outcome;
use crate::registry::{Callee, REGISTRY, Site};
use crate::{AccessDenied, Authentication, DenialKind, Filterable, SecurityContext, audit};

/// The slot of a named rule's text.
const ONLY: usize = 0;

/// A decision that waits for the user's code. If it is dropped unanswered, that code failed,
/// panicked or was cancelled, and this is what gets recorded.
#[derive(Debug)]
#[must_use]
pub struct Asking<'a>(&'a Site, usize);

impl Asking<'_> {
    #[inline]
    pub fn answered(self) {
        std::mem::forget(self);
    }
}

impl Drop for Asking<'_> {
    #[cold]
    fn drop(&mut self) {
        if let Some(resolved) = self.0.resolved() {
            audit::failed(&resolved.function, self.0.stage(Some(self.1)));
        }
    }
}

/// Whether there is a caller whom `rule` allows. Any other outcome goes around the context, into
/// `refusal`, so that an allowed call does no work for a trail.
#[inline(always)]
fn allows(
    refusal: &mut Option<Outcome>,
    rule: impl FnOnce(&SecurityContext) -> Option<Outcome>,
) -> bool {
    let allows = current::with(move |context| match rule(context) {
        Some(outcome) if outcome.is(true) => true,
        other => {
            cold_path();
            *refusal = other;
            false
        }
    });
    allows == Some(true)
}

impl Site {
    /// Records a call that `permitAll` lets in.
    #[inline]
    pub fn permit(&self, resource: impl Resource) {
        self.grant(None, None, resource);
    }

    /// Applies the `access` rules that need only the caller.
    #[inline]
    pub fn admit(&self, resource: impl Resource) -> Result<(), AccessDenied> {
        let is_member =
            current::is_hot_member(self.hot_set()) || current::is_surely_member(self.set());
        if is_member && !audit::grants_wanted() {
            return Ok(());
        }
        self.admit_the_long_way(&{ resource })
    }

    #[inline(never)]
    fn admit_the_long_way(&self, resource: &dyn Resource) -> Result<(), AccessDenied> {
        let Some(resolved) = self.resolved() else {
            return Err(self.refuse(None, None, Outcome::UNKNOWN, resource));
        };
        if !resolved.is_open {
            let refusing = current::with(|context| {
                let gate = resolved.gate.iter();
                let mut outcomes = gate.map(|(index, plan)| (*index, plan.outcome(context)));
                outcomes.find(|(_, outcome)| !outcome.is(true))
            });
            match refusing {
                Some(None) if resolved.is_usable => {}
                Some(Some((index, outcome))) => {
                    let rule = resolved.function.rules().get(index);
                    return Err(self.refuse(None, rule, outcome, resource));
                }
                _ => return Err(self.refuse(None, None, Outcome::UNKNOWN, resource)),
            }
        }
        // With no gate, the later rules make the decision, and are what is recorded.
        if !resolved.gate.is_empty() && audit::grants_wanted() {
            self.record_grant(None, None, resource);
        }
        Ok(())
    }

    /// The outcome of a term that needs only the caller, in a rule that generated code decides.
    #[inline]
    pub fn term(&self, slot: usize, number: usize, context: &SecurityContext) -> Outcome {
        let rules = self.usable().map_or(&[][..], |resolved| &resolved.compiled);
        let test = (rules.iter().find(|rule| rule.slot == Some(slot)))
            .and_then(|rule| rule.tests.get(number));
        test.map_or(Outcome::UNKNOWN, |test| test.outcome(context))
    }

    /// The same in a named rule, which is handed the caller and not their context.
    #[inline]
    pub fn rule_term(&self, number: usize) -> Outcome {
        current::with(|context| self.term(ONLY, number, context)).unwrap_or(Outcome::UNKNOWN)
    }

    /// Gives `decision` back. If that may refuse, the registry gets the `callees` that explain it.
    #[inline]
    pub fn calling<D: Decision, const COUNT: usize>(
        &self,
        slot: usize,
        decision: D,
        callees: [Callee; COUNT],
    ) -> D {
        if !decision.allows() {
            self.learn(slot, &{ callees });
        }
        decision
    }

    #[cold]
    fn learn(&self, slot: usize, callees: &[Callee]) {
        if let Some(stated) = self.stated(slot) {
            stated.callees(callees);
        }
    }

    /// Applies a rule that sees the call, and calls none of the user's code.
    #[inline]
    pub fn decide(
        &self,
        slot: usize,
        rule: impl FnOnce(&SecurityContext) -> Outcome,
        resource: impl Resource,
    ) -> Result<(), AccessDenied> {
        let mut refusal = None;
        if !allows(&mut refusal, |context| Some(rule(context))) {
            let outcome = refusal.unwrap_or(Outcome::UNKNOWN);
            return Err(self.refuse(Some(slot), None, outcome, &{ resource }));
        }
        self.grant(Some(slot), None, resource);
        Ok(())
    }

    /// The outcome of a rule that calls the user's code and does not await, or that code's error.
    #[inline]
    pub fn ask<E>(
        &self,
        slot: usize,
        condition: impl FnOnce(&SecurityContext) -> Result<Outcome, E>,
    ) -> Result<Outcome, E> {
        // An error goes around the context, so that an outcome stays in registers.
        let (asking, mut failure) = (self.asking(slot), None);
        let outcome = self.settle(|context| {
            condition(context)
                .map(Outcome::settled)
                .unwrap_or_else(|error| {
                    failure = Some(error);
                    Outcome::UNKNOWN
                })
        });
        if let Some(error) = failure {
            return Err(error);
        }
        asking.answered();
        Ok(outcome.unwrap_or(Outcome::UNKNOWN))
    }

    /// Whether the current caller passes the named `rule` that this is the site of.
    #[inline]
    pub fn allows<A, D: Decision>(&self, rule: fn(&Authentication, A) -> D, arguments: A) -> bool {
        self.answer(rule, arguments).alone().is(true)
    }

    /// Its outcome, for [`conclude`](Self::conclude).
    #[inline(always)]
    pub fn required<A, D: Decision>(
        &self,
        rule: fn(&Authentication, A) -> D,
        arguments: A,
    ) -> Outcome {
        let mut refusal = None;
        let ask = move |it: &SecurityContext| {
            (self.is_usable()).then(|| rule(it.authentication(), arguments).alone())
        };
        if allows(&mut refusal, ask) {
            return Outcome::of(Some(true));
        }
        refusal.unwrap_or_else(|| self.without_caller())
    }

    #[inline]
    pub fn answer<A, D: Decision>(&self, rule: fn(&Authentication, A) -> D, arguments: A) -> D {
        (self.settle(|context| rule(context.authentication(), arguments)))
            .unwrap_or_else(|| self.without_caller())
    }

    /// A copy of the context, for a named rule that awaits or can fail.
    pub fn caller(&self) -> Option<SecurityContext> {
        SecurityContext::current().filter(|_| self.is_usable())
    }

    /// What a named rule says if it gets none.
    #[inline]
    pub fn without_caller<D: Decision>(&self) -> D {
        Outcome::of(self.resolved().map(|resolved| resolved.is_open)).into()
    }

    /// `read` of the caller, if there is one and the rule can be applied.
    #[inline]
    pub(super) fn settle<T>(&self, read: impl FnOnce(&SecurityContext) -> T) -> Option<T> {
        current::with(|context| self.is_usable().then(|| read(context))).flatten()
    }

    /// The `rows` of a query rule. Their `extent` is what is recorded.
    pub fn query<T>(
        &self,
        rows: impl FnOnce(&Authentication) -> T,
        extent: fn(&T) -> &'static str,
    ) -> Result<T, AccessDenied> {
        let rows = self.settle(|context| rows(context.authentication()));
        let rows = rows.ok_or_else(|| self.refuse(Some(ONLY), None, Outcome::UNKNOWN, &()))?;
        if let Some(resolved) = self.usable().filter(|_| audit::grants_wanted()) {
            audit::granted(
                &resolved.function,
                Stage::Access,
                None,
                Some(extent(&rows)),
                &(),
            );
        }
        Ok(rows)
    }

    /// A copy of the context, for a rule that awaits or filters.
    pub fn context(
        &self,
        slot: usize,
        resource: impl Resource,
    ) -> Result<SecurityContext, AccessDenied> {
        self.caller()
            .ok_or_else(|| self.refuse(Some(slot), None, Outcome::UNKNOWN, &resource))
    }

    #[inline]
    pub fn asking(&self, slot: usize) -> Asking<'_> {
        Asking(self, slot)
    }

    /// Records the outcome of a rule that sees the call.
    #[inline]
    pub fn conclude(
        &self,
        slot: usize,
        outcome: Outcome,
        resource: impl Resource,
    ) -> Result<(), AccessDenied> {
        if !outcome.is(true) {
            return Err(self.refuse(Some(slot), None, outcome, &{ resource }));
        }
        self.grant(Some(slot), None, resource);
        Ok(())
    }

    /// Keeps the elements that are `allowed`. After an error, it keeps no more and asks no more.
    pub fn filter<C: Filterable + ?Sized, E>(
        &self,
        slot: usize,
        collection: &mut C,
        mut allowed: impl FnMut(&C::Item) -> Result<Outcome, E>,
    ) -> Result<(), E> {
        let asking = self.asking(slot);
        let (mut failure, mut removed) = (None, 0);
        collection.retain_allowed(|element| {
            let is_asking = failure.is_none();
            let mut ask = || allowed(element).map_err(|error| failure = Some(error));
            let keep = is_asking && ask().is_ok_and(|outcome| outcome.is(true));
            removed += usize::from(!keep);
            keep
        });
        failure.map_or(Ok(()), Err)?;
        asking.answered();
        self.grant(Some(slot), Some(removed), ());
        Ok(())
    }

    /// With no `slot`, it is the gate that has let the call in.
    #[inline]
    pub(super) fn grant(
        &self,
        slot: Option<usize>,
        removed: Option<usize>,
        resource: impl Resource,
    ) {
        if audit::grants_wanted() {
            self.record_grant(slot, removed, &{ resource });
        }
    }

    /// A stage has one event, when the last of its rules has allowed.
    #[cold]
    fn record_grant(&self, slot: Option<usize>, removed: Option<usize>, resource: &dyn Resource) {
        let stage = self.stage(slot);
        if let Some(resolved) = self.resolved().filter(|it| !it.goes_on(stage, slot)) {
            audit::granted(&resolved.function, stage, removed, None, resource);
        }
    }

    fn stage(&self, slot: Option<usize>) -> Stage {
        let stated = slot.and_then(|slot| self.stated(slot));
        stated.map_or(Stage::Access, |rule| rule.stage)
    }

    /// Records and returns the denial by the rule in `slot`, or by that of the `gate`, or else by the
    /// first.
    #[cold]
    fn refuse(
        &self,
        slot: Option<usize>,
        gate: Option<&'static AppliedRule>,
        outcome: Outcome,
        resource: &dyn Resource,
    ) -> AccessDenied {
        let resolved = self.resolved();
        let function = resolved.map(|resolved| &resolved.function);
        let rules = function.map_or(&[][..], |function| function.rules());
        let in_slot = || {
            rules
                .iter()
                .find(|it| slot.is_some() && details(it).slot == slot)
        };
        let rule = gate.or_else(in_slot).or(rules.first());
        let kind = match resolved.is_some_and(|resolved| resolved.is_usable) {
            true => DenialKind::of_caller(),
            false => DenialKind::NoRule,
        };
        let path = function.map_or_else(|| self.late_name(), |function| function.path());

        let stated = rule.and_then(|rule| self.stated(details(rule).slot?));
        let reason = stated
            .and_then(|rule| rule.reason.as_ref())
            .or_else(|| REGISTRY.reason(outcome.reason()));
        let reason = reason.filter(|_| kind.is_by_rule());
        let denial = AccessDenied::of(kind, function, rule, reason, outcome.trail());
        audit::denied(path, self.stage(slot), &denial, resource);
        denial
    }
}
