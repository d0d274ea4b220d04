use crate::{FieldPath, Kind};

/// A field of the row, and the column that holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    path: String,
    kind: Option<Kind>,
    /// Whether the row is a single value, and this is it.
    is_row: bool,
    pub(crate) table: Option<String>,
    pub(crate) column: Option<String>,
}

impl Field {
    /// With no `steps` it is the row itself, which goes by the name of its `parameter`.
    pub(crate) fn new(parameter: &str, steps: &[&str], kind: Option<Kind>) -> Self {
        Self {
            path: if steps.is_empty() {
                parameter.to_owned()
            } else {
                steps.join(".")
            },
            kind,
            is_row: steps.is_empty(),
            table: None,
            column: None,
        }
    }

    pub(crate) fn is_at(&self, FieldPath(path): &FieldPath) -> bool {
        path.as_ref().map_or(self.is_row, |path| *path == self.path)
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
