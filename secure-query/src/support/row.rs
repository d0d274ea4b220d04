//! The way from the row to a field. There is no row, so only its type goes along.

use std::marker::PhantomData;

use secure_runtime::__private::{Layer, Provides};

use super::join::Join;
use crate::{Condition, Field, FieldPath, Kind, Stored};

/// Where a value is in the row of the outermost rule.
#[derive(Clone)]
pub struct RowPath {
    /// The name of that rule's parameter, which is the column if the row is a single value.
    root: &'static str,
    /// The name of its type, out of every `Option` and pointer.
    row: &'static str,
    steps: Vec<&'static str>,
}

impl RowPath {
    /// The field that the first `depth` steps lead to.
    fn field(&self, depth: usize, kind: Option<Kind>) -> Field {
        Field::new(self.row, self.root, &self.steps[..depth], kind)
    }
}

/// A `T` in the row.
pub struct Row<T: ?Sized> {
    path: RowPath,
    /// The depth of the last `Option` on the way. If that has a value, so have those before it.
    optional_at: Option<usize>,
    /// That of the value inside, if it is handed to another rule.
    kind: Option<Kind>,
    of: PhantomData<T>,
}

impl<T: ?Sized> Row<T> {
    pub fn root(root: &'static str) -> Self {
        let steps = Vec::new();
        Self::at(&RowPath {
            root,
            row: "",
            steps,
        })
    }

    /// Takes `T` for the type of the whole row.
    pub fn whole(mut self) -> Self {
        self.path.row = std::any::type_name::<T>();
        self
    }

    pub fn into_row_path(self) -> RowPath {
        self.path
    }

    pub fn at(path: &RowPath) -> Self {
        Self {
            path: path.clone(),
            optional_at: None,
            kind: None,
            of: PhantomData,
        }
    }

    pub fn step<U: ?Sized>(mut self, name: &'static str, _read: fn(&T) -> &U) -> Row<U> {
        self.path.steps.push(name.trim_start_matches("r#"));
        self.into_type(false)
    }

    fn into_type<U: ?Sized>(self, is_optional: bool) -> Row<U> {
        let here = is_optional.then_some(self.path.steps.len());
        Row {
            path: self.path,
            optional_at: here.or(self.optional_at),
            kind: self.kind,
            of: PhantomData,
        }
    }

    pub(super) fn field(&self, kind: Option<Kind>) -> Field {
        self.path.field(self.path.steps.len(), kind)
    }

    pub fn holding(self, kind: Option<Kind>) -> Self {
        Self { kind, ..self }
    }

    pub fn into_path(self) -> FieldPath {
        let steps = &self.path.steps;
        FieldPath {
            row: self.path.row,
            steps: (!steps.is_empty()).then(|| steps.join(".")),
        }
    }

    /// As [`pass`](Self::pass), to a parameter that takes a `U` out of any `Option`.
    pub fn provide<U: ?Sized, Layers>(self, rule: impl FnOnce(&RowPath) -> Condition) -> Condition
    where
        T: Provides<U, Layers>,
    {
        self.into_type::<U>(T::IS_OPTIONAL).pass(rule)
    }

    /// The rows of another rule that gets this as its row. A `None` on the way makes all of it unknown.
    pub fn pass(self, rule: impl FnOnce(&RowPath) -> Condition) -> Condition {
        let (rows, mut all) = (rule(&self.path), Join::new(true));
        if let Some(depth) = self.optional_at {
            let field = self
                .path
                .field(depth, self.kind.filter(|_| depth == self.path.steps.len()));
            if !needs(&rows, field.path()) {
                all.add(Condition::NotNull(field));
            }
        }
        all.add(rows);
        all.finish()
    }
}

/// Whether `rows` can hold only where there is a value at `path`.
fn needs(rows: &Condition, path: &str) -> bool {
    let is_within = |field: &Field| {
        let rest = field.path().strip_prefix(path);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    match rows {
        Condition::All | Condition::Null(_) => false,
        Condition::None => true,
        Condition::And(parts) => parts.iter().any(|part| needs(part, path)),
        Condition::Or(parts) => parts.iter().all(|part| needs(part, path)),
        Condition::NotNull(field)
        | Condition::In(field, _)
        | Condition::NotIn(field, _)
        | Condition::Compare(field, ..) => is_within(field),
        Condition::CompareFields(left, _, right) => is_within(left) || is_within(right),
    }
}

impl<T: Layer + ?Sized> Row<T> {
    pub fn inside(self) -> Row<T::Inner> {
        self.into_type(T::IS_OPTION)
    }
}

/// `inside`, where there is no `Option` or pointer.
pub trait NoLayer: Sized {
    fn inside(self) -> Self {
        self
    }
}

impl<T: ?Sized> NoLayer for Row<T> {}

impl<T: Stored + ?Sized> Row<T> {
    pub fn kind(self) -> Option<Kind> {
        Some(T::KIND)
    }
}

/// `kind`, of any other type.
pub trait NoKind: Sized {
    fn kind(self) -> Option<Kind> {
        None
    }
}

impl<T: ?Sized> NoKind for Row<T> {}
