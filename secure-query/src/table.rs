use crate::Kind;

/// A struct that is a row of a table, which a rule can ask as `Share::any(|s| ..)`.
/// [Derive it](macro@crate::Table).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no table that a rule can ask",
    label = "in this rule",
    note = "add #[derive(secure_query::Table)] and #[table(name = \"..\")] to it"
)]
pub trait Table {
    #[doc(hidden)]
    const __LAYOUT: &'static Layout;
}

/// A table whose rows have a parent in it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no ancestors",
    label = "in this rule",
    note = "say how its rows hang together: #[table(key = id, parent = parent)]"
)]
pub trait Tree: Table {
    /// The type of the key.
    type __Key;

    /// The fields of the key and of the parent, and what both are stored as.
    fn __links() -> (&'static str, &'static str, Kind);
}

/// Where a struct is stored.
#[derive(Debug, PartialEq, Eq)]
pub struct Layout {
    /// Unless it is the connection's own.
    pub schema: Option<&'static str>,
    /// The table's name.
    pub name: &'static str,
    /// Each field that has a column, with that.
    columns: &'static [(&'static str, &'static str)],
}

impl Layout {
    /// The `schema` may be empty.
    pub const fn new(
        schema: &'static str,
        name: &'static str,
        columns: &'static [(&'static str, &'static str)],
    ) -> Self {
        Self {
            schema: if schema.is_empty() {
                None
            } else {
                Some(schema)
            },
            name,
            columns,
        }
    }

    /// What an error names. The table's own name could be anything.
    pub(crate) fn first_field(&self) -> &'static str {
        self.columns.first().map_or("", |(field, _)| field)
    }

    /// The column of `field`.
    pub fn column(&self, field: &str) -> Option<&'static str> {
        let mut columns = self.columns.iter();
        columns.find_map(|(own, column)| (*own == field).then_some(*column))
    }
}
