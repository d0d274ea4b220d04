//! `and` and `or`, which leave the smallest tree that says the same.

use crate::{Condition, Field, Value};

pub(super) fn settled(holds: bool) -> Condition {
    match holds {
        true => Condition::All,
        false => Condition::None,
    }
}

pub(super) fn one_of(field: Field, values: Vec<Value>) -> Condition {
    match values.is_empty() {
        true => Condition::None,
        false => Condition::In(field, tidy(values)),
    }
}

pub(super) fn none_of(field: Field, values: Vec<Value>) -> Condition {
    match values.is_empty() {
        true => Condition::NotNull(field),
        false => Condition::NotIn(field, tidy(values)),
    }
}

/// A set has no order of its own, and a caller should always get the same statement.
fn tidy(mut values: Vec<Value>) -> Vec<Value> {
    values.sort();
    values.dedup();
    values
}

pub struct Join {
    needs_all: bool,
    /// `None` once a part has decided.
    parts: Option<Vec<Condition>>,
}

impl Join {
    pub fn new(needs_all: bool) -> Self {
        let parts = Some(Vec::new());
        Self { needs_all, parts }
    }

    /// Whether another part can still matter.
    pub fn is_open(&self) -> bool {
        self.parts.is_some()
    }

    pub fn add(&mut self, part: Condition) {
        let Some(parts) = &mut self.parts else {
            return;
        };
        match (part, self.needs_all) {
            (Condition::All, true) | (Condition::None, false) => {}
            (Condition::All | Condition::None, _) => self.parts = None,
            (Condition::And(inner), true) | (Condition::Or(inner), false) => {
                inner.into_iter().for_each(|part| self.add(part));
            }
            (part, needs_all) => {
                let mut earlier = parts.iter().enumerate();
                match earlier.find_map(|(at, known)| Some((at, merged(known, &part, needs_all)?))) {
                    Some((_, Condition::None)) => self.parts = None,
                    Some((at, both)) => parts[at] = both,
                    None => parts.push(part),
                }
            }
        }
    }

    pub fn finish(self) -> Condition {
        match self.parts {
            None => settled(!self.needs_all),
            Some(mut parts) if parts.len() < 2 => parts.pop().unwrap_or(settled(self.needs_all)),
            Some(parts) if self.needs_all => Condition::And(parts),
            Some(parts) => Condition::Or(parts),
        }
    }
}

/// The two as one term, if there is one.
fn merged(first: &Condition, second: &Condition, needs_all: bool) -> Option<Condition> {
    use Condition::{In, NotIn};
    Some(match (first, second, needs_all) {
        _ if first == second => first.clone(),
        (In(field, a), In(other, b), false) if field == other => {
            one_of(field.clone(), [&a[..], b].concat())
        }
        (In(field, a), In(other, b), true) if field == other => {
            let shared = a.iter().filter(|value| b.binary_search(value).is_ok());
            one_of(field.clone(), shared.cloned().collect())
        }
        (NotIn(field, a), NotIn(other, b), true) if field == other => {
            none_of(field.clone(), [&a[..], b].concat())
        }
        _ => return None,
    })
}
