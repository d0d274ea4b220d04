//! The policies, views and functions: that ours are there, and that each is as some version's migration made it.

use sqlx::postgres::types::Oid;

use super::{Catalog, MIGRATE};
use crate::error::Cause;
use crate::migration::{COMMENT, OBJECTS, seal};
use crate::plan::ObjectKind;
use crate::quote::DIGITS;

pub struct Found {
    kind: String,
    name: String,
    table: Option<Oid>,
    /// How a `DROP` names it.
    identity: String,
    is_sealed: bool,
    /// For a view whose owner does not see its table whole, the owner of that.
    table_owner: Option<String>,
}

impl Found {
    /// Whether it is a policy of `table` that no migration has made so.
    pub fn is_foreign_policy_of(&self, table: Oid) -> bool {
        self.kind == ObjectKind::Policy.keyword() && self.table == Some(table) && !self.is_sealed
    }
}

pub async fn read(catalog: &mut Catalog<'_>) -> sqlx::Result<Vec<Found>> {
    let sql = format!(
        "SELECT kind, name, of_table, (pg_identify_object(catalog, oid, 0)).identity, ({COMMENT} = {}) IS TRUE,
            (SELECT t.relowner::regrole::text FROM pg_class t, pg_class v JOIN pg_roles r ON r.oid = v.relowner
             WHERE kind = 'VIEW' AND (t.oid, v.oid) = (of_table, objects.oid) AND t.relrowsecurity
                AND NOT (rolbypassrls OR pg_has_role(r.oid, t.relowner, 'USAGE')))
        FROM ({OBJECTS}) AS objects ORDER BY 4",
        seal(&format!("right(name, {DIGITS})"))
    );
    let found = catalog.rows(&sql).await?.into_iter();
    Ok(Vec::from_iter(found.map(
        |(kind, name, table, identity, is_sealed, table_owner)| Found {
            kind,
            name,
            table,
            identity,
            is_sealed,
            table_owner,
        },
    )))
}

pub fn check(catalog: &Catalog<'_>, found: &[Found]) -> Vec<Cause> {
    let (mut causes, mut ours) = (Vec::new(), Vec::new());
    for object in &catalog.plan.objects {
        let (Some(&table), purpose) = (catalog.ids.get(&object.table), &object.purpose) else {
            continue;
        };
        let is_astray = |it: &&Found| {
            object.kind == ObjectKind::View && it.name == object.name && it.table != Some(table)
        };
        if let Some(Found { identity, .. }) = found.iter().find(is_astray) {
            let message = format!("{purpose} reads another table, which once had that name");
            causes.push(Cause::new(
                message,
                format!("DROP VIEW {identity} CASCADE; then {MIGRATE}"),
            ));
            continue;
        }
        let start = &object.name[..object.name.len() - DIGITS];
        let mut alike = found.iter().filter(|it| {
            it.kind == object.kind.keyword()
                && it.table == Some(table)
                && it.name.starts_with(start)
        });
        let Some(same) = alike.clone().find(|it| it.name == object.name) else {
            let state = if alike.next().is_some() {
                "stale: the database has that of other rules"
            } else {
                "missing"
            };
            causes.push(Cause::new(format!("{purpose} is {state}"), MIGRATE));
            continue;
        };
        ours.push(&same.identity);
        if !same.is_sealed {
            causes.push(Cause::new(
                format!("{purpose} has been changed"),
                format!("{MIGRATE}, unedited"),
            ));
        }
        if let Some(owner) = &same.table_owner {
            let message = format!(
                "{purpose} has another owner than the table, and so does not see all its rows"
            );
            causes.push(Cause::new(
                message,
                format!("ALTER VIEW {} OWNER TO {owner}", same.identity),
            ));
        }
    }
    let is_foreign = |it: &&Found| {
        it.table
            .is_some_and(|table| catalog.is_protected(table) && it.is_foreign_policy_of(table))
    };
    let foreign = found
        .iter()
        .filter(is_foreign)
        .filter(|it| !ours.contains(&&it.identity));
    causes.extend(foreign.map(|Found { identity, .. }| {
        let help = format!("say what it should in a rule, and DROP POLICY {identity}");
        Cause::new(
            format!("the policy {identity} was added or changed by hand"),
            help,
        )
    }));
    causes
}
