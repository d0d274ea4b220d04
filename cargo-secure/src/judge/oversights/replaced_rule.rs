//! A rule that never looks at the caller takes the place of one that does, or an override loses one.

use secure_core::__private::{
    Constant, Declaration, Formula, LoweredRule, Warning, details, formula_of,
};
use secure_core::{Location, Origin, Stage};

use super::Oversights;
use crate::finding::Finding;
use crate::source::BlindRule;

impl Oversights<'_> {
    pub fn blind_rule(&self, blind: &BlindRule) -> Option<Finding> {
        let BlindRule {
            path,
            location,
            rule,
            replaced,
        } = blind;
        let mut replaced = match replaced {
            Some(block) => vec![&**block],
            None => (self.policy.closed_entries(path))
                .filter(|entry| !entry.is_deny_all())
                .map(|entry| &*details(&entry.rule).expanded)
                .collect(),
        };
        replaced.retain(|rule| !rule.is(Constant::PermitAll) && !self.still_holds(rule, location));
        let replaced = Vec::from_iter(replaced.iter().map(ToString::to_string));
        let replaced = Some(replaced.join(") and (")).filter(|text| !text.is_empty())?;
        let message =
            format!("`{rule}` never looks at the caller, and replaces `{replaced}` on `{path}`");
        let help = format!(
            "make the outer rule an `always`, which nothing replaces, or write both: access = {:?}",
            format!("({replaced}) and ({rule})")
        );
        Some(Finding::warning(
            Warning::ReplacedRule,
            location,
            message,
            help,
        ))
    }

    /// Whether an `always` or a trait refuses all whom `rule` does, for the function whose own rule is at `blind`.
    fn still_holds(&self, rule: &LoweredRule, blind: &Location) -> bool {
        let functions = self
            .policy
            .functions
            .iter()
            .filter(|it| it.access().is_some_and(|own| own.location() == blind));
        let rules = functions.flat_map(|it| self.policy.resolve(it).rules().to_vec());
        let lasting = Vec::from_iter(
            rules.filter(|it| matches!(it.origin(), Origin::Always | Origin::Trait)),
        );
        !lasting.is_empty()
            && self.policy.hierarchy().is_ok_and(|roles| {
                !formula_of(&lasting, &roles).exceeds(&Formula::of(
                    rule,
                    &Stage::Access.to_string(),
                    &roles,
                ))
            })
    }

    pub fn lost_rule(&self, function: &Declaration) -> Option<Finding> {
        let path = &function.path;
        path.type_name.as_ref().filter(|_| !function.inherits())?;
        let has = |stage| function.rules.iter().any(|own| own.stage() == stage);
        let owners = &self
            .calls
            .callees
            .defined(path, &function.location)?
            .body
            .owners;
        let mut rules = self
            .calls
            .defaults(path, owners)
            .flat_map(|default| &default.rules);
        let lost = rules.find(|rule| rule.stage() != Stage::Access && !has(rule.stage()))?;
        let (stage, text) = (lost.stage(), lost.text());
        let message = format!("`{path}` replaces a default method, and lacks its `{stage}`");
        let help = format!(
            "add `{stage} = {text:?}` to this method's #[secured], or put #[secured] on the trait, whose rules then bind each `impl`"
        );
        Some(Finding::warning(
            Warning::ReplacedRule,
            &function.location,
            message,
            help,
        ))
    }
}
