use crate::Kind;

/// A field of the row, and the column that holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    path: String,
    kind: Option<Kind>,
    pub(crate) is_listed: bool,
    pub(crate) table: Option<String>,
    pub(crate) column: Option<String>,
}

impl Field {
    /// `is_listed` says that its type is an enum or a `bool`.
    pub(crate) fn new(path: String, kind: Option<Kind>, is_listed: bool) -> Self {
        Self {
            path,
            kind,
            is_listed,
            table: None,
            column: None,
        }
    }

    /// `owner` for `#doc.owner`, and `project.org` for `#doc.project.org`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What its type is stored as. One that is only tested for null need not have a kind.
    pub fn kind(&self) -> Option<Kind> {
        self.kind
    }

    /// The table or alias that it was given.
    pub fn table(&self) -> Option<&str> {
        self.table.as_deref()
    }

    /// The column that it was given, or else its own name. A field of a field has no such default.
    pub fn column(&self) -> Option<&str> {
        let own = (!self.path.contains('.')).then_some(self.path.as_str());
        self.column.as_deref().or(own)
    }
}
