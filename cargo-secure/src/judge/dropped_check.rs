//! A named rule's `require`, `permit` or `allows` whose result is thrown away.

use secure_core::__private::Warning;

use super::Judge;
use crate::finding::Finding;
use crate::source::{ASKING, Placed, REFUSING};

impl<'a> Judge<'a> {
    pub(super) fn dropped_checks(&self, from: Placed<'a>) -> impl Iterator<Item = Finding> {
        from.body.discarded.iter().filter_map(move |(path, at)| {
            let ways = [&REFUSING[..], &ASKING].concat();
            let (rule, way) = (self.callees.named_rule(path, &ways, from)?, path.last()?);
            let help = match REFUSING.contains(&way.as_str()) {
                true => "return the denial with `?`",
                false => "it only answers; `require` and `require_in` refuse",
            };
            let message =
                format!("the result of `{rule}::{way}` is thrown away, so it refuses nobody");
            Some(Finding::warning(Warning::DroppedCheck, at, message, help))
        })
    }
}
