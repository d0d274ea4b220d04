//! A method with no guard, though others of its type have one.

use secure_core::__private::Warning;

use super::{Oversights, owner};
use crate::finding::Finding;
use crate::source::Unguarded;

impl Oversights<'_> {
    /// An async function is a service's, a handler or a resolver, unlike most that are not.
    pub fn sibling(&self, function: &Unguarded) -> Option<Finding> {
        let Unguarded { path, location, .. } =
            Some(function).filter(|function| function.is_async && function.is_guardable())?;
        let work = self.calls.callees.defined(path, location)?.work();
        let siblings = owner(path)
            .and_then(|it| self.guarded.get(&it))
            .map_or(&[][..], Vec::as_slice);
        // Where such a function is guarded, the type is a row and the others find one too.
        let is_constructor =
            work.within.body.makes_owner() && !siblings.iter().any(|it| it.makes_owner());
        // One that takes the caller is a predicate.
        if is_constructor || work.has("Authentication") {
            return None;
        }
        let message = if let Some(helper) = self.blocks_helper(work) {
            format!(
                "`{path}` has no guard and calls `{helper}`, which its block leaves alone as a helper"
            )
        } else {
            let sibling = &siblings
                .last()
                .filter(|_| self.calls.guarded_callee(work).is_none())?
                .path;
            format!(
                "`{path}` has no guard and calls nothing that has, though `{sibling}` is guarded"
            )
        };
        let help = "give it #[secured(access = \"..\")]; on the `impl`, that and `always` reach each method, and those added later";
        let found = Finding::warning(Warning::UnguardedSibling, location, message, help);
        Some(found.at_level(self.calls.strictness(work)))
    }
}
