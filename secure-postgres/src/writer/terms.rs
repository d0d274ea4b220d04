//! The terms about one column, or two, which compare as Rust does whatever the column's collation is.

use secure_query::__private::{Key, sign};
use secure_query::{Field, Kind, Operator, Value};

use super::{Sql, Writer, all};
use crate::quote::{Spelling, array, literal, ordered, text_of, type_of};

impl Writer<'_> {
    pub(super) fn among_constants(&self, field: &Field, values: &[Value]) -> Sql {
        // A literal with no type takes that of its column, so the index of an enum serves it.
        let (column, list) = (
            self.column(field)?,
            literal(&array(values, Spelling::Stored)),
        );
        let kind = kind_of(field);
        let test = match (values, kind) {
            ([Value::Bool(flag)], _) => return Ok(format!("{column} = {flag}")),
            (_, Kind::Text) => format!("= ANY ({list})"),
            _ => format!(
                "= ANY ({})",
                constant(&list, &format!("{}[]", type_of(kind)))
            ),
        };
        Ok(narrowed(kind, &column, format!("{column} {test}"), || {
            test.clone()
        }))
    }

    pub(super) fn among_slot(&mut self, field: &Field, key: &Key) -> Sql {
        let (column, kind) = (self.column(field)?, kind_of(field));
        let loose = self.read_slot(key, |text| loose_list(kind, text));
        let found = format!(
            "{} = ANY ({loose}::{}[])",
            indexed(kind, &column),
            type_of(kind)
        );
        Ok(narrowed(kind, &column, found, || {
            format!("= ANY ({})", self.list(key, kind))
        }))
    }

    /// With one value, an index can give the rows in order.
    pub(super) fn equal_to_slot(&mut self, field: &Field, key: &Key) -> Sql {
        let (column, kind) = (self.column(field)?, kind_of(field));
        let value = self.first(key, kind);
        // The planner folds the inner `CASE` to a null of the column's type.
        let loose = match kind {
            Kind::Text => format!(
                "CASE WHEN pg_typeof(CASE WHEN false THEN {column} END) = 'character'::regtype THEN rtrim({value}) ELSE {value} END"
            ),
            _ => value.clone(),
        };
        Ok(narrowed(
            kind,
            &column,
            format!("{} = {loose}", indexed(kind, &column)),
            || format!("= {value}"),
        ))
    }

    pub(super) fn outside_constants(&self, field: &Field, values: &[Value]) -> Sql {
        let list = literal(&array(values, Spelling::Exact));
        self.outside(
            field,
            &constant(&list, &format!("{}[]", type_of(kind_of(field)))),
        )
    }

    pub(super) fn outside_slot(&mut self, field: &Field, key: &Key) -> Sql {
        let list = self.list(key, kind_of(field));
        self.outside(field, &list)
    }

    /// A list has no time beyond the years 1 to 9999, so a row with one must not pass for unequal.
    fn outside(&self, field: &Field, list: &str) -> Sql {
        let (column, kind) = (self.column(field)?, kind_of(field));
        let edges = [
            (">=", "'0001-01-01 00:00+00'"),
            ("<", "'10000-01-01 00:00+00'"),
        ];
        let edges = (edges
            .iter()
            .filter(|_| matches!(kind, Kind::Instant | Kind::DateTime | Kind::Date)))
        .map(|(sign, edge)| format!("{column} {sign} {}", constant(edge, type_of(kind))));
        let differs = format!("{} <> ALL ({list})", exact(kind, &column));
        let is_present = sound(kind, &column).unwrap_or_else(|| format!("{column} IS NOT NULL"));
        Ok(all([is_present, differs].into_iter().chain(edges)))
    }

    pub(super) fn in_order_to_constant(
        &self,
        field: &Field,
        order: Operator,
        value: &Value,
    ) -> Sql {
        let bound = ordered(order, value)
            .and_then(|(order, bound)| Some((order, text_of(&bound, Spelling::Exact)?)));
        let Some((order, bound)) = bound else {
            return Ok("false".to_owned());
        };
        let (column, kind) = (self.column(field)?, kind_of(field));
        let test = format!(
            "{}{}{}",
            exact(kind, &column),
            sign(order),
            constant(&literal(&bound), type_of(kind))
        );
        Ok(all(sound(kind, &column).into_iter().chain([test])))
    }

    /// The slot has the bound, and then the bound again if a row must not equal it.
    pub(super) fn in_order_to_slot(&mut self, field: &Field, order: Operator, key: &Key) -> Sql {
        let (column, kind) = (self.column(field)?, kind_of(field));
        let sign = if matches!(order, Operator::Lt | Operator::Le) {
            "<="
        } else {
            ">="
        };
        let (subject, ty) = (exact(kind, &column), type_of(kind));
        let excluded = self.read_slot(key, |text| format!("({text}::{ty}[])[2]"));
        let tests = [
            format!("{subject} {sign} {}", self.first(key, kind)),
            format!("{subject} IS DISTINCT FROM {excluded}"),
        ];
        Ok(all(sound(kind, &column).into_iter().chain(tests)))
    }

    pub(super) fn compare_fields(&self, left: &Field, operator: Operator, right: &Field) -> Sql {
        let (kind, columns) = (kind_of(left), [self.column(left)?, self.column(right)?]);
        if operator == Operator::Eq && left.origin.depth != right.origin.depth {
            return Ok(link(kind, &columns[0], &columns[1]));
        }
        let test = columns
            .each_ref()
            .map(|column| exact(kind, column))
            .join(sign(operator));
        Ok(all(columns
            .iter()
            .filter_map(|column| sound(kind, column))
            .chain([test])))
    }

    fn first(&mut self, key: &Key, kind: Kind) -> String {
        self.read_slot(key, |text| format!("({text}::{}[])[1]", type_of(kind)))
    }

    /// Without the outer cast, `ANY` would take it for a subquery of many rows.
    fn list(&mut self, key: &Key, kind: Kind) -> String {
        let ty = type_of(kind);
        format!(
            "{}::{ty}[]",
            self.read_slot(key, |text| format!("{text}::{ty}[]"))
        )
    }
}

pub(super) fn kind_of(field: &Field) -> Kind {
    field.kind().unwrap_or(Kind::Text)
}

/// A time stays a text in the catalog, which would else print it in the zone and the style of each session.
pub(super) fn constant(literal: &str, ty: &str) -> String {
    match ty.starts_with("time") || ty.starts_with("date") {
        true => format!("(SELECT {literal}::text::{ty})::{ty}"),
        false => format!("{literal}::{ty}"),
    }
}

/// What an index has of a column. For a text it finds too much, and drops the padding of a `char(n)`.
pub(super) fn indexed(kind: Kind, column: &str) -> String {
    match kind {
        Kind::Text => format!("{column}::text"),
        _ => column.to_owned(),
    }
}

/// The values in a slot's `text`, as [`indexed`] may have them.
pub(super) fn loose_list(kind: Kind, text: &str) -> String {
    match kind {
        Kind::Text => format!("{text}::text[] || {text}::bpchar[]::text[]"),
        _ => format!("{text}::{}[]", type_of(kind)),
    }
}

/// A column as the driver reads it, where it is [`sound`].
pub(super) fn exact(kind: Kind, column: &str) -> String {
    match kind {
        Kind::Text => format!("concat({column}) COLLATE \"C\""),
        Kind::UuidText => format!("lower(replace({column}, '-', '')) COLLATE \"C\""),
        _ => column.to_owned(),
    }
}

pub(super) fn sound(kind: Kind, column: &str) -> Option<String> {
    match kind {
        Kind::Text => Some(format!("{column} IS NOT NULL")),
        Kind::UuidText => Some(format!("length(replace({column}, '-', '')) = 32")),
        _ => None,
    }
}

/// `found`, less the texts that only a collation takes for equal. The planner expects nearly all rows to pass this shape.
fn narrowed(kind: Kind, column: &str, found: String, test: impl FnOnce() -> String) -> String {
    match kind {
        Kind::Text => all([
            found,
            format!(
                "CASE WHEN {} {} THEN 1 END IS NOT NULL",
                exact(kind, column),
                test()
            ),
        ]),
        _ => found,
    }
}

/// That the columns of two rows are equal, in a way that an index serves.
pub(super) fn link(kind: Kind, left: &str, right: &str) -> String {
    let found = format!("{} = {}", indexed(kind, left), indexed(kind, right));
    match kind {
        Kind::Text => all([
            found,
            format!("{} = {}", exact(kind, left), exact(kind, right)),
        ]),
        _ => found,
    }
}
