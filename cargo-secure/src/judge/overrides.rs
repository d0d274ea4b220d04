//! Guarded default methods, and the guarded methods that replace one and leave its filter or `post` behind.

use std::collections::HashMap;

use secure_core::__private::{Declaration, FunctionPath, Policy, Warning};
use secure_core::Stage;

use crate::finding::{Finding, Kind};

/// By the trait's name and their own.
pub(crate) struct Defaults<'a>(HashMap<(&'a str, &'a str), Vec<&'a Declaration>>);

impl<'a> Defaults<'a> {
    pub fn new(policy: &'a Policy) -> Self {
        let mut all = HashMap::<_, Vec<_>>::new();
        for function in &policy.functions {
            let path = &function.path;
            if let (None, Some(owner)) = (&path.type_name, &path.trait_name) {
                all.entry((&**owner, &*path.name))
                    .or_default()
                    .push(function);
            }
        }
        Self(all)
    }

    /// Those of the same trait and name as the method at `path`.
    pub fn of(&self, path: &'a FunctionPath) -> &[&'a Declaration] {
        let owner = path.trait_name.as_deref();
        let found = owner.and_then(|owner| self.0.get(&(owner, &*path.name)));
        found.map_or(&[], Vec::as_slice)
    }

    pub fn lost_rule(&self, function: &'a Declaration) -> Option<Finding> {
        let path = &function.path;
        path.type_name.as_ref()?;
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
