//! A caller who lasts for one transaction.

use std::sync::Arc;

use secure_query::__private::{Database, Fragment};
use secure_query::Param;
use secure_runtime::CheckError;
use sqlx::{PgPool, Postgres, Transaction};

use crate::caller::{Caller, ON, Span};
use crate::plan::{Plan, SWITCHES};
use crate::verify::IDENTITY;

/// A database that enforces the rules, from [`Policies::verify`](crate::Policies::verify). Cloning is cheap.
///
/// Outside the transactions that it begins or enters, no row of a protected table is seen or written.
#[derive(Clone)]
pub struct Verified {
    pool: PgPool,
    caller: Arc<Caller>,
    /// The roles of the session, and the database.
    identity: Arc<str>,
}

impl Verified {
    pub(crate) fn new(plan: Plan, pool: PgPool, identity: String) -> Self {
        let caller = Arc::new(Caller::new(plan, Span::Transaction));
        Self {
            pool,
            caller,
            identity: identity.into(),
        }
    }

    /// A transaction that runs as the current caller.
    ///
    /// # Errors
    ///
    /// If the database does not answer.
    pub async fn begin(&self) -> sqlx::Result<Transaction<'static, Postgres>> {
        let mut transaction = self.pool.begin().await?;
        self.caller
            .query()
            .persistent(false)
            .execute(&mut *transaction)
            .await?;
        Ok(transaction)
    }

    /// Has the rest of a transaction of another library run as the current caller. It takes what `require_in` does:
    /// diesel-async's `&mut connection` inside its `transaction`, or SeaORM's `&transaction`.
    ///
    /// # Errors
    ///
    /// If it is in no transaction, is of another role or database than was verified, or does not answer.
    pub async fn enter<How>(&self, mut transaction: impl Database<How>) -> Result<(), CheckError> {
        transaction
            .numbers(self.caller.fragment())
            .await
            .map_err(CheckError::Database)?;
        let mut check = Fragment::default();
        check.push_str(&format!("SELECT 1::bigint WHERE current_setting('{SWITCHES}', true) LIKE '%{ON}' AND {IDENTITY} = "));
        check.push_param(Param::Text(self.identity.to_string()));
        match transaction
            .numbers(check)
            .await
            .map_err(CheckError::Database)?
            .is_empty()
        {
            false => Ok(()),
            true => Err(CheckError::Database(
                "`enter` needs a transaction, of the role and the database that `verify` was given"
                    .into(),
            )),
        }
    }
}

impl std::fmt::Debug for Verified {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Verified").finish_non_exhaustive()
    }
}
