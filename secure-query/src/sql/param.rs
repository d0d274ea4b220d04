use std::fmt;

/// A value to bind. Every driver has these four, and the SQL converts them where a column needs that.
///
/// `Debug` shows no text or bytes, which may be a secret.
#[derive(Clone, PartialEq, Eq)]
pub enum Param {
    /// A flag.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// A text.
    Text(String),
    /// A byte string.
    Bytes(Vec<u8>),
}

impl fmt::Debug for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(flag) => write!(f, "Bool({flag})"),
            Self::Integer(number) => write!(f, "Integer({number})"),
            Self::Text(_) => f.write_str("Text(..)"),
            Self::Bytes(_) => f.write_str("Bytes(..)"),
        }
    }
}
