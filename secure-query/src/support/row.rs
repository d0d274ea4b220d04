//! The way from the row to a field. There is no row, so only its type goes along.

use std::marker::PhantomData;

use secure_runtime::__private::{Layer, Provides};

use super::declared::DeclaredField;
use super::join::Join;
use crate::condition::Needs;
use crate::field::Origin;
use crate::table::Layout;
use crate::{Condition, Field, FieldPath, Kind, Stored};

/// Where a value is in the row of the outermost rule, or of a subquery.
#[derive(Clone)]
pub struct RowPath {
    pub(super) origin: Origin,
    steps: Vec<&'static str>,
}

impl RowPath {
    pub fn depth(&self) -> usize {
        self.origin.depth
    }

    /// The field that the first `count` steps lead to.
    fn field(&self, count: usize, kind: Option<Kind>) -> Field {
        Field::new(self.origin, &self.steps[..count], kind)
    }
}

/// A `T` in the row.
pub struct Row<T: ?Sized> {
    pub(super) path: RowPath,
    /// How many steps lead to the last `Option` on the way. If that has a value, so have those before it.
    optional_at: Option<usize>,
    /// That of the value inside, if it is handed to another rule.
    kind: Option<Kind>,
    of: PhantomData<T>,
}

impl<T: ?Sized> Row<T> {
    pub fn root(parameter: &'static str) -> Self {
        let origin = Origin {
            depth: 0,
            parameter,
            type_name: "",
            layout: None,
        };
        Self::at(&RowPath {
            origin,
            steps: Vec::new(),
        })
    }

    /// Takes `T` for the type of the whole row.
    pub fn whole(mut self) -> Self {
        self.path.origin.type_name = std::any::type_name::<T>();
        self
    }

    pub fn into_row_path(self) -> RowPath {
        self.path
    }

    /// A value for code that is only there for its type.
    pub fn no_value<'a>(&self) -> Option<&'a T> {
        None
    }

    pub fn at(path: &RowPath) -> Self {
        Self {
            path: path.clone(),
            optional_at: None,
            kind: None,
            of: PhantomData,
        }
    }

    pub fn step<U: ?Sized>(self, name: &'static str, _read: fn(&T) -> &U) -> Row<U> {
        self.step_to(name)
    }

    pub(super) fn step_to<U: ?Sized>(mut self, name: &'static str) -> Row<U> {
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

    /// What a field of this `name` is, once `T` is out of every `Option` and pointer.
    pub fn declared(self, name: &'static str, kind: Option<Kind>) -> DeclaredField {
        let is_optional = self.optional_at.is_some();
        DeclaredField {
            name,
            kind,
            is_optional,
        }
    }

    pub fn layout(self) -> Option<&'static Layout> {
        self.path.origin.layout
    }

    pub fn holding(self, kind: Option<Kind>) -> Self {
        Self { kind, ..self }
    }

    pub fn into_path(self) -> FieldPath {
        let steps = &self.path.steps;
        FieldPath {
            row: self.path.origin.type_name,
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
        if let Some(count) = self.optional_at {
            let field = self
                .path
                .field(count, self.kind.filter(|_| count == self.path.steps.len()));
            if !needs(&rows, &field) {
                all.add(Condition::NotNull(field));
            }
        }
        all.add(rows);
        all.finish()
    }
}

/// Whether `rows` can hold only where there is a value in `whole`.
fn needs(rows: &Condition, whole: &Field) -> bool {
    let is_within = |field: &Field| {
        let rest = field.path().strip_prefix(whole.path());
        field.origin == whole.origin
            && rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    match rows {
        Condition::All | Condition::Null(_) | Condition::Slot(_) => false,
        Condition::None => true,
        Condition::And(parts) => parts.iter().any(|part| needs(part, whole)),
        Condition::Or(parts) => parts.iter().all(|part| needs(part, whole)),
        Condition::NotNull(field)
        | Condition::In(field, _)
        | Condition::NotIn(field, _)
        | Condition::Compare(field, ..) => is_within(field),
        Condition::CompareFields(left, _, right) => is_within(left) || is_within(right),
        Condition::Subquery(subquery) => {
            let mut parts =
                (subquery.walk.iter().map(|walk| &walk.start)).chain([&subquery.condition]);
            subquery.needs == Needs::One
                && subquery.depth > whole.origin.depth
                && parts.any(|part| needs(part, whole))
        }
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
