use std::fmt;

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use uuid::Uuid;

/// What a field is compared with. `Debug` shows no text or `Uuid`, which may be a secret.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A flag.
    Bool(bool),
    /// A whole number. It may be beyond what the column holds.
    Integer(i128),
    /// A text, which compares byte for byte.
    Text(String),
    /// A UUID.
    Uuid(Uuid),
    /// A UUID in a text column, which has it in lower case and with hyphens.
    UuidText(Uuid),
    /// A moment.
    Instant(DateTime<Utc>),
    /// A date and a time, in no zone.
    DateTime(NaiveDateTime),
    /// A day.
    Date(NaiveDate),
}

/// Which variant of [`Value`] a type is stored as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is its namesake in `Value`")]
pub enum Kind {
    Bool,
    Integer,
    Text,
    Uuid,
    UuidText,
    Instant,
    DateTime,
    Date,
}

impl Value {
    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Bool(_) => Kind::Bool,
            Self::Integer(_) => Kind::Integer,
            Self::Text(_) => Kind::Text,
            Self::Uuid(_) => Kind::Uuid,
            Self::UuidText(_) => Kind::UuidText,
            Self::Instant(_) => Kind::Instant,
            Self::DateTime(_) => Kind::DateTime,
            Self::Date(_) => Kind::Date,
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: &dyn fmt::Debug = match self {
            Self::Bool(value) => value,
            Self::Integer(value) => value,
            Self::Text(_) | Self::Uuid(_) | Self::UuidText(_) => &(..),
            Self::Instant(value) => value,
            Self::DateTime(value) => value,
            Self::Date(value) => value,
        };
        write!(f, "{:?}({shown:?})", self.kind())
    }
}
