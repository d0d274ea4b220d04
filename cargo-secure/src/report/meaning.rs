//! A rule's meaning, as a report stores it.

use secure_core::__private::{LoweredRule, RuleScope, details};
use secure_core::AppliedRule;

/// The rule with all that it names written out, if it names anything and that text reads back.
pub(super) fn meaning(rule: &AppliedRule) -> Option<String> {
    let text = details(rule).expanded.to_string();
    let reads_back = || LoweredRule::parse(&text, RuleScope::of(rule.stage())).is_ok();
    (text != details(rule).written.to_string() && reads_back()).then_some(text)
}
