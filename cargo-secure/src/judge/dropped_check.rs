//! A named rule's `require` or `permit` whose result is thrown away.

use secure_core::__private::Warning;

use crate::finding::{Finding, Kind};
use crate::source::{Callees, Placed, REFUSING};

pub(crate) fn dropped_checks<'a>(function: Placed<'a>, callees: &Callees<'a>) -> Vec<Finding> {
    let findings = function.body.discarded.iter().filter_map(|(path, at)| {
        let (way, rule) = path
            .split_last()
            .filter(|(way, _)| REFUSING.contains(&way.as_str()))?;
        let rule = callees.named_rule(rule, function)?;
        let message = format!("the result of `{rule}::{way}` is thrown away, so it refuses nobody");
        let help = "return the denial with `?`";
        Some(Finding::new(
            Kind::Warning(Warning::DroppedCheck),
            at,
            message,
            help,
        ))
    });
    findings.collect()
}
