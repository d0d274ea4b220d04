//! Where a function takes a plain `#[secured]`, or why the attribute would refuse it.

use secure_core::__private::Visibility;
use secure_syntax::{future_output, is_cache, lone_async_block, names_of};

use super::scope::{Function, Scope};

/// Before its other attributes, so that none of them can drop it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    /// From 1.
    pub line: usize,
    /// In characters, from 0.
    pub column: usize,
    /// What `public` in a pointcut will then make of it.
    pub visibility: Visibility,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CannotGuard {
    Constant,
    Cached,
    WorksBeforePoll,
    Mocked,
    /// It has another crate's `#[secured]`, or one that only some builds have.
    OtherAttribute,
    AliasedOwner,
}

impl Spot {
    pub(super) fn of(
        function: &Function<'_>,
        scope: &Scope,
        visibility: Visibility,
    ) -> Result<Self, CannotGuard> {
        let (signature, names) = (function.signature, names_of(function.attributes));
        let returns_future =
            signature.asyncness.is_none() && future_output(&signature.output).is_some();
        if signature.constness.is_some() {
            Err(CannotGuard::Constant)
        } else if names.iter().any(|name| is_cache(name)) {
            Err(CannotGuard::Cached)
        } else if returns_future && lone_async_block(&mut function.body.clone()).is_none() {
            Err(CannotGuard::WorksBeforePoll)
        } else if names_of(&scope.owner_attributes)
            .iter()
            .any(|name| name == "automock")
        {
            Err(CannotGuard::Mocked)
        } else if names.iter().any(|name| name == "secured") {
            Err(CannotGuard::OtherAttribute)
        } else {
            let start = function.start().start();
            Ok(Self {
                line: start.line,
                column: start.column,
                visibility,
            })
        }
    }
}
