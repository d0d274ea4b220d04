use crate::{FieldPath, Kind};

/// A field of the row, and the column that holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    path: String,
    kind: Option<Kind>,
    /// Whether the row is a single value, and this is it.
    is_row: bool,
    /// The name of the row's type.
    row: &'static str,
    /// Whether it was given the column of another type's field.
    pub(crate) is_mistaken: bool,
    pub(crate) table: Option<String>,
    column: Option<String>,
}

impl Field {
    /// With no `steps` it is the row itself, which goes by the name of its `parameter`.
    pub(crate) fn new(
        row: &'static str,
        parameter: &str,
        steps: &[&str],
        kind: Option<Kind>,
    ) -> Self {
        Self {
            path: if steps.is_empty() {
                parameter.to_owned()
            } else {
                steps.join(".")
            },
            kind,
            is_row: steps.is_empty(),
            row,
            is_mistaken: false,
            table: None,
            column: None,
        }
    }

    /// Takes the column if `path` leads here.
    pub(crate) fn place(&mut self, path: &FieldPath, table: Option<&str>, column: &str) {
        if (path.steps.as_ref()).map_or(self.is_row, |steps| *steps == self.path) {
            self.is_mistaken |= path.row != self.row;
            self.column = Some(column.to_owned());
            self.table = table.map(str::to_owned).or(self.table.take());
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
    /// It has none either after a `field!` of another type than the row.
    pub fn column(&self) -> Option<&str> {
        let own = (!self.path.contains('.')).then_some(self.path.as_str());
        self.column.as_deref().or(own).filter(|_| !self.is_mistaken)
    }
}
