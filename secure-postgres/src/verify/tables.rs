//! The declared tables themselves.

use sqlx::postgres::types::Oid;

use super::roles::{OWN_ROLE, subject};
use super::{Catalog, MIGRATE};
use crate::error::Cause;
use crate::tables::opened_in_vain;

const TABLES: &str = "SELECT oid, relkind::text, relrowsecurity, relforcerowsecurity,
        (SELECT quote_ident(rolname) FROM mine WHERE mine.oid = relowner),
        (SELECT string_agg(quote_ident(rolname), ', ' ORDER BY rolname) FROM mine WHERE has_table_privilege(mine.oid, t.oid, 'TRUNCATE'))
    FROM pg_class t WHERE oid = ANY ($1)";

type Found = (Oid, String, bool, bool, Option<String>, Option<String>);

pub async fn check(catalog: &mut Catalog<'_>) -> sqlx::Result<Vec<Cause>> {
    let (found, mut causes): (Vec<Found>, _) = (catalog.rows(TABLES).await?, Vec::new());
    for (key, table) in catalog
        .plan
        .tables
        .iter()
        .filter(|(_, it)| !it.is_open || it.asked.is_some())
    {
        let (name, id) = (&table.name, catalog.ids.get(key));
        let mut refuse = |message: String, help: &str| causes.push(Cause::new(message, help));
        let Some((_, kind, is_on, is_forced, owner, truncator)) =
            found.iter().find(|it| Some(&it.0) == id)
        else {
            let help = "create it, or GRANT USAGE on its schema, and name that with #[table(schema = \"..\")]; \
                        if it is in another database, give it to `elsewhere`";
            refuse(
                format!("the role {} finds no table {name}", catalog.role),
                help,
            );
            continue;
        };
        if !(kind == "r" || kind == "p" || (table.is_open && kind == "m")) {
            match table.asked {
                Some(_) => refuse(
                    format!("a rule asks {name}, which is no table, and so may hide rows"),
                    "have the rule ask the tables behind it",
                ),
                None => refuse(
                    format!("{name} is no table, so it cannot have row security"),
                    "remove its #[derive(Table)], and give rules to the tables behind it",
                ),
            }
            continue;
        }
        if *is_forced {
            let message = format!(
                "row security is forced on {name}, so a rule that asks it would not see all its rows"
            );
            refuse(
                message,
                &format!("ALTER TABLE {name} NO FORCE ROW LEVEL SECURITY"),
            );
        }
        if table.is_open {
            continue;
        }
        if catalog.plan.open.iter().any(|it| catalog.ids.get(it) == id) {
            causes.push(opened_in_vain(name));
            continue;
        }
        let mut ruled = catalog
            .plan
            .tables
            .iter()
            .filter(|(other, it)| it.has_rules() && catalog.ids.get(other) == id);
        if let (Some((_, first)), Some((_, second))) = (ruled.next(), ruled.next()) {
            let message = format!(
                "{} and {} are one table, and each has rules",
                first.name, second.name
            );
            refuse(
                message,
                "keep the rules on one struct; the other needs none",
            );
        }
        if !is_on {
            refuse(format!("row security is off on {name}"), MIGRATE);
        }
        match (owner, truncator) {
            (Some(role), _) => refuse(
                format!(
                    "{} is the owner of {name}, so row security does not hold it",
                    subject(catalog, role)
                ),
                OWN_ROLE,
            ),
            (None, Some(roles)) => refuse(
                format!(
                    "the role {} may TRUNCATE {name}, which no policy holds",
                    catalog.role
                ),
                &format!("REVOKE TRUNCATE ON {name} FROM {roles}, PUBLIC"),
            ),
            (None, None) => {}
        }
    }
    Ok(causes)
}
