use crate::table::Layout;
use crate::{FieldPath, Kind};

/// The row that a field is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// 0 for the row of the rule that was asked. That of a subquery is one deeper than any that it can read.
    pub depth: usize,
    /// The name of the rule's parameter, which is the column if the row is a single value.
    pub parameter: &'static str,
    /// The name of the row's type, out of every `Option` and pointer.
    pub type_name: &'static str,
    pub layout: Option<&'static Layout>,
}

/// A field of the row, and the column that holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    #[doc(hidden)]
    pub origin: Origin,
    path: String,
    kind: Option<Kind>,
    /// Whether the row is a single value, and this is it.
    is_row: bool,
    /// Whether its type has a few values that are all known, as an enum has.
    #[doc(hidden)]
    pub is_listed: bool,
    /// Whether it was given the column of another type's field.
    pub(crate) is_mistaken: bool,
    pub(crate) table: Option<String>,
    column: Option<String>,
}

impl Field {
    /// With no `steps` it is the row itself, which goes by the name of its parameter.
    pub(crate) fn new(origin: Origin, steps: &[&str], kind: Option<Kind>) -> Self {
        Self {
            origin,
            path: if steps.is_empty() {
                origin.parameter.to_owned()
            } else {
                steps.join(".")
            },
            kind,
            is_row: steps.is_empty(),
            is_listed: false,
            is_mistaken: false,
            table: None,
            column: None,
        }
    }

    /// Takes the column if `path` leads here.
    pub(crate) fn place(&mut self, path: &FieldPath, table: Option<&str>, column: &str) {
        if (path.steps.as_ref()).map_or(self.is_row, |steps| *steps == self.path) {
            self.is_mistaken |= path.row != self.origin.type_name;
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

    /// The table or alias that it was given, or else that of its row's [`Table`](crate::Table).
    pub fn table(&self) -> Option<&str> {
        (self.table.as_deref()).or(self.origin.layout.map(|layout| layout.name))
    }

    /// The column that it was given, or else that of its row's [`Table`](crate::Table), or else its own name.
    /// A field of a field has no such default. It has none either after a `field!` of another type than the row.
    pub fn column(&self) -> Option<&str> {
        let own = match self.origin.layout {
            Some(layout) => layout.column(&self.path),
            None => (!self.path.contains('.')).then_some(self.path.as_str()),
        };
        self.column.as_deref().or(own).filter(|_| !self.is_mistaken)
    }
}
