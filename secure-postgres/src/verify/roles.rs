//! Roles that row security does not hold.

use super::Catalog;
use crate::error::Cause;

const POWERS: &str = "SELECT quote_ident(rolname), power FROM (
        SELECT * FROM mine UNION ALL SELECT * FROM all_mine WHERE rolsuper
    ) AS roles, LATERAL (VALUES
        (rolsuper, 'is a superuser'),
        (rolbypassrls AND NOT rolsuper, 'has BYPASSRLS'),
        (rolreplication AND NOT rolsuper, 'has REPLICATION'),
        (rolcreaterole AND NOT rolsuper AND current_setting('server_version_num')::int < 160000, 'has CREATEROLE, and so can join the owner'),
        (rolname IN ('pg_read_server_files', 'pg_write_server_files', 'pg_execute_server_program'), 'reaches the files of the server')
    ) AS powers (has_it, power) WHERE has_it ORDER BY 1, 2";

pub const OWN_ROLE: &str = "connect as a role of the service's own, which owns no table and is a member of no such role: \
    CREATE ROLE app LOGIN; GRANT SELECT, INSERT, UPDATE, DELETE ON .. TO app";

pub async fn check(catalog: &mut Catalog<'_>) -> sqlx::Result<Vec<Cause>> {
    let powers: Vec<(String, String)> = catalog.rows(POWERS).await?;
    let causes = powers.iter().map(|(role, power)| {
        Cause::new(
            format!(
                "{} {power}, so row security does not hold it",
                subject(catalog, role)
            ),
            OWN_ROLE,
        )
    });
    Ok(causes.collect())
}

/// The start of a sentence about `role`, which the session is or can become.
pub fn subject(catalog: &Catalog<'_>, role: &str) -> String {
    match role == catalog.role {
        true => format!("the role {role}"),
        false => format!("the role {} can become {role}, which", catalog.role),
    }
}
