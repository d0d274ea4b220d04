use std::collections::BTreeSet;
use std::fmt;

use secure_query::__private::{Declared, declared};
use sqlx::PgPool;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};

use crate::plan::Plan;
use crate::tables::Name;
use crate::{Error, Hooks, Verified, migration, pool, verify};

/// The rules of a program's tables.
#[derive(Clone)]
#[must_use]
pub struct Policies {
    declared: Vec<&'static Declared>,
    open: BTreeSet<Name>,
    elsewhere: BTreeSet<Name>,
}

/// Those of these declarations alone.
pub fn policies_of(declared: Vec<&'static Declared>) -> Policies {
    let (open, elsewhere) = Default::default();
    Policies {
        declared,
        open,
        elsewhere,
    }
}

/// With no check, and with nothing told to secure-query.
pub fn unverified(policies: &Policies, pool: &PgPool) -> Result<Verified, Error> {
    Ok(Verified::new(policies.plan()?, pool.clone(), String::new()))
}

impl Policies {
    /// Those of every `#[derive(Table)]` in the program. What has no rule is refused.
    pub fn declared() -> Self {
        policies_of(declared().collect())
    }

    /// Lets every caller use a table or a view as far as the role's grants go, or call a `SECURITY DEFINER` function.
    /// The name may start with its schema and a dot. It need not exist yet.
    pub fn open(mut self, name: &str) -> Self {
        self.open.insert(Name::parse(name));
        self
    }

    /// Leaves out a `#[derive(Table)]` whose table is in another database.
    pub fn elsewhere(mut self, name: &str) -> Self {
        self.elsewhere.insert(Name::parse(name));
        self
    }

    fn plan(&self) -> Result<Plan, Error> {
        Plan::new(&self.declared, &self.open, &self.elsewhere)
    }

    /// The migration, for the tables' owner to run. It adds this version's policies beside any others, and takes no
    /// table's lock if they are there. It tries for 3 seconds to get its locks, unless the session has a `lock_timeout`.
    ///
    /// # Errors
    ///
    /// If a rule cannot become a policy, or two structs give one table different rules.
    pub fn sql(&self) -> Result<String, Error> {
        Ok(migration::apply(&self.plan()?))
    }

    /// SQL that drops the policies of all other versions, for when none of those runs any more.
    /// It fails unless [`sql`](Self::sql) has run.
    ///
    /// # Errors
    ///
    /// As for [`sql`](Self::sql).
    pub fn retire_sql(&self) -> Result<String, Error> {
        Ok(migration::retire(&self.plan()?))
    }

    /// SQL that drops the policies of every version, so that a column which they read can be altered.
    /// Row security stays on, so nobody gets a row until [`sql`](Self::sql) has run again.
    ///
    /// # Errors
    ///
    /// As for [`sql`](Self::sql).
    pub fn drop_sql(&self) -> Result<String, Error> {
        Ok(migration::drop_all(&self.plan()?))
    }

    /// A pool on which a connection runs as the caller who acquired it. It replaces the hooks in `pool`.
    ///
    /// # Errors
    ///
    /// Each cause for which the database would not enforce the rules, such as a pooler.
    pub async fn connect(
        &self,
        pool: PgPoolOptions,
        url: impl AsRef<str>,
    ) -> Result<PgPool, Error> {
        let options = url.as_ref().parse()?;
        self.connect_with(pool, options, Hooks::default()).await
    }

    /// As [`connect`](Self::connect), with your own options and hooks.
    ///
    /// # Errors
    ///
    /// The same.
    pub async fn connect_with(
        &self,
        pool: PgPoolOptions,
        options: PgConnectOptions,
        hooks: Hooks,
    ) -> Result<PgPool, Error> {
        pool::connect(self.plan()?, pool, options, hooks).await
    }

    /// Makes the checks of [`connect`](Self::connect) on a pool of your own, which may go through PgBouncer.
    ///
    /// # Errors
    ///
    /// Each cause for which the database would not enforce the rules.
    pub async fn verify(&self, pool: &PgPool) -> Result<Verified, Error> {
        let plan = self.plan()?;
        let identity = verify::verify(&plan, pool).await?;
        Ok(Verified::new(plan, pool.clone(), identity))
    }
}

impl fmt::Debug for Policies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Policies");
        fields.field("open", &self.open).finish_non_exhaustive()
    }
}
