//! A rule that never looks at the caller takes the place of one that does, or an override loses one.

use secure_core::__private::Warning::ReplacedRule;
use secure_core::__private::{Constant, Declaration, Formula, LoweredRule, details, formula_of};
use secure_core::{Origin, Stage};

use super::Judge;
use crate::finding::Finding;
use crate::source::{Body, Guarding};

impl<'a> Judge<'a> {
    pub(super) fn blind_rule(&self, function: &'a Body) -> Option<Finding> {
        let (Guarding::Guarded(guard), path) = (&function.guarding, &function.path) else {
            return None;
        };
        let (rule, location) = guard.blind_rule.as_ref()?;
        let mut replaced = match &guard.blocks_rule {
            Some(block) => vec![&**block],
            None => (self.policy.closed_entries(path))
                .filter(|entry| !entry.is_deny_all())
                .map(|entry| &*details(&entry.rule).expanded)
                .collect(),
        };
        replaced.retain(|rule| !rule.is(Constant::PermitAll) && !self.still_holds(rule, function));
        let replaced = Vec::from_iter(replaced.iter().map(ToString::to_string));
        let replaced = Some(replaced.join(") and (")).filter(|text| !text.is_empty())?;
        let message =
            format!("`{rule}` never looks at the caller, and replaces `{replaced}` on `{path}`");
        let both = format!("({replaced}) and ({rule})");
        let help = format!(
            "make the outer rule an `always`, which nothing replaces, or write both: access = {both:?}"
        );
        Some(Finding::warning(ReplacedRule, location, message, help))
    }

    /// Whether an `always` or a trait of `function` refuses all whom `rule` does.
    fn still_holds(&self, rule: &LoweredRule, function: &'a Body) -> bool {
        let mut lasting = self.rules(function).unwrap_or_default().to_vec();
        lasting.retain(|it| matches!(it.origin(), Origin::Always | Origin::Trait));
        let replaced = Formula::of(rule, &Stage::Access.to_string(), &self.hierarchy);
        !lasting.is_empty() && !formula_of(&lasting, &self.hierarchy).exceeds(&replaced)
    }

    pub(super) fn lost_rule(&self, method: &Body, declared: &Declaration) -> Option<Finding> {
        let Body { path, location, .. } = method;
        path.type_name.as_ref().filter(|_| !declared.inherits())?;
        let has = |stage| declared.rules.iter().any(|own| own.stage() == stage);
        let mut rules = self.defaults(method).flat_map(|default| &default.rules);
        let lost = rules.find(|rule| rule.stage() != Stage::Access && !has(rule.stage()))?;
        let (stage, text) = (lost.stage(), lost.text());
        let message = format!("`{path}` replaces a default method, and lacks its `{stage}`");
        let help = format!(
            "add `{stage} = {text:?}` to this method's #[secured], or put #[secured] on the trait, whose rules then bind each `impl`"
        );
        Some(Finding::warning(ReplacedRule, location, message, help))
    }
}
