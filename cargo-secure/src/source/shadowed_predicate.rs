//! The warning about a module's rule that has two predicates to choose from.

use secure_core::__private::Warning;
use secure_syntax::{Namespace, RuleText};

use super::files::SourceFile;
use super::origins::Origins;
use crate::finding::Finding;

/// The rule of the module `inside` is written outside it, and looks its names up in it.
pub(super) fn find(
    text: &RuleText,
    inside: &[String],
    origins: &Origins,
    file: &SourceFile,
) -> Vec<Finding> {
    let shadowed = |path: &[String]| {
        let [outer, inner] = [inside.split_last()?.1, inside].map(|module| {
            let mut found = origins.of(path, module, Namespace::Value);
            found
                .pop()
                .filter(|origin| found.is_empty() && origin.first() == inside.first())
        });
        let [outer, inner] = [outer?, inner?].map(|origin| origin[1..].join("::"));
        (outer != inner && !["self", "super"].contains(&&*path[0])).then(|| {
            let message =
                format!("the rule calls `{inner}`, and not the `{outer}` that stands beside it");
            let help = format!("name the one that is meant in full, as in `@crate::{outer}`");
            file.warning(
                Warning::ShadowedPredicate,
                text.literal.span(),
                message,
                help,
            )
        })
    };
    let found = text
        .rule
        .predicates()
        .filter_map(|call| shadowed(call.function()?));
    found.collect()
}
