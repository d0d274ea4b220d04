//! The warning about a `#[secured]` block that guards none of its functions.

use secure_core::__private::{Constant, Strictness, Warning};
use secure_core::{Origin, Stage};
use secure_syntax::RuleText;
use syn::Item;
use syn::spanned::Spanned;

use super::Source;
use super::files::SourceFile;
use crate::finding::{Finding, Kind};

/// How much was listed when a block began.
pub(super) struct Start {
    guarded: usize,
    bodies: usize,
    findings: usize,
}

impl Start {
    pub fn of(source: &Source) -> Self {
        Self {
            guarded: source.policy.functions.len(),
            bodies: source.bodies.len(),
            findings: source.findings.len(),
        }
    }

    /// Warns if the block has since left functions out, and given its `rule` to none.
    pub fn idle(
        &self,
        rule: Option<&RuleText>,
        block: &Item,
        source: &Source,
        file: &SourceFile,
    ) -> Option<Finding> {
        let own = rule.map(|text| file.applied(Stage::Access, Origin::Block, text));
        let mut guarded = source.policy.functions[self.guarded..].iter();
        let left_out = || {
            source.bodies[self.bodies..]
                .iter()
                .filter_map(|it| Some((it, it.unguarded()?)))
        };
        let hides = |it: &Finding| it.kind == Kind::UNSEEN && it.strictness == Strictness::One;
        let is_busy = guarded.any(|function| own.is_none() || function.access() == own.as_ref())
            || rule.is_some_and(|text| text.rule.is(Constant::PermitAll))
            || left_out().any(|(_, it)| it.is_guardable() && it.is_under_rule)
            || source.findings[self.findings..].iter().any(hides);
        let first = &left_out().next().filter(|_| !is_busy)?.0.path;
        let message = format!(
            "this #[secured] guards nothing: it leaves out `{first}`, as it does every helper and constructor"
        );
        let help = "put a plain #[secured] on each function that should have the rule";
        Some(file.warning(Warning::IdleBlock, block.span(), message, help))
    }
}
