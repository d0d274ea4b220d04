//! A rule that never looks at the caller takes the place of one that does, or an override loses one.

use secure_core::__private::{Constant, Declaration, Warning, details};
use secure_core::Stage;

use super::Oversights;
use crate::finding::{Finding, Kind};
use crate::judge::defaults::Defaults;
use crate::source::BlindRule;

impl Oversights<'_> {
    pub fn blind_rule(&self, blind: &BlindRule) -> Option<Finding> {
        let BlindRule {
            path,
            location,
            rule,
            replaced,
        } = blind;
        let replaced = match replaced {
            Some(block) => {
                Vec::from_iter((!block.is(Constant::PermitAll)).then(|| block.to_string()))
            }
            None => self
                .policy
                .closed_entries(path)
                .filter(|entry| !entry.is_deny_all())
                .map(|entry| details(&entry.rule).expanded.to_string())
                .collect(),
        };
        let replaced = Some(replaced.join(") and (")).filter(|text| !text.is_empty())?;
        let message =
            format!("`{rule}` never looks at the caller, and replaces `{replaced}` on `{path}`");
        let help = format!(
            "write both: access = {:?}",
            format!("({replaced}) and ({rule})")
        );
        Some(Finding::new(
            Kind::Warning(Warning::ReplacedRule),
            location,
            message,
            help,
        ))
    }
}

impl<'a> Defaults<'a> {
    pub fn lost_rule(&self, function: &'a Declaration) -> Option<Finding> {
        let path = &function.path;
        path.type_name.as_ref().filter(|_| !function.inherits())?;
        let has = |stage| function.rules.iter().any(|own| own.stage() == stage);
        let mut rules = self.of(path).iter().flat_map(|default| &default.rules);
        let lost = rules.find(|rule| rule.stage() != Stage::Access && !has(rule.stage()))?;
        let (stage, text) = (lost.stage(), lost.text());
        let message = format!("`{path}` replaces a default method, and lacks its `{stage}`");
        let help = format!("add `{stage} = {text:?}` to this method's #[secured]");
        let kind = Kind::Warning(Warning::ReplacedRule);
        Some(Finding::new(kind, &function.location, message, help))
    }
}
