//! Warns of a guarded method that replaces a default one, and leaves its filter or `post` behind.

use secure_core::__private::{Declaration, Policy, Warning};
use secure_core::Stage;

use crate::finding::{Finding, Kind};

pub(crate) fn lost_rule(policy: &Policy, function: &Declaration) -> Option<Finding> {
    let path = &function.path;
    path.type_name.as_ref().and(path.trait_name.as_ref())?;
    let defaults = policy.functions.iter().filter(|default| {
        let other = &default.path;
        other.type_name.is_none() && other.trait_name == path.trait_name && other.name == path.name
    });
    let has = |stage| function.rules.iter().any(|own| own.stage() == stage);
    let lost = defaults
        .flat_map(|default| &default.rules)
        .find(|rule| rule.stage() != Stage::Access && !has(rule.stage()))?;
    let message = format!(
        "`{path}` replaces a default method, and lacks its `{}`",
        lost.stage()
    );
    let help = format!(
        "add `{} = {:?}` to this method's #[secured]",
        lost.stage(),
        lost.text()
    );
    Some(Finding::new(
        Kind::Warning(Warning::ReplacedRule),
        &function.location,
        message,
        help,
    ))
}
