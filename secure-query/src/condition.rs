use crate::slot_key::Key;
use crate::table::Layout;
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
    /// Rows of a table pass a condition of their own. Only this crate's adapters can write it.
    Subquery(Box<Subquery>),
    /// No `condition()` has this.
    #[doc(hidden)]
    Slot(Box<Slot>),
}

/// What `Share::any(..)`, `Folder::ancestors(..)` and their kin become.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subquery {
    #[doc(hidden)]
    pub table: &'static Layout,
    /// That of the fields of its rows.
    #[doc(hidden)]
    pub depth: usize,
    /// Without it, it is about the whole table.
    #[doc(hidden)]
    pub walk: Option<Walk>,
    #[doc(hidden)]
    pub needs: Needs,
    #[doc(hidden)]
    pub condition: Condition,
}

impl Subquery {
    /// The fields that it reads of other rows than its own.
    pub(crate) fn outer_fields(&self) -> Vec<&Field> {
        let mut fields = self.condition.fields();
        fields.extend(self.walk.iter().flat_map(|walk| walk.start.fields()));
        fields.retain(|field| field.origin.depth != self.depth);
        fields
    }
}

/// A term of a policy that depends on the caller.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "hidden from users")]
pub struct Slot {
    pub key: Key,
    pub test: Test,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "hidden from users")]
pub enum Test {
    /// It reads no row.
    Flag,
    /// The field compares so with one value.
    Compare(Field, Operator),
    In(Field),
    NotIn(Field),
    /// So many elements of a collection pass, each with slots of its own.
    Elements(Needs, Condition),
    /// A rule that asks a table, and that has no such tree.
    Unwritable,
}

/// How many rows must pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "hidden from users")]
pub enum Needs {
    One,
    Each,
}

/// The rows that pass `start`, and all above them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "hidden from users")]
pub struct Walk {
    /// Of its own row, it reads only the key.
    pub start: Condition,
    pub key: Field,
    pub parent: Field,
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
        self.change_row(|field| {
            field.table.get_or_insert_with(|| table.to_owned());
        });
        self
    }

    /// Names the column of a [`field!`](crate::field!).
    pub fn column(mut self, field: FieldPath, column: &str) -> Self {
        self.change_row(|each| each.place(&field, None, column));
        self
    }

    /// Names the column of a [`field!`](crate::field!), and the table or alias that has it.
    pub fn column_of(mut self, field: FieldPath, table: &str, column: &str) -> Self {
        self.change_row(|each| each.place(&field, Some(table), column));
        self
    }

    /// The rows of a subquery have their place from their [`Table`](crate::Table) alone.
    fn change_row(&mut self, change: impl Fn(&mut Field)) {
        self.change_fields(&mut |field| {
            if field.origin.depth == 0 {
                change(field);
            }
        });
    }

    fn change_fields(&mut self, change: &mut impl FnMut(&mut Field)) {
        match self {
            Self::All | Self::None | Self::Slot(_) => {}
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
            Self::Subquery(subquery) => {
                let start = subquery.walk.iter_mut().map(|walk| &mut walk.start);
                (start.chain([&mut subquery.condition])).for_each(|it| it.change_fields(change));
            }
        }
    }

    /// The fields that it reads, but for those of its own subqueries' rows.
    #[doc(hidden)]
    pub fn fields(&self) -> Vec<&Field> {
        match self {
            Self::All | Self::None => Vec::new(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::fields).collect(),
            Self::Null(field)
            | Self::NotNull(field)
            | Self::In(field, _)
            | Self::NotIn(field, _)
            | Self::Compare(field, ..) => vec![field],
            Self::CompareFields(left, _, right) => vec![left, right],
            Self::Subquery(subquery) => subquery.outer_fields(),
            Self::Slot(slot) => match &slot.test {
                Test::Flag | Test::Unwritable => Vec::new(),
                Test::Compare(field, _) | Test::In(field) | Test::NotIn(field) => vec![field],
                Test::Elements(_, body) => body.fields(),
            },
        }
    }

    /// Its parts that must all hold.
    #[doc(hidden)]
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The parts of which one must hold.
    #[doc(hidden)]
    pub fn alternatives(&self) -> &[Self] {
        match self {
            Self::Or(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }
}
