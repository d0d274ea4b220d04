//! A method with no guard, though others of its type have one.

use secure_core::__private::Warning;

use super::Judge;
use crate::finding::Finding;
use crate::source::{Body, Placed, Unguarded};

impl<'a> Judge<'a> {
    /// An async function is a service's, a handler or a resolver, unlike most that are not.
    /// One that names `Authentication` is taken for a predicate.
    pub(super) fn sibling(&self, function: Placed<'a>, bare: &Unguarded) -> Option<Finding> {
        if !bare.is_async_fn || !bare.is_guardable() || function.mentions.has("Authentication") {
            return None;
        }
        let (Body { path, location, .. }, work) = (function.body, function.work());
        let siblings = self.methods.get(&(&path.module, path.type_name.as_ref()));
        let siblings = siblings.map_or(&[][..], Vec::as_slice);
        // Where a constructor is guarded, the type is a row and the others find one too.
        if function.makes_owner() && !siblings.iter().any(|it| it.makes_owner()) {
            return None;
        }
        let message = if let Some(helper) = self.blocks_helper(work) {
            format!(
                "`{path}` has no guard and calls `{helper}`, which its block leaves alone as a helper"
            )
        } else {
            let sibling = &siblings.last()?.path;
            if self.guarded_callee(work).is_some() {
                return None;
            }
            format!(
                "`{path}` has no guard and calls nothing that has, though `{sibling}` is guarded"
            )
        };
        let help = "give it #[secured(access = \"..\")]; on the `impl`, that and `always` reach each method, and those added later";
        let found = Finding::warning(Warning::UnguardedSibling, location, message, help);
        Some(found.at_level(self.strictness(work)))
    }
}
