//! How a subquery's rows hang on the row outside it. The writers of a condition and of a policy both choose their forms by this.

#![allow(missing_docs, reason = "hidden from users")]

use crate::{Condition, Field, Kind, Operator};

/// A field of a subquery's row that equals one from outside it, which is all that ties the two together.
#[derive(Debug)]
pub struct Tie<'c> {
    pub part: &'c Condition,
    pub inner: &'c Field,
    pub outer: &'c Field,
    /// The other parts that must hold.
    pub rest: Vec<&'c Condition>,
}

impl<'c> Tie<'c> {
    /// That of a `condition` on the rows of this `depth`.
    pub fn of(condition: &'c Condition, depth: usize) -> Option<Self> {
        let (rest, open): (Vec<_>, Vec<_>) = condition
            .conjuncts()
            .iter()
            .partition(|it| reads_only(it, depth));
        let [part @ Condition::CompareFields(left, Operator::Eq, right)] = open[..] else {
            return None;
        };
        let (inner, outer) = inner_and_outer(left, right, depth)?;
        Some(Self {
            part,
            inner,
            outer,
            rest,
        })
    }
}

/// The two fields, if just one is of the row of this `depth`, with that first.
pub fn inner_and_outer<'f>(
    left: &'f Field,
    right: &'f Field,
    depth: usize,
) -> Option<(&'f Field, &'f Field)> {
    match [left, right].map(|it| it.origin.depth == depth) {
        [true, false] => Some((left, right)),
        [false, true] => Some((right, left)),
        _ => None,
    }
}

/// Whether it reads no row but that of this `depth`.
pub fn reads_only(condition: &Condition, depth: usize) -> bool {
    (condition.fields().iter()).all(|field| field.origin.depth == depth)
}

/// Whether each of its values has one spelling, so that the exceptions to a `!=` can be sought with `=`.
pub fn is_key(field: &Field) -> bool {
    matches!(field.kind(), Some(Kind::Integer | Kind::Text | Kind::Uuid))
}
