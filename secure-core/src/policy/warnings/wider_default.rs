//! A guarded `impl` that inherits a default method with a wider rule.

use super::{AppliedRule, FunctionPath, Problem, Program, Warning};
use crate::pointcut::Visibility;
use crate::policy::{Declaration, GuardedImpl, Policy, is_wider};

pub(super) fn find(block: &GuardedImpl, Program { policy, roles }: Program<'_>) -> Vec<Problem> {
    let mut defaults = methods_of_trait(block, policy);
    defaults.retain(|function| !block.methods.contains(&function.path.name));
    let warnings = defaults.into_iter().filter_map(|default| {
        let as_written = FunctionPath {
            module: block.module.clone(),
            type_name: block.type_name.clone(),
            trait_name: Some(block.trait_name.clone()),
            visibility: Visibility::Public,
            ..default.path.clone()
        };
        let mut meant = block.rules.clone();
        if block.inherits.is_none() && !meant.iter().any(AppliedRule::is_access) {
            meant.extend(policy.pointcut_rules(&as_written, false));
        }
        let inherited = policy.resolve(default);
        let rule = inherited.rules().first()?;
        is_wider(inherited.rules(), &meant, roles).then(|| {
            let message = format!(
                "`{as_written}` is the trait's default method, so it has `{}` and not the rule of this `impl`",
                rule.text()
            );
            Warning::WiderDefault.at(&block.location, message, "write the method in this `impl`")
        })
    });
    warnings.collect()
}

/// Without `inherit`, the trait is known only by the name that the `impl` gives it.
fn methods_of_trait<'a>(block: &GuardedImpl, policy: &'a Policy) -> Vec<&'a Declaration> {
    if let Some(path) = &block.inherits {
        return policy.trait_methods(path).collect();
    }
    // An attribute on a default method alone takes the trait for a type.
    let is_default = |function: &&Declaration| {
        matches!(
            (&function.path.type_name, &function.path.trait_name),
            (Some(owner), None) | (None, Some(owner)) if *owner == block.trait_name
        )
    };
    let mut defaults: Vec<_> = policy.functions.iter().filter(is_default).collect();
    if defaults.iter().any(|it| it.path.module == block.module) {
        defaults.retain(|it| it.path.module == block.module);
    }
    defaults
}
