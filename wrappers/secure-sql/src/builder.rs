use std::sync::Arc;

use secure_web::{Settings, SetupError};
use serde::Deserialize;

use crate::pool::{Queries, Shape};
use crate::{SqlPool, SqlStore};

/// Builds a [`SqlStore`].
///
/// Each query takes two parameters, the user's name and their DNI, and returns one column of text.
/// A user with no DNI gets NULL for it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SqlStoreBuilder(Table);

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    #[serde(alias = "positionByUserdataQuery", alias = "positionByUserDataQuery")]
    position_query: Option<String>,
    #[serde(
        alias = "authoritiesByUserdataQuery",
        alias = "authoritiesByUserDataQuery"
    )]
    authorities_query: Option<String>,
    upper_case: Option<bool>,
}

impl SqlStoreBuilder {
    /// Starts from the table `[wrapper.sql]`.
    ///
    /// # Errors
    ///
    /// The table is missing or has a mistake.
    pub fn from_settings(settings: &Settings) -> Result<Self, SetupError> {
        settings.wrapper("sql", |_| Ok(())).map(Self)
    }

    /// The query for a user's position, which returns at most one (UDA's `positionByUserdataQuery`).
    pub fn position_query(mut self, query: impl Into<String>) -> Self {
        self.0.position_query = Some(query.into());
        self
    }

    /// The query for a user's roles, at most 10,000 (UDA's `authoritiesByUserdataQuery`).
    pub fn authorities_query(mut self, query: impl Into<String>) -> Self {
        self.0.authorities_query = Some(query.into());
        self
    }

    /// Whether the name and the DNI are put in upper case, as they are by default.
    pub fn upper_case(mut self, upper_case: bool) -> Self {
        self.0.upper_case = Some(upper_case);
        self
    }

    /// Has the database check both queries, without running them, and makes the store.
    ///
    /// # Errors
    ///
    /// A query is missing, the database refuses it or is down, or it has other parameters or columns.
    pub async fn build(self, pool: impl SqlPool) -> Result<SqlStore, SetupError> {
        Ok(SqlStore {
            position_query: checked("position_query", self.0.position_query, &pool).await?,
            authorities_query: checked("authorities_query", self.0.authorities_query, &pool)
                .await?,
            upper_case: self.0.upper_case.unwrap_or(true),
            pool: Arc::new(pool),
        })
    }
}

async fn checked(
    setting: &str,
    query: Option<String>,
    pool: &impl Queries,
) -> Result<Arc<str>, SetupError> {
    let error = |what: String| SetupError::new(format!("the SQL store's `{setting}` {what}"));
    let query = query.ok_or_else(|| error("is missing".to_owned()))?;
    // A connection keeps statements by their text, with the parameter types of whoever came first.
    let query: Arc<str> = format!("/* secure-sql */ {query}").into();
    let shape = pool.shape(query.clone()).await;
    match shape.map_err(|cause| error(format!("cannot be prepared: {cause}")))? {
        Shape {
            parameters: 2,
            columns: 1,
            is_text: true,
        } => Ok(query),
        Shape {
            parameters: 2,
            columns: 1,
            ..
        } => Err(error("must take and return text; add a cast".to_owned())),
        Shape {
            parameters,
            columns,
            ..
        } => Err(error(format!(
            "must have 2 parameters, the name and the DNI, and 1 column; it has {parameters} and {columns}"
        ))),
    }
}
