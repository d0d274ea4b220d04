/// The name of a field that rustc has found in the row's type. [`field!`](crate::field!) makes one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldPath {
    /// The name of the row's type.
    pub(crate) row: &'static str,
    /// `None` for the row itself.
    pub(crate) steps: Option<String>,
}

/// Names a field for [`Condition::column`](crate::Condition::column), so that a misspelt or a renamed one does not compile.
///
/// It takes the row's type, then the way to the field. The type alone is for a row that is a single value.
///
/// ```
/// use secure_query::field;
///
/// struct Project { org: i64 }
/// struct Doc { owner: i64, project: Option<Project> }
///
/// assert_ne!(field!(Doc, owner), field!(Doc, project.org));
/// ```
#[macro_export]
macro_rules! field {
    ($row:ty $(, $($step:tt).+)?) => {{
        #[allow(unused_imports)]
        use $crate::__private::NoLayer as _;
        $crate::__private::Row::<$row>::root("").inside().inside().inside().inside().inside().whole()
            $($(.inside().inside().inside().inside().inside()
                .step(::core::stringify!($step), |parent| &parent.$step))+)?
            .into_path()
    }};
}
