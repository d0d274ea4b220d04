//! `and` beside `or`, with no brackets to say which was meant to bind first.

use super::{Location, LoweredRule, Problem, Warning};

/// `rule` must be as it was parsed, since only the text has the brackets.
pub(super) fn find(rule: &LoweredRule, location: &Location) -> Option<Problem> {
    rule.lacks_brackets().then(|| {
        let message = format!(
            "`{rule}` has `and` beside `or` with no brackets, so the `and` holds for one alternative only"
        );
        let help = "if it is meant for all of them, put the `or` in brackets; else the `and`";
        Warning::MixedAndOr.at(location, message, help)
    })
}
