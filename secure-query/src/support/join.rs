//! `and` and `or`, which leave the smallest tree that says the same.

use crate::{Condition, Field, Value};

/// A part is held against so many before it, since an `any` may join a great many.
const MOST_SEARCHED: usize = 64;

fn settled(holds: bool) -> Condition {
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
                let mut earlier = parts.iter_mut().take(MOST_SEARCHED);
                match earlier.find_map(|known| merge(known, &part, needs_all).then_some(known)) {
                    Some(Condition::In(_, values)) if values.is_empty() => self.parts = None,
                    Some(_) => {}
                    None => parts.push(part),
                }
            }
        }
    }

    pub fn finish(mut self) -> Condition {
        for part in self.parts.iter_mut().flatten() {
            if let Condition::In(_, values) | Condition::NotIn(_, values) = part {
                *values = tidy(std::mem::take(values));
            }
        }
        match self.parts {
            None => settled(!self.needs_all),
            Some(mut parts) if parts.len() < 2 => parts.pop().unwrap_or(settled(self.needs_all)),
            Some(parts) if self.needs_all => Condition::And(parts),
            Some(parts) => Condition::Or(parts),
        }
    }
}

/// Makes `first` say both, if one term can.
fn merge(first: &mut Condition, second: &Condition, needs_all: bool) -> bool {
    use Condition::{In, NotIn};
    match (first, second, needs_all) {
        (In(field, own), In(other, more), false)
        | (NotIn(field, own), NotIn(other, more), true)
            if field == other =>
        {
            own.extend_from_slice(more);
        }
        (In(field, own), In(other, allowed), true) if field == other => {
            own.retain(|value| allowed.binary_search(value).is_ok());
        }
        (first, ..) => return first == second,
    }
    true
}
