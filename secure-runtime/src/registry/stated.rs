//! A rule as generated code states it: its text, and the parts that only rustc can read.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use secure_core::__private::{applied_rule, location};
use secure_core::{AppliedRule, Authentication, Location, Origin, Stage};

use super::site::Site;
use crate::outcome::Outcome;

pub(super) type Text = &'static str;

/// A file and a line.
#[derive(Clone, Copy, Debug)]
pub struct At(pub &'static str, pub u32);

impl From<At> for Location {
    fn from(At(file, line): At) -> Self {
        location(file, line)
    }
}

#[derive(Debug)]
pub struct Stated {
    pub(crate) stage: Stage,
    origin: Origin,
    pub(super) text: &'static str,
    pub(super) at: At,
    pub(crate) reason: Option<&'static str>,
    pub(super) code: Code,
}

/// The code of an `any` or an `all`. It asks for the terms in its body that the runtime decides by their numbers.
pub(crate) type Quantified = fn(&Authentication, &dyn Fn(usize) -> Outcome) -> Outcome;

/// The named rule that a term calls. Only rustc can tell which it is, or whether it is a plain predicate.
#[derive(Clone, Copy, Debug)]
pub struct Callee {
    pub(crate) term: usize,
    pub(crate) site: Option<&'static Site>,
    pub(crate) asks_table: bool,
}

/// What generated code knows of a rule's terms, by their numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Code {
    /// The role or authority that a path stands for.
    pub names: BTreeMap<usize, &'static str>,
    /// The compiled terms that need no call.
    pub terms: BTreeMap<usize, fn(&Authentication) -> Outcome>,
    /// The same for each `any` and `all`.
    pub quantifiers: BTreeMap<usize, Quantified>,
    /// Whether a caller has the principal that the other terms read.
    pub has_principal: Option<fn(&Authentication) -> bool>,
    /// A function's rule can name its own only from inside the function, and does when it first refuses.
    pub callees: Arc<OnceLock<Vec<Callee>>>,
}

impl Stated {
    pub fn new(stage: Stage, origin: Origin, text: Text, file: Text, line: u32) -> Self {
        let (at, reason, code) = (At(file, line), None, Code::default());
        Self {
            stage,
            origin,
            text,
            at,
            reason,
            code,
        }
    }

    pub fn reason(&mut self, reason: &'static str) -> &mut Self {
        self.reason = Some(reason);
        self
    }

    pub fn name(&mut self, term: usize, name: &'static str) -> &mut Self {
        self.code.names.insert(term, name);
        self
    }

    pub fn term(&mut self, term: usize, outcome: fn(&Authentication) -> Outcome) -> &mut Self {
        self.code.terms.insert(term, outcome);
        self
    }

    pub fn quantifier(&mut self, term: usize, outcome: Quantified) -> &mut Self {
        self.code.quantifiers.insert(term, outcome);
        self
    }

    /// Only the first call counts.
    pub fn callees(&self, callees: &[Callee]) -> &Self {
        self.code.callees.get_or_init(|| callees.to_vec());
        self
    }

    pub fn principal<T: Any>(&mut self) -> &mut Self {
        self.code.has_principal = Some(|who| who.principal::<T>().is_some());
        self
    }

    pub(super) fn applied(&self) -> AppliedRule {
        applied_rule(self.stage, self.text, self.origin.clone(), self.at.into())
    }
}
