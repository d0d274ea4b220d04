//! How each database is made to compare as Rust does. In the SQL here, `@` stands for the column.

use chrono::NaiveDateTime;

use super::{Param, postgres};
use crate::{Dialect, Kind, Operator, Value};

/// The SQL around a parameter, which is its `?`, and the parameter.
pub type Bound = (&'static str, Param);

/// How a column of one kind is compared.
#[derive(Clone, Copy)]
pub struct Form {
    /// It compares with an [`exact`] value as the field does in Rust, wherever `sound` holds.
    pub exact: &'static str,
    /// That the column has a value in the form that is bound. Without it, `!=` would pass a value
    /// which is the same in another form.
    pub sound: Option<&'static str>,
    pub equality: Equality,
}

/// How `==` and `in` are written, which an index should serve.
#[derive(Clone, Copy)]
pub enum Equality {
    /// The bare column equals a [`plain`] value only if it is that value.
    Plain,
    /// This finds the rows, with others that a collation takes for equal. `exact` then sorts them out.
    Loose(&'static str),
    /// Only `exact` can tell, where `sound` holds.
    Exact,
}

/// SQLite has a time as a text, in several formats and any zone. This is the same for equal times.
macro_rules! sqlite_time {
    ($zone:literal) => {
        concat!(
            "(strftime('%Y-%m-%d %H:%M:%S.', substr(@, 1, 19)",
            $zone,
            ") || substr(substr(@, 21, max(0, length(@) - 20 - length(ltrim(substr(@, 20), '.0123456789')))) || '000000000', 1, 9))",
        )
    };
}

macro_rules! mysql_uuid {
    () => {
        "IF(LENGTH(@) = 16, CAST(@ AS BINARY), UNHEX(REPLACE(@, '-', '')))"
    };
}

/// Bytes that are only bound would be compared in the collation of a text column.
const MYSQL_BINARY: &str = "CAST(? AS BINARY)";
const HAS_32_DIGITS: &str = "length(replace(@, '-', '')) = 32";
const MYSQL_BYTES: &str = "CAST(CONVERT(@ USING utf8mb4) AS BINARY)";

impl Form {
    pub fn of(kind: Kind, dialect: Dialect) -> Self {
        use Equality::{Exact, Loose, Plain};
        let is_text = Some("typeof(@) = 'text'");
        let (exact, sound, equality) = match (dialect, kind) {
            // A driver reads one in upper case or with no hyphens too, so that must not be unequal.
            (Dialect::Postgres, Kind::UuidText) => (
                "lower(replace(@, '-', '')) COLLATE \"C\"",
                Some(HAS_32_DIGITS),
                Plain,
            ),
            (_, Kind::UuidText) => (
                "lower(replace(@, '-', ''))",
                Some(HAS_32_DIGITS),
                Loose("@"),
            ),
            (Dialect::Sqlite, Kind::Bool | Kind::Integer) => {
                ("@", Some("typeof(@) = 'integer'"), Plain)
            }
            // With the `+`, a column of a numeric affinity does not turn the value into a number.
            (Dialect::Sqlite, Kind::Text) => ("+@ COLLATE BINARY", is_text, Loose("@")),
            (Dialect::Sqlite, Kind::Uuid) => {
                ("@", Some("typeof(@) = 'blob' AND length(@) = 16"), Plain)
            }
            (Dialect::Sqlite, Kind::Instant) => (
                sqlite_time!(" || ltrim(substr(@, 20), '.0123456789')"),
                is_text,
                Exact,
            ),
            (Dialect::Sqlite, Kind::DateTime) => (sqlite_time!(""), is_text, Exact),
            (Dialect::Sqlite, Kind::Date) => ("@", Some("@ = date(@)"), Plain),
            (Dialect::Postgres, Kind::Text) => (postgres::TEXT, None, Loose("CAST(@ AS text)")),
            (Dialect::MySql, Kind::Text) => (MYSQL_BYTES, None, Loose("@")),
            (Dialect::MySql, Kind::Uuid) => (mysql_uuid!(), None, Plain),
            // It would take a word for 0, and a number for a date. Only a text has a character set.
            (Dialect::MySql, Kind::Bool | Kind::Integer) => {
                ("@", Some("CHARSET(@) = 'binary'"), Exact)
            }
            (Dialect::MySql, Kind::Instant | Kind::DateTime | Kind::Date) => {
                ("@", Some("LOCATE('-', @) = 5 AND YEAR(@) > 0"), Exact)
            }
            (Dialect::Postgres, _) => ("@", None, Plain),
        };
        Self {
            exact,
            sound,
            equality,
        }
    }

    /// What an index has of a column, if equal values are equal in that too.
    pub fn indexed(self) -> Option<&'static str> {
        match self.equality {
            Equality::Plain => Some("@"),
            Equality::Loose(loose) => Some(loose),
            Equality::Exact => (self.exact == "@").then_some("@"),
        }
    }
}

/// That `==` finds a value of the column. PostgreSQL refuses to compare one of another type, except as a text.
pub fn is_found(kind: Kind, dialect: Dialect) -> Option<&'static str> {
    match (dialect, kind) {
        (Dialect::Postgres, Kind::Text) => Some("jsonb_typeof(to_jsonb(@)) = 'string'"),
        (Dialect::Postgres, _) => None,
        (Dialect::MySql, Kind::Uuid) => Some(concat!("@ = ", mysql_uuid!())),
        _ => Form::of(kind, dialect).sound,
    }
}

/// That the driver reads a value. It takes MySQL's date 0000-00-00 for null.
pub fn not_null(kind: Option<Kind>, dialect: Dialect) -> &'static str {
    match (dialect, kind) {
        (Dialect::MySql, Some(Kind::Instant | Kind::DateTime | Kind::Date)) => "YEAR(@) > 0",
        _ => "@ IS NOT NULL",
    }
}

/// `value` as the column has it. It must [fit](super::fit::Fit).
pub fn plain(value: &Value, dialect: Dialect) -> Bound {
    if dialect == Dialect::Postgres
        && let Some(time) = postgres::time(value)
    {
        return time;
    }
    let text = |text: &dyn ToString| Param::Text(text.to_string());
    // A time of SQLite's is compared as a text, so all its digits are there.
    let time = |time: &NaiveDateTime, zone| match dialect {
        Dialect::Sqlite => text(&time.format("%F %T%.9f")),
        Dialect::Postgres => text(&format_args!("{}{zone}", time.format("%F %T%.6f"))),
        Dialect::MySql => text(&time.format("%F %T%.6f")),
    };
    let param = match value {
        Value::Bool(flag) => Param::Bool(*flag),
        Value::Integer(number) => match i64::try_from(*number) {
            Ok(number) => Param::Integer(number),
            Err(_) => return ("CAST(? AS DECIMAL(20,0))", text(number)),
        },
        Value::Text(value) => text(value),
        Value::UuidText(id) => text(id),
        Value::Uuid(id) if dialect == Dialect::Postgres => text(id),
        Value::Uuid(id) => Param::Bytes(id.as_bytes().to_vec()),
        Value::Instant(value) => time(&value.naive_utc(), "+00"),
        Value::DateTime(value) => time(value, ""),
        Value::Date(date) => text(date),
    };
    // The innermost cast tells a driver that asks PostgreSQL what to send.
    let around = match (dialect, value.kind()) {
        (Dialect::Postgres, Kind::Bool) => "?::boolean",
        (Dialect::Postgres, Kind::Integer) => "?::bigint",
        (Dialect::Postgres, Kind::Text | Kind::UuidText) => "?::text",
        (Dialect::Postgres, Kind::Uuid) => "?::text::uuid",
        (Dialect::Postgres, Kind::Instant) => "?::text::timestamptz",
        (Dialect::Postgres, Kind::DateTime) => "?::text::timestamp",
        (Dialect::MySql, Kind::Instant | Kind::DateTime) => "CAST(? AS DATETIME(6))",
        (Dialect::MySql, Kind::Uuid) => MYSQL_BINARY,
        // MySQL would put a bare parameter in the place of a numeric column that equals it, in the exact test too.
        (Dialect::MySql, Kind::Text | Kind::UuidText) => "CONCAT(?)",
        (Dialect::MySql, Kind::Date) => "CAST(? AS DATE)",
        _ => "?",
    };
    (around, param)
}

/// `value` as [`Form::exact`] has it.
pub fn exact(value: &Value, dialect: Dialect) -> Bound {
    match (dialect, value) {
        (Dialect::MySql, Value::Text(text)) => {
            (MYSQL_BINARY, Param::Bytes(text.clone().into_bytes()))
        }
        (_, Value::UuidText(id)) => plain(&Value::Text(id.simple().to_string()), dialect),
        _ => plain(value, dialect),
    }
}

/// `operator` as SQL, with a space on each side.
pub fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Eq => " = ",
        Operator::Ne => " <> ",
        Operator::Lt => " < ",
        Operator::Le => " <= ",
        Operator::Gt => " > ",
        Operator::Ge => " >= ",
    }
}
