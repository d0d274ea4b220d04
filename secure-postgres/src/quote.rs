//! Names and values as SQL.

use std::fmt::Write;

use secure_query::__private::Fit;
use secure_query::{Dialect, Kind, Operator, Value};
use sha2::{Digest, Sha256};

/// How many digits of a digest end the name of a policy, a view or a function.
pub const DIGITS: usize = 12;

pub fn digest(text: &str) -> String {
    hex::encode(&Sha256::digest(text)[..DIGITS / 2])
}

/// The start of `text` as a name that needs no quotes.
pub fn words(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut name = Vec::from_iter(words).join("_").to_ascii_lowercase();
    name.truncate(40);
    match name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        true => name,
        false => format!("_{name}"),
    }
}

/// It stays on one line, and reads the same whatever `standard_conforming_strings` is.
pub fn literal(text: &str) -> String {
    let mut inside = String::new();
    for c in text.chars() {
        match c {
            '\'' => inside.push_str("''"),
            _ if c == '\\' || c.is_control() => _ = write!(inside, "\\u{:04x}", u32::from(c)),
            _ => inside.push(c),
        }
    }
    format!("{}'{inside}'", if inside.contains('\\') { "E" } else { "" })
}

/// `text` as it is, between marks that it does not have.
pub fn dollar_quoted(tag: &str, text: &str) -> String {
    let mut tag = format!("${tag}");
    while text.contains(&tag) {
        tag.push('_');
    }
    format!("{tag}${text}{tag}$")
}

pub fn type_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Bool => "boolean",
        Kind::Integer => "bigint",
        Kind::Uuid => "uuid",
        Kind::Instant => "timestamptz",
        Kind::DateTime => "timestamp",
        Kind::Date => "date",
        _ => "text",
    }
}

/// How a UUID in a text column is spelled.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// As the column has it, for an index to find.
    Stored,
    /// In the one form that all spellings are brought to.
    Exact,
}

/// As PostgreSQL reads it in any session.
pub fn text_of(value: &Value, spelling: Spelling) -> Option<String> {
    Some(match value {
        Value::Bool(flag) => flag.to_string(),
        Value::Integer(number) => number.to_string(),
        Value::Text(text) => text.clone(),
        Value::UuidText(id) if spelling == Spelling::Exact => id.simple().to_string(),
        Value::Uuid(id) | Value::UuidText(id) => id.to_string(),
        Value::Instant(time) => time.format("%F %T%.6f+00").to_string(),
        Value::DateTime(time) => time.format("%F %T%.6f").to_string(),
        Value::Date(date) => date.to_string(),
        _ => return None,
    })
}

/// The text of an array of those of `values` that a column can equal.
pub fn array(values: &[Value], spelling: Spelling) -> String {
    let held = values
        .iter()
        .filter(|value| matches!(Fit::of(value, Dialect::Postgres), Fit::Exact));
    let elements = held.filter_map(|value| {
        let text = text_of(value, spelling)?;
        Some(match value {
            Value::Bool(_) | Value::Integer(_) => text,
            _ => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
        })
    });
    format!("{{{}}}", Vec::from_iter(elements).join(","))
}

/// The order that a column must be in, and to which value that it can hold, to be in `order` to `value`.
pub fn ordered(order: Operator, value: &Value) -> Option<(Operator, Value)> {
    Fit::of(value, Dialect::Postgres).ordered(order, value)
}
