//! The check at start-up, that the database really enforces the rules for the service's role.

mod columns;
mod objects;
mod reach;
mod roles;
mod tables;

use std::collections::BTreeMap;

use secure_query::__private::read_through;
use sqlx::postgres::{PgRow, types::Oid};
use sqlx::{AssertSqlSafe, FromRow, PgConnection, PgPool};

use crate::error::{Error, refuse};
use crate::migration::PLAIN_SESSION;
use crate::plan::{ObjectKind, Plan, WHOLE};
use crate::tables::{Name, quoted};

/// The roles of a session, and its database.
pub const IDENTITY: &str = "ROW(session_user, current_user, current_database())::text";

/// `all_mine` has the roles that the session is or can become, going by that which logged in too. A superuser can become
/// any, which is one cause and not a hundred, so `mine` is then empty.
const MINE: &str = "all_mine AS (
        SELECT * FROM pg_roles WHERE pg_has_role(oid, 'MEMBER')
            OR pg_has_role((SELECT usesysid FROM pg_stat_get_activity(pg_backend_pid())), oid, 'MEMBER')),
    mine AS (SELECT * FROM all_mine WHERE NOT EXISTS (SELECT FROM all_mine WHERE rolsuper))";

const MIGRATE: &str = "run the SQL of `Policies::sql` as the tables' owner";

/// What a connection in a transaction is asked.
struct Catalog<'a> {
    connection: &'a mut PgConnection,
    plan: &'a Plan,
    /// The declared and the open tables that exist, as the service's `search_path` finds them.
    ids: BTreeMap<&'a Name, Oid>,
    /// Its name as SQL.
    role: String,
}

impl Catalog<'_> {
    /// `sql` can read [`MINE`], and has the declared tables in `$1`. A pooler may not keep a named statement.
    async fn rows<T: for<'r> FromRow<'r, PgRow> + Send + Unpin>(
        &mut self,
        sql: &str,
    ) -> sqlx::Result<Vec<T>> {
        let declared = Vec::from_iter(
            self.plan
                .tables
                .keys()
                .filter_map(|name| self.ids.get(name).copied()),
        );
        let query = sqlx::query_as(AssertSqlSafe(format!("WITH {MINE} {sql}")));
        query
            .bind(declared)
            .persistent(false)
            .fetch_all(&mut *self.connection)
            .await
    }

    fn is_protected(&self, table: Oid) -> bool {
        self.plan
            .protected()
            .any(|(name, _)| self.ids.get(name) == Some(&table))
    }
}

/// Gives the [`IDENTITY`] that it has checked.
pub async fn verify(plan: &Plan, pool: &PgPool) -> Result<String, Error> {
    let mut transaction = pool.begin().await?;
    let names = Vec::from_iter(plan.tables.keys().chain(&plan.open));
    let tables = Vec::from_iter(names.iter().map(|name| name.quoted().ok()));
    let schemas = Vec::from_iter(names.iter().map(|name| quoted(name.schema.as_ref()?).ok()));
    // To look into a schema that the role may not use is an error.
    let first = format!(
        "SELECT ARRAY(SELECT CASE WHEN has_schema_privilege(to_regnamespace(schema), 'USAGE') IS NOT FALSE THEN to_regclass(name)::oid END
            FROM unnest($1::text[], $2::text[]) AS names (name, schema)), quote_ident(current_user), {IDENTITY}"
    );
    let first = sqlx::query_as(AssertSqlSafe(first))
        .bind(tables)
        .bind(schemas)
        .persistent(false);
    let (ids, role, identity): (Vec<Option<Oid>>, _, _) =
        first.fetch_one(&mut *transaction).await?;
    let settings = format!("SELECT {PLAIN_SESSION}, set_config('jit', 'off', true)");
    sqlx::query(AssertSqlSafe(settings))
        .persistent(false)
        .execute(&mut *transaction)
        .await?;
    let ids = names
        .into_iter()
        .zip(ids)
        .filter_map(|(name, id)| Some((name, id?)))
        .collect();
    let catalog = &mut Catalog {
        connection: &mut transaction,
        plan,
        ids,
        role,
    };

    let mut causes = roles::check(catalog).await?;
    causes.extend(tables::check(catalog).await?);
    causes.extend(columns::check(catalog).await?);
    let objects = objects::read(catalog).await?;
    causes.extend(objects::check(catalog, &objects));
    causes.extend(reach::check(catalog, &objects).await?);
    transaction.rollback().await?;
    refuse(causes)?;

    for function in plan
        .objects
        .iter()
        .filter(|it| it.kind == ObjectKind::Function)
    {
        for described in &plan.tables[&function.table].structs {
            read_through(described.layout, format!("{WHOLE}.{}()", function.name));
        }
    }
    Ok(identity)
}
