//! Macro calls: ours, and those that may hide something from the check.

use secure_core::__private::{Strictness, Warning};
use secure_syntax::{DeclaredStrictness, may_hide_functions, mentions};
use syn::Macro;
use syn::spanned::Spanned;

use super::Scanner;
use crate::source::names::Ours;
use crate::source::paths::segments;
use crate::source::scaffolding::writes_scaffolding;
use crate::source::{declarations, routes};

/// Where a macro is called.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Item,
    Statement,
    Value,
}

impl Scanner<'_> {
    pub(super) fn macro_call(&mut self, call: &Macro, position: Position) {
        let (name, span) = (
            segments(&call.path).pop().unwrap_or_default(),
            call.path.span(),
        );
        match self.known.names.resolve(&call.path, &self.scope.module) {
            Some(ours @ (Ours::Pointcuts | Ours::Crud | Ours::Roles)) => {
                let before = self.source.policy.groups.len();
                let declared =
                    declarations::declare(ours, call, self.file, &mut self.source.policy);
                self.ok(declared);
                for entry in self.source.policy.groups[before..]
                    .iter()
                    .flat_map(|it| &it.entries)
                {
                    (self.source.items.homes).insert(entry.rule.clone(), self.scope.module.clone());
                }
                if self.scope.is_conditional {
                    let message =
                        format!("only some builds have this `{name}!`, and it is read as present");
                    self.unseen(span, message, "call `verify_strict()` in each build");
                }
            }
            Some(Ours::Strictness)
                if let Some(DeclaredStrictness(level)) = self.ok(call.parse_body()) =>
            {
                self.source.policy.strictness = self.source.policy.strictness.max(level);
            }
            _ if let Some(level) = self.hides(call, &name, position) => {
                let message = format!("the check cannot see what `{name}!` writes");
                let help = "make sure that any function or handler in it has #[secured]";
                let mut found = self.file.warning(Warning::Unseen, span, message, help);
                if name == "include" {
                    self.source.hides_rules |= position != Position::Value;
                    let file = call.tokens.to_string().replace(char::is_whitespace, "");
                    found = found.about(format!("{}: include!({file})", self.file.name));
                }
                self.source.findings.push(found.at_level(level));
            }
            _ => {}
        }
    }

    /// The level of the warning about `call`, if it may hold functions, modules or routes.
    fn hides(&self, call: &Macro, name: &str, position: Position) -> Option<Strictness> {
        let has = |keyword| mentions(call.tokens.clone(), keyword);
        let is_unknown =
            || may_hide_functions(call) && !writes_scaffolding(&call.path, self.site());
        let has_functions =
            || name == "include" || ((position == Position::Item || has("fn")) && is_unknown());
        if (position != Position::Value && has_functions()) || (has("mod") && is_unknown()) {
            return Some(Strictness::One);
        }
        (has_functions() || routes::hides_routes(call)).then_some(Strictness::Two)
    }
}
