//! The warning about a `#[secured]` block that guards none of its functions.

use proc_macro2::Span;
use secure_core::__private::{Constant, Warning};
use secure_core::{Origin, Stage};
use secure_syntax::RuleText;

use super::Source;
use super::files::SourceFile;
use crate::finding::{Finding, Kind};

/// How much was listed when a block began.
pub(super) struct Start {
    guarded: usize,
    unguarded: usize,
    findings: usize,
}

impl Start {
    pub fn of(source: &Source) -> Self {
        Self {
            guarded: source.policy.functions.len(),
            unguarded: source.unguarded.len(),
            findings: source.findings.len(),
        }
    }

    /// Warns if the block has since left functions out, and given its `rule` to none.
    pub fn idle(
        &self,
        rule: Option<&RuleText>,
        at: impl FnOnce() -> Span,
        source: &Source,
        file: &SourceFile,
    ) -> Option<Finding> {
        let own = rule.map(|text| file.applied(Stage::Access, Origin::Block, text));
        let mut guarded = source.policy.functions[self.guarded..].iter();
        let left_out = &source.unguarded[self.unguarded..];
        let is_busy = guarded.any(|function| own.is_none() || function.access() == own.as_ref())
            || rule.is_some_and(|text| text.rule.is(Constant::PermitAll))
            || left_out
                .iter()
                .any(|function| function.is_guardable() && function.is_under_rule)
            || source.findings[self.findings..]
                .iter()
                .any(|found| found.kind == Kind::UNSEEN);
        let first = &left_out.first().filter(|_| !is_busy)?.path;
        let message = format!(
            "this #[secured] guards nothing: it leaves out `{first}`, as it does every helper and constructor"
        );
        let help = "put a plain #[secured] on each function that should have the rule";
        Some(file.warning(Warning::IdleBlock, at(), message, help))
    }
}
