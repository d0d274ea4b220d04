use crate::Dialect;

/// Why a condition cannot be written as SQL. No part of it is ever left out instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field of a field was given no column, or a [`Table`](crate::Table) has none for the field.
    #[error("the field {field} has no column: give it one with Condition::column or column_of")]
    #[non_exhaustive]
    NoColumn {
        /// Its path.
        field: String,
    },
    /// A `field!` names a namesake of the field, in another type than the rule's row.
    #[error("the column of the field {field} was given with a field! of another type than the row")]
    #[non_exhaustive]
    OtherRow {
        /// The field's path.
        field: String,
    },
    /// The name of a table or a column is empty, or has a backslash or a control character.
    #[error(
        "the table or column of the field {field} is empty, or has a backslash or a control character"
    )]
    #[non_exhaustive]
    BadName {
        /// The field's path.
        field: String,
    },
    /// The statement of a [`Sql`](crate::Sql) does not say where the condition goes.
    #[error(
        "the statement must have {{condition}} in it exactly once, outside quotes and comments"
    )]
    NoPlace,
    /// The condition has more values than a statement can bind.
    #[error(
        "the list for the field {field} takes the condition past {} parameters, the limit of {dialect:?}",
        dialect.most_params()
    )]
    #[non_exhaustive]
    TooManyValues {
        /// The path of the field at which the limit was passed.
        field: String,
        /// Whose limit it is.
        dialect: Dialect,
    },
}
