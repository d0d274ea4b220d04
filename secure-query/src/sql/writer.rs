//! Writes the tree out.

use super::Param;
use super::fit::Fit;
use super::forms::{self, Bound, Equality, Form};
use crate::{Condition, Dialect, Error, Field, Operator, Value};

const ALWAYS: &str = "1 = 1";
const NEVER: &str = "1 = 0";

/// A condition in brackets, with no value in its text.
#[derive(Clone, Debug)]
pub struct Fragment {
    /// The text before each parameter, and after the last.
    pieces: Vec<String>,
    pub params: Vec<Param>,
}

impl Fragment {
    pub fn new(condition: &Condition, dialect: Dialect) -> Result<Self, Error> {
        let mut writer = Writer {
            dialect,
            pieces: Vec::new(),
            params: Vec::new(),
            text: String::new(),
        };
        writer.bracketed(condition)?;
        // The others take a name in double quotes for a text. This makes them refuse the statement.
        if dialect == Dialect::Postgres {
            writer.text.push_str("::boolean");
        }
        writer.pieces.push(writer.text);
        Ok(Self {
            pieces: writer.pieces,
            params: writer.params,
        })
    }

    /// Each piece of text, and the parameter that follows it.
    pub fn pieces(&self) -> impl Iterator<Item = (&str, Option<&Param>)> {
        let pieces = self.pieces.iter().enumerate();
        pieces.map(|(at, piece)| (piece.as_str(), self.params.get(at)))
    }
}

struct Writer {
    dialect: Dialect,
    pieces: Vec<String>,
    params: Vec<Param>,
    /// What follows the last parameter.
    text: String,
}

/// A field, and its column as SQL.
struct Column<'a> {
    field: &'a Field,
    name: String,
}

impl Writer {
    fn bracketed(&mut self, condition: &Condition) -> Result<(), Error> {
        self.text.push('(');
        match condition {
            Condition::All => self.text.push_str(ALWAYS),
            Condition::None => self.text.push_str(NEVER),
            Condition::And(parts) => self.joined(parts, " AND ", ALWAYS)?,
            Condition::Or(parts) => self.joined(parts, " OR ", NEVER)?,
            Condition::Null(field) => self.about(&self.column(field)?, "@ IS NULL"),
            Condition::NotNull(field) => self.not_null(&self.column(field)?),
            Condition::In(field, values) => self.among(&self.column(field)?, values)?,
            Condition::NotIn(field, values) => self.outside(&self.column(field)?, values)?,
            Condition::Compare(field, operator, value) => {
                self.compare(&self.column(field)?, *operator, value)?;
            }
            Condition::CompareFields(left, operator, right) => {
                self.compare_fields(&self.column(left)?, *operator, &self.column(right)?);
            }
        }
        self.text.push(')');
        Ok(())
    }

    fn joined(&mut self, parts: &[Condition], join: &str, empty: &str) -> Result<(), Error> {
        if parts.is_empty() {
            self.text.push_str(empty);
        }
        for (at, part) in parts.iter().enumerate() {
            self.text.push_str(if at == 0 { "" } else { join });
            self.bracketed(part)?;
        }
        Ok(())
    }

    fn not_null(&mut self, column: &Column<'_>) {
        self.about(column, forms::not_null(column.field.kind(), self.dialect));
    }

    fn among(&mut self, column: &Column<'_>, values: &[Value]) -> Result<(), Error> {
        let (dialect, values) = (self.dialect, self.held(values));
        let Some(first) = values.first() else {
            self.text.push_str(NEVER);
            return Ok(());
        };
        let form = Form::of(first.kind(), dialect);
        let plain = values.iter().map(|value| forms::plain(value, dialect));
        let exact = values.iter().map(|value| forms::exact(value, dialect));
        match form.equality {
            Equality::Plain => self.list(column, "@", Operator::Eq, plain)?,
            Equality::Exact => {
                self.sound(column, form);
                self.list(column, form.exact, Operator::Eq, exact)?;
            }
            Equality::Loose(loose) if dialect == Dialect::Postgres => {
                let unpadded = values.iter().filter_map(|value| unpadded(value));
                let unpadded = unpadded.map(|value| forms::plain(&value, dialect));
                self.list(column, loose, Operator::Eq, plain.chain(unpadded))?;
                // The planner expects nearly all rows to pass this shape, so its estimate stays right.
                self.text.push_str(" AND CASE WHEN ");
                self.list(column, form.exact, Operator::Eq, exact)?;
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
                self.text.push(')');
            }
            Equality::Loose(loose) => {
                self.list(column, loose, Operator::Eq, plain)?;
                self.text.push_str(" AND ");
                self.list(column, form.exact, Operator::Eq, exact)?;
            }
        }
        Ok(())
    }

    fn outside(&mut self, column: &Column<'_>, values: &[Value]) -> Result<(), Error> {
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

    fn compare(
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

    fn compare_fields(&mut self, left: &Column<'_>, operator: Operator, right: &Column<'_>) {
        let kind = left.field.kind();
        let Some(kind) = kind.filter(|_| kind == right.field.kind()) else {
            return self.text.push_str(NEVER);
        };
        let form = Form::of(kind, self.dialect);
        self.sound(left, form);
        self.sound(right, form);
        self.about(left, form.exact);
        self.text.push_str(sign(operator));
        self.about(right, form.exact);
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

    fn sound(&mut self, column: &Column<'_>, form: Form) {
        if let Some(sound) = form.sound {
            self.about(column, sound);
            self.text.push_str(" AND ");
        }
    }

    fn about(&mut self, column: &Column<'_>, sql: &str) {
        self.text.push_str(&sql.replace('@', &column.name));
    }

    fn bind(&mut self, column: &Column<'_>, (around, param): Bound) -> Result<(), Error> {
        if self.params.len() == self.dialect.most_params() {
            return Err(Error::TooManyValues {
                field: column.field.path().to_owned(),
                dialect: self.dialect,
            });
        }
        let (before, after) = around.split_once('?').unwrap_or_default();
        self.text.push_str(before);
        self.pieces
            .push(std::mem::replace(&mut self.text, after.to_owned()));
        self.params.push(param);
        Ok(())
    }

    fn column<'a>(&self, field: &'a Field) -> Result<Column<'a>, Error> {
        let path = || field.path().to_owned();
        if field.is_mistaken {
            return Err(Error::OtherRow { field: path() });
        }
        let own = field.column();
        let own = own.ok_or_else(|| Error::NoColumn { field: path() })?;
        let names = field.table().into_iter().chain([own]);
        let names: Option<Vec<_>> = names.map(|name| self.dialect.quoted(name)).collect();
        let names = names.ok_or_else(|| Error::BadName { field: path() })?;
        let name = names.join(".");
        Ok(Column { field, name })
    }
}

fn is_one_ascii_text(values: &[&Value]) -> bool {
    matches!(values, [Value::Text(text)] if text.is_ascii())
}

/// PostgreSQL drops the padding of a `char(n)` that it casts to `text`.
fn unpadded(value: &Value) -> Option<Value> {
    match value {
        Value::Text(text) if text.ends_with(' ') => {
            Some(Value::Text(text.trim_end_matches(' ').to_owned()))
        }
        _ => None,
    }
}

fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Eq => " = ",
        Operator::Ne => " <> ",
        Operator::Lt => " < ",
        Operator::Le => " <= ",
        Operator::Gt => " > ",
        Operator::Ge => " >= ",
    }
}
