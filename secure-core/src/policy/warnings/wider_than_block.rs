//! A rule that replaces a block's, and lets in somebody whom that refuses.

use std::slice::from_ref;

use super::{Problem, Program, Stage, Warning, lets_in_more};
use crate::policy::{Declaration, Origin};

pub(super) fn find(function: &Declaration, program: Program<'_>) -> Option<Problem> {
    let own = function
        .access()
        .filter(|_| !function.replaced.is_empty())?;
    let mut gates = program.policy.resolve(function).rules;
    gates.retain(|rule| rule.stage() == Stage::Access);
    let mut replaced = function.replaced.iter().rev();
    let lost = replaced.find(|block| lets_in_more(&gates, from_ref(block), program.roles))?;
    let (text, lost) = (own.text(), lost.text());
    let whose = match own.origin() {
        Origin::Function => format!("`{}`", function.path),
        _ => "this block".to_owned(),
    };
    let message = format!(
        "{whose} has `{text}` in place of the `{lost}` around it, and may let in callers whom that refuses"
    );
    let help =
        format!("to keep that rule for all that is in its block, add `always = {lost:?}` there");
    Some(Warning::WiderThanBlock.at(own.location(), message, help))
}
