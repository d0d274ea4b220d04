use std::fmt;

/// When in a call a rule is applied. It prints as the attribute's key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Before the body.
    Access,
    /// To each element of an argument.
    PreFilter,
    /// To each element of the result.
    PostFilter,
    /// To the result.
    Post,
    /// After `access`, and only for the audit log. No rule of a [`GuardedFunction`](crate::GuardedFunction) has it.
    Trial,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Access => "access",
            Self::PreFilter => "pre_filter",
            Self::PostFilter => "post_filter",
            Self::Post => "post",
            Self::Trial => "trial",
        })
    }
}
