use std::fmt;

/// The findings of a check, or why it could not run. `Debug` prints as `Display` does, so that it is
/// readable when a test returns it.
#[derive(Clone, PartialEq, Eq)]
pub struct CheckError(String);

impl CheckError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl fmt::Display for CheckError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for CheckError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for CheckError {}
