//! The terms about one column, or two.

use super::{Column, NEVER, Writer};
use crate::sql::fit::Fit;
use crate::sql::forms::{self, Bound, Equality, Form, sign};
use crate::sql::postgres;
use crate::{Dialect, Error, Kind, Operator, Value};

impl Writer<'_> {
    pub(super) fn not_null(&mut self, column: &Column<'_>) {
        self.about(column, forms::not_null(column.field.kind(), self.dialect));
    }

    pub(super) fn among(&mut self, column: &Column<'_>, values: &[Value]) -> Result<(), Error> {
        let (dialect, values) = (self.dialect, self.held(values));
        let Some(first) = values.first() else {
            self.text.push_str(NEVER);
            return Ok(());
        };
        let form = Form::of(first.kind(), dialect);
        if dialect == Dialect::Postgres
            && let Some(among) = postgres::among_variants(column.field, &values)
        {
            self.about(column, &among);
            return Ok(());
        }
        let plain = values.iter().map(|value| forms::plain(value, dialect));
        let exact = values.iter().map(|value| forms::exact(value, dialect));
        match form.equality {
            Equality::Plain => self.list(column, "@", Operator::Eq, plain)?,
            Equality::Exact => {
                self.sound(column, form);
                self.list(column, form.exact, Operator::Eq, exact.clone())?;
                // MySQL's index rounds a time to the digits that its column has.
                if dialect == Dialect::MySql
                    && matches!(first.kind(), Kind::Instant | Kind::DateTime)
                {
                    self.list(column, " AND CAST(@ AS DATETIME(6))", Operator::Eq, exact)?;
                }
            }
            Equality::Loose(loose) if dialect == Dialect::Postgres => {
                let unpadded = values.iter().filter_map(|value| postgres::unpadded(value));
                let unpadded = unpadded.map(|value| forms::plain(&value, dialect));
                self.list(column, loose, Operator::Eq, plain.chain(unpadded))?;
                // The planner expects nearly all rows to pass this shape, so its estimate stays right.
                self.text.push_str(" AND CASE WHEN ");
                self.list(column, postgres::ANY_AS_TEXT, Operator::Eq, exact)?;
                self.text.push_str(" THEN 1 END IS NOT NULL");
            }
            // Converting each row is slow, and ASCII has the same bytes in the usual character sets.
            Equality::Loose(loose) if dialect == Dialect::MySql && is_one_ascii_text(&values) => {
                self.list(column, loose, Operator::Eq, plain)?;
                self.about(
                    column,
                    " AND (CHARSET(@) IN ('utf8mb4', 'utf8mb3', 'latin1') AND ",
                );
                self.list(column, "@", Operator::Eq, exact.clone())?;
                self.text.push_str(" OR ");
                self.list(column, form.exact, Operator::Eq, exact)?;
                self.text.push_str(")");
            }
            Equality::Loose(loose) => {
                self.list(column, loose, Operator::Eq, plain)?;
                self.text.push_str(" AND ");
                self.list(column, form.exact, Operator::Eq, exact)?;
            }
        }
        Ok(())
    }

    pub(super) fn outside(&mut self, column: &Column<'_>, values: &[Value]) -> Result<(), Error> {
        // A column may yet have a value that cannot be bound, so the rows on that side are left out.
        let mut edges = Vec::from_iter(
            values
                .iter()
                .filter_map(|value| Fit::of(value, self.dialect).edge()),
        );
        edges.dedup();
        for (order, edge) in edges {
            self.compare(column, order, &edge)?;
            self.text.push_str(" AND ");
        }
        let (dialect, values) = (self.dialect, self.held(values));
        let Some(first) = values.first() else {
            self.not_null(column);
            return Ok(());
        };
        let form = Form::of(first.kind(), dialect);
        let exact = values.iter().map(|value| forms::exact(value, dialect));
        self.sound(column, form);
        self.list(column, form.exact, Operator::Ne, exact)
    }

    pub(super) fn compare(
        &mut self,
        column: &Column<'_>,
        operator: Operator,
        value: &Value,
    ) -> Result<(), Error> {
        let ordered = match operator {
            Operator::Eq => return self.among(column, std::slice::from_ref(value)),
            Operator::Ne => return self.outside(column, std::slice::from_ref(value)),
            order => Fit::of(value, self.dialect).ordered(order, value),
        };
        let Some((order, value)) = ordered else {
            self.text.push_str(NEVER);
            return Ok(());
        };
        let form = Form::of(value.kind(), self.dialect);
        self.sound(column, form);
        self.about(column, form.exact);
        self.text.push_str(sign(order));
        self.bind(column, forms::exact(&value, self.dialect))
    }

    pub(super) fn compare_fields(
        &mut self,
        left: &Column<'_>,
        operator: Operator,
        right: &Column<'_>,
    ) {
        let kind = left.field.kind();
        let Some(kind) = kind.filter(|_| kind == right.field.kind()) else {
            return self.text.push_str(NEVER);
        };
        let form = Form::of(kind, self.dialect);
        self.sound(left, form);
        self.sound(right, form);
        match operator == Operator::Eq && left.field.origin.depth != right.field.origin.depth {
            true => self.link(left, right, form),
            false => self.pair(left, form.exact, operator, right),
        }
    }

    /// That the columns of two rows are equal, in a way that an index serves.
    pub(super) fn link(&mut self, left: &Column<'_>, right: &Column<'_>, form: Form) {
        let indexed = form.indexed();
        self.pair(left, indexed.unwrap_or(form.exact), Operator::Eq, right);
        if matches!(form.equality, Equality::Loose(_)) {
            self.text.push_str(" AND ");
            self.pair(left, form.exact, Operator::Eq, right);
        }
    }

    fn pair(&mut self, left: &Column<'_>, each: &str, operator: Operator, right: &Column<'_>) {
        self.about(left, each);
        self.text.push_str(sign(operator));
        self.about(right, each);
    }

    /// Those that a column can equal.
    fn held<'a>(&self, values: &'a [Value]) -> Vec<&'a Value> {
        let is_held = |value: &&Value| matches!(Fit::of(value, self.dialect), Fit::Exact);
        values.iter().filter(is_held).collect()
    }

    /// That `subject` is one of `values`, or with `Ne` that it is none. There is at least one.
    fn list(
        &mut self,
        column: &Column<'_>,
        subject: &str,
        operator: Operator,
        values: impl Iterator<Item = Bound>,
    ) -> Result<(), Error> {
        let mut values = values.peekable();
        let first = values.next();
        let (start, end) = match (values.peek(), operator) {
            (None, _) => (sign(operator), ""),
            (_, Operator::Eq) => (" IN (", ")"),
            _ => (" NOT IN (", ")"),
        };
        self.about(column, subject);
        for (at, value) in first.into_iter().chain(values).enumerate() {
            self.text.push_str(if at == 0 { start } else { ", " });
            self.bind(column, value)?;
        }
        self.text.push_str(end);
        Ok(())
    }

    pub(super) fn sound(&mut self, column: &Column<'_>, form: Form) {
        if let Some(sound) = form.sound {
            self.about(column, sound);
            self.text.push_str(" AND ");
        }
    }
}

fn is_one_ascii_text(values: &[&Value]) -> bool {
    matches!(values, [Value::Text(text)] if text.is_ascii())
}
