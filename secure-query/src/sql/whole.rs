//! A rule must see a table whole. Row security would hide rows from it, and so let `!any` pass.

use std::sync::{PoisonError, RwLock};

use crate::table::Layout;

/// A table, and the call of a function that gives all its rows.
type Source = (&'static Layout, String);

static SOURCES: RwLock<Vec<Source>> = RwLock::new(Vec::new());

/// From now on, conditions for PostgreSQL read `table` through this `call`.
pub fn read_through(table: &'static Layout, call: String) {
    let mut all = SOURCES.write().unwrap_or_else(PoisonError::into_inner);
    all.retain(|(known, _)| *known != table);
    all.push((table, call));
}

pub(super) fn call_for(table: &Layout) -> Option<String> {
    let all = SOURCES.read().unwrap_or_else(PoisonError::into_inner);
    all.iter()
        .find_map(|(known, call)| (*known == table).then(|| call.clone()))
}

/// SQL that holds if no rows of the table of this quoted name are hidden, and else is an error.
pub(super) fn guard(table: &str) -> String {
    format!(
        "(CASE WHEN row_security_active('{}'::regclass) THEN 'a rule asks a table whose rows are hidden by \
         row security: declare it, and start with connect or verify of secure-postgres' ELSE 't' END)::boolean",
        table.replace('\'', "''")
    )
}
