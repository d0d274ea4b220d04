//! A named rule's `require`, `permit` or `allows` whose result is thrown away.

use secure_core::__private::Warning;

use crate::finding::Finding;
use crate::source::{ASKING, Callees, Placed, REFUSING};

pub(crate) fn dropped_checks<'a>(function: Placed<'a>, callees: &Callees<'a>) -> Vec<Finding> {
    let findings = function.body.discarded.iter().filter_map(|(path, at)| {
        let (way, rule) = path.split_last()?;
        let help = match way.as_str() {
            way if REFUSING.contains(&way) => "return the denial with `?`",
            way if ASKING.contains(&way) => "it only answers; `require` and `require_in` refuse",
            _ => return None,
        };
        let rule = callees.named_rule(rule, function)?;
        let message = format!("the result of `{rule}::{way}` is thrown away, so it refuses nobody");
        Some(Finding::warning(Warning::DroppedCheck, at, message, help))
    });
    findings.collect()
}
