//! Puts the lines of an explanation back together.

use secure_core::__private::{LoweredRule, RuleScope};
use secure_runtime::AccessDenied;

/// The lines of a denial's explanation.
#[track_caller]
pub fn lines(denied: &AccessDenied) -> Vec<String> {
    let text = denied.explanation().unwrap().to_string();
    text.lines().map(str::to_owned).collect()
}

/// Whether `rule` is true, false or unknown by the `lines` that have this `indent`. A skipped term is
/// taken to be as good for the caller as it can be, so the others must be enough to refuse.
#[track_caller]
pub fn outcome(rule: &str, lines: &[String], indent: usize) -> Option<bool> {
    let rule = LoweredRule::parse(rule, RuleScope::Access).unwrap();
    let own = lines
        .iter()
        .filter(|line| line.len() - line.trim_start().len() == indent);
    let words = Vec::from_iter(own.filter_map(|line| line.split_whitespace().next()));
    let leaves = rule.logic().leaves();
    assert_eq!(words.len(), leaves.len(), "{rule}\n{lines:#?}");
    let holds = |wanted: bool| {
        let side = if wanted {
            rule.logic().clone()
        } else {
            rule.logic().clone().negated()
        };
        side.holds(|term, sign| {
            let place = leaves.iter().position(|(it, _)| it.number == term.number);
            let word = words[place.unwrap()];
            word == sign.to_string() || (wanted && word == "skipped")
        })
    };
    [true, false].into_iter().find(|wanted| holds(*wanted))
}
