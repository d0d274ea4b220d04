use crate::{Field, FieldPath, Value};

/// Which rows a caller may have. It comes from the `condition()` of a `#[rule(.., query)]`.
///
/// Every `not` has been worked into the terms, and only [`Null`](Self::Null) holds for a field that
/// is null. So an adapter that takes a variant it does not know for [`None`](Self::None) is never wider.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "this refuses nothing until it is in a query"]
#[non_exhaustive]
pub enum Condition {
    /// Every row.
    All,
    /// No row.
    None,
    /// Each of these holds.
    And(Vec<Condition>),
    /// One of these holds.
    Or(Vec<Condition>),
    /// The field is null.
    Null(Field),
    /// The field is not null.
    NotNull(Field),
    /// The field has one of these values. Every comparison of an enum or a `bool` becomes this.
    In(Field, Vec<Value>),
    /// The field has a value, and it is none of these.
    NotIn(Field, Vec<Value>),
    /// The field is in this order to the value. `==` and `!=` become `In` and `NotIn` instead.
    Compare(Field, Operator, Value),
    /// The first field compares so with the second.
    CompareFields(Field, Operator, Field),
}

/// How two things compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Condition {
    /// Puts the columns in this table or alias, but for those that already have one.
    pub fn table(mut self, table: &str) -> Self {
        self.change_fields(&mut |field| {
            field.table.get_or_insert_with(|| table.to_owned());
        });
        self
    }

    /// Names the column of a [`field!`](crate::field!).
    pub fn column(mut self, field: FieldPath, column: &str) -> Self {
        self.change_fields(&mut |each| each.place(&field, None, column));
        self
    }

    /// Names the column of a [`field!`](crate::field!), and the table or alias that has it.
    pub fn column_of(mut self, field: FieldPath, table: &str, column: &str) -> Self {
        self.change_fields(&mut |each| each.place(&field, Some(table), column));
        self
    }

    fn change_fields(&mut self, change: &mut impl FnMut(&mut Field)) {
        match self {
            Self::All | Self::None => {}
            Self::And(parts) | Self::Or(parts) => {
                parts.iter_mut().for_each(|part| part.change_fields(change));
            }
            Self::Null(field)
            | Self::NotNull(field)
            | Self::In(field, _)
            | Self::NotIn(field, _)
            | Self::Compare(field, ..) => change(field),
            Self::CompareFields(left, _, right) => {
                change(left);
                change(right);
            }
        }
    }
}
