//! What else the role can reach, and so could read or write around the policies.

use sqlx::postgres::types::Oid;

use super::Catalog;
use super::objects::Found;
use crate::error::Cause;
use crate::plan::PRIVATE;

/// For each relation: the roles that can use it, whether its row security holds them, and the tables above and below it.
/// A view with `security_invoker` has only the rights of its reader, but needs none on the schemas of its tables.
const RELATIONS: &str = ", invokers AS (
        SELECT oid FROM pg_class, pg_options_to_table(reloptions) WHERE CASE option_name WHEN 'security_invoker' THEN option_value::boolean END)
    SELECT t.oid, t.oid::regclass::text, nspname::text,
        CASE WHEN relispartition THEN 'partition' WHEN relkind IN ('v', 'm') THEN 'view' ELSE 'table' END, roles,
        relrowsecurity AND NOT EXISTS (SELECT FROM mine WHERE mine.oid = relowner OR has_table_privilege(mine.oid, t.oid, 'TRUNCATE')),
        ARRAY(WITH RECURSIVE above (id) AS (SELECT t.oid UNION SELECT inhparent FROM pg_inherits JOIN above ON inhrelid = id) TABLE above),
        ARRAY(WITH RECURSIVE below (id) AS (SELECT t.oid UNION SELECT inhrelid FROM pg_inherits JOIN below ON inhparent = id) TABLE below)
    FROM pg_class t JOIN pg_namespace n ON n.oid = relnamespace, LATERAL (
        SELECT string_agg(quote_ident(rolname), ', ' ORDER BY rolname) AS roles FROM mine
        WHERE (has_schema_privilege(mine.oid, n.oid, 'USAGE') OR t.oid IN (
                SELECT refobjid FROM pg_depend JOIN pg_rewrite r ON (r.tableoid, r.oid) = (classid, objid) WHERE ev_class IN (TABLE invokers)))
            AND (mine.oid = relowner OR has_any_column_privilege(mine.oid, t.oid, 'SELECT, INSERT, UPDATE')
                OR has_table_privilege(mine.oid, t.oid, 'DELETE, TRUNCATE'))) AS able
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND relpersistence <> 't' AND nspname NOT IN ('pg_catalog', 'information_schema')
        AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (t.tableoid, t.oid, 'e'))
        AND t.oid NOT IN (TABLE invokers) AND roles IS NOT NULL
    ORDER BY 2";

type Relation = (
    Oid,
    String,
    String,
    String,
    String,
    bool,
    Vec<Oid>,
    Vec<Oid>,
);

/// Those that run as another role. A trigger's cannot be called.
const FUNCTIONS: &str = "SELECT f.oid::regprocedure::text, nspname::text, proname::text, string_agg(quote_ident(rolname), ', ' ORDER BY rolname)
    FROM pg_proc f JOIN pg_namespace n ON n.oid = pronamespace, mine
    WHERE prosecdef AND prorettype NOT IN ('trigger'::regtype, 'event_trigger'::regtype) AND proowner NOT IN (SELECT oid FROM mine)
        AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (f.tableoid, f.oid, 'e'))
        AND has_schema_privilege(mine.oid, n.oid, 'USAGE') AND has_function_privilege(mine.oid, f.oid, 'EXECUTE')
    GROUP BY 1, 2, 3 ORDER BY 1";

pub async fn check(catalog: &mut Catalog<'_>, objects: &[Found]) -> sqlx::Result<Vec<Cause>> {
    let relations: Vec<Relation> = catalog.rows(RELATIONS).await?;
    let functions: Vec<(String, String, String, String)> = catalog.rows(FUNCTIONS).await?;
    let open = &catalog.plan.open;
    let is_open = |id: &Oid| open.iter().any(|name| catalog.ids.get(name) == Some(id));
    let mut causes = Vec::new();
    for (id, name, schema, kind, roles, is_held, above, below) in relations {
        let has_protected_rows = above
            .iter()
            .chain(&below)
            .any(|it| catalog.is_protected(*it));
        // Such a table is one that a later version has declared.
        let is_closed = is_held && !objects.iter().any(|it| it.is_foreign_policy_of(id));
        if catalog.is_protected(id)
            || is_closed
            || (above.iter().any(is_open) && !has_protected_rows && schema != PRIVATE)
        {
            continue;
        }
        let revoke = format!("REVOKE ALL ON {name} FROM {roles}, PUBLIC");
        let help = match &*kind {
            _ if schema == PRIVATE => format!(
                "REVOKE USAGE ON SCHEMA {PRIVATE} FROM {roles}, PUBLIC, and keep the role out of pg_read_all_data"
            ),
            _ if has_protected_rows => format!("{revoke}, and use the table that has the rules"),
            "view" => format!(
                "{revoke}; or have the policies hold it: ALTER VIEW {name} SET (security_invoker)"
            ),
            _ => format!(
                "{revoke}; or declare it with #[derive(Table)]; or, if everyone may use all of it, give it to `open`"
            ),
        };
        causes.push(Cause::new(
            format!(
                "the role {} can reach the undeclared {kind} {name}",
                catalog.role
            ),
            help,
        ));
    }
    for (function, schema, own, roles) in functions {
        if !open
            .iter()
            .any(|it| it.own == own && it.schema.as_ref().is_none_or(|it| *it == schema))
        {
            causes.push(Cause::new(
                format!("the role {} can call {function}, which is SECURITY DEFINER, and so runs as its owner", catalog.role),
                format!("REVOKE EXECUTE ON ROUTINE {function} FROM {roles}, PUBLIC; or, if everyone may have what it does, give its name to `open`"),
            ));
        }
    }
    Ok(causes)
}
