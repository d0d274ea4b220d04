//! PostgreSQL's forms of texts, enums and times, which cost next to nothing for each row.
//!
//! The planner folds `CASE WHEN false THEN @ END` to a null of the column's type. A subquery about that reads
//! no row, and so it runs once.

use chrono::{DateTime, NaiveDateTime};

use super::Param;
use crate::{Field, Value};

/// A column of any type as the driver reads it. `concat` keeps the padding of a `char(n)`, which a cast drops.
pub const ANY_AS_TEXT: &str = "concat(@) COLLATE \"C\"";

/// The same, but null for what is no text. `concat` would take a table's whole row, if no column has the name.
pub const TEXT: &str = "CASE \
    WHEN (SELECT pg_typeof(CASE WHEN false THEN @ END) IN ('text', 'varchar')) THEN CAST(@ AS text) \
    WHEN jsonb_typeof(to_jsonb(@)) = 'string' THEN concat(@) END COLLATE \"C\"";

/// What the cast of a `char(n)` to `text` makes of `value`, if that differs.
pub fn unpadded(value: &Value) -> Option<Value> {
    match value {
        Value::Text(text) if text.ends_with(' ') => {
            Some(Value::Text(text.trim_end_matches(' ').to_owned()))
        }
        _ => None,
    }
}

/// That an enum's column has one of `values`, in a form that the index of an enum type serves.
///
/// Only a literal takes the type of its column, so the names, which are the program's own, are not bound. One that
/// the type lacks is an error, and so a row that is no `Table` does not get this form.
pub fn among_variants(field: &Field, values: &[&Value]) -> Option<String> {
    if !field.is_listed || field.origin.layout.is_none() {
        return None;
    }
    let is_plain = |it: char| it.is_alphanumeric() || "_-.:/ ".contains(it);
    let literals = values.iter().map(|value| match value {
        Value::Text(name) if name.chars().all(is_plain) => Some(format!("'{name}'")),
        _ => None,
    });
    let names = Option::<Vec<_>>::from_iter(literals)?.join(", ");
    // Another type may take two spellings for equal.
    Some(format!(
        "@ IN ({names}) AND CASE WHEN (SELECT _secure.typtype = 'e' FROM pg_catalog.pg_type AS _secure \
         WHERE _secure.oid = pg_typeof(CASE WHEN false THEN @ END)) OR {ANY_AS_TEXT} IN ({names}) THEN 1 END IS NOT NULL"
    ))
}

/// A time as a number, which the planner turns into a constant. A text would be parsed again for each row.
pub fn time(value: &Value) -> Option<(&'static str, Param)> {
    // These forms go through a `float8`, which is exact to the microsecond from 1970 to 2106.
    let micros = |time: &NaiveDateTime| {
        let time = time.and_utc();
        u32::try_from(time.timestamp())
            .ok()
            .map(|_| time.timestamp_micros())
    };
    let (around, number) = match value {
        Value::Instant(time) => (
            "to_timestamp(?::bigint / 1e6::float8)",
            micros(&time.naive_utc())?,
        ),
        Value::DateTime(time) => (
            "(timestamp 'epoch' + ?::bigint * interval '1 microsecond')",
            micros(time)?,
        ),
        Value::Date(date) => (
            "(date 'epoch' + ?::bigint::integer)",
            (*date - DateTime::UNIX_EPOCH.date_naive()).num_days(),
        ),
        _ => return None,
    };
    Some((around, Param::Integer(number)))
}
