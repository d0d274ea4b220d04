//! Who may read, insert, update and delete the rows of each table.

use std::collections::BTreeMap;

use super::row::{Row, Rule};
use crate::program::Program;
use crate::source::{Access, Segments};

/// What such a row has for a module.
pub(super) const TABLES: &str = "Tables";

const COMMANDS: [&str; 4] = ["read", "insert", "update", "delete"];

/// Four for each table. A command with no rule is refused, and to update or delete needs the rule for reading too.
pub(super) fn rows(program: &Program) -> Vec<Row> {
    let mut by_table = BTreeMap::<_, Vec<_>>::new();
    for said in &program.tables {
        let name = said
            .table
            .clone()
            .unwrap_or_else(|code| format!("({code})"));
        by_table.entry(name).or_default().push(said);
    }
    by_table.retain(|_, all| {
        all.iter().any(|it| it.has_rules()) || all.iter().all(|it| it.access != Access::Elsewhere)
    });
    let mut rows = Vec::new();
    for (table, all) in by_table {
        let open = all.iter().find(|it| it.access == Access::Open);
        let paths = all.iter().find_map(|it| match &it.access {
            Access::Rules(paths) if it.has_rules() => Some(paths),
            _ => None,
        });
        for (at, command) in COMMANDS.into_iter().enumerate() {
            let needed = if at < 2 { &[at][..] } else { &[at, 0] };
            let rules = match open {
                Some(open) => Some(vec![Rule::access(
                    "permitAll",
                    &format!("OPEN in {}", open.location.file()),
                )]),
                None => needed
                    .iter()
                    .map(|at| Some(rule(paths?[*at].as_ref()?, program)))
                    .collect(),
            };
            let mut row = Row::new(
                format!("table {table}: {command}"),
                rules.unwrap_or_default(),
            );
            row.rules.dedup();
            rows.push(Row {
                module: TABLES.to_owned(),
                ..row
            });
        }
    }
    rows
}

fn rule(path: &Segments, program: &Program) -> Rule {
    let named = program
        .policy
        .named
        .iter()
        .find(|named| named.segments() == *path);
    let path = path.join("::");
    match named.and_then(|named| named.declaration.rules.first()) {
        Some(applied) => {
            Rule::of(applied, None).with_origin(format!("{path} in {}", applied.location().file()))
        }
        None => Rule::access(
            &format!("@{path}(#row)"),
            "a rule that the check cannot find",
        ),
    }
}
