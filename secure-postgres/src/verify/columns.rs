//! The columns that rules read. A policy counts on their types, and on `NOT NULL`.

use secure_query::Kind;
use sqlx::postgres::types::Oid;

use super::Catalog;
use crate::error::Cause;
use crate::tables::quoted;

/// The name of each column's type, and that of the type inside its domains.
const COLUMNS: &str = "SELECT attrelid, attname::text, attnotnull, format_type(atttypid, atttypmod), (
        WITH RECURSIVE inside AS (SELECT * FROM pg_type WHERE oid = atttypid UNION ALL SELECT t.* FROM pg_type t JOIN inside ON t.oid = inside.typbasetype)
        SELECT CASE typtype WHEN 'e' THEN 'enum' ELSE typname::text END FROM inside WHERE typtype <> 'd')
    FROM pg_attribute a WHERE attrelid = ANY ($1) AND attnum > 0 AND NOT attisdropped";

fn types_of(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Bool => &["bool"],
        Kind::Integer => &["int8", "int4", "int2"],
        Kind::Text => &["text", "varchar", "bpchar", "citext", "enum"],
        Kind::UuidText => &["text", "varchar", "bpchar"],
        Kind::Uuid => &["uuid"],
        Kind::Instant => &["timestamptz"],
        Kind::DateTime => &["timestamp"],
        Kind::Date => &["date"],
        _ => &[],
    }
}

pub async fn check(catalog: &mut Catalog<'_>) -> sqlx::Result<Vec<Cause>> {
    let found: Vec<(Oid, String, bool, String, String)> = catalog.rows(COLUMNS).await?;
    let mut causes = Vec::new();
    for (name, table) in &catalog.plan.tables {
        let Some(id) = catalog.ids.get(name) else {
            continue;
        };
        for column in &table.read {
            let (table_name, own) = (&table.name, quoted(column).unwrap_or_default());
            let found = found.iter().find(|it| it.0 == *id && it.1 == *column);
            for (owner, field) in table.fields_in(column) {
                let (field_name, place) = (
                    format!("`{owner}::{}`", field.name),
                    format!("the column {own} of {table_name}"),
                );
                let Some((_, _, is_not_null, shown, inner)) = found else {
                    causes.push(Cause::new(
                        format!("{place} does not exist, and {field_name} needs it"),
                        "add it, or name it with #[table(column = \"..\")]",
                    ));
                    continue;
                };
                if let Some(types) = field
                    .kind
                    .map(types_of)
                    .filter(|types| !types.contains(&inner.as_str()))
                {
                    let message = format!(
                        "{place} has the type {shown}, and {field_name} needs {}",
                        types.join(" or ")
                    );
                    causes.push(Cause::new(
                        message,
                        "change the field's type, or the column's",
                    ));
                }
                if !is_not_null && !field.is_optional {
                    let help = format!(
                        "ALTER TABLE {table_name} ALTER COLUMN {own} SET NOT NULL, or make the field an `Option`"
                    );
                    causes.push(Cause::new(
                        format!("{place} can be null, and {field_name} is no `Option`"),
                        help,
                    ));
                }
            }
        }
    }
    Ok(causes)
}
