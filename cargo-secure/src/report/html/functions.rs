//! Every function of a program, by module.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::profiles::Profiles;
use super::rules;
use crate::report::Row;
use crate::report::tables::TABLES;

/// A program with more rows starts with its modules closed.
const MAX_OPEN: usize = 200;

pub(super) fn render(program: &Profiles<'_>) -> Markup {
    let mut modules = BTreeMap::<_, Vec<_>>::new();
    for &(row, profile) in &program.rows {
        modules
            .entry((row.module.is_empty(), &*row.module))
            .or_default()
            .push((row, profile));
    }
    html! {
        section.program data-profiles=(program.to_json()) {
            h2 { "Every rule of " code { (program.section.name) } }
            p.legend {
                "A role is a fully logged-in user who has it, and what it includes. Whoever is not named is denied."
            }
            @for ((is_urls, module), rows) in modules {
                "\n"
                details open[program.rows.len() <= MAX_OPEN] {
                    summary {
                        @if is_urls { "URL rules, of which the first match applies" } @else if module == TABLES { (TABLES) } @else { code { (module) } }
                        " " span.count { (rows.len()) }
                    }
                    table {
                        thead { tr { th { @if is_urls { "URL" } @else if module == TABLES { "Table" } @else { "Function" } } th { "Rule" } th { "Who gets in" } } }
                        tbody {
                            @for (row, profile) in rows {
                                "\n"
                                tr data-profile=(profile) {
                                    th scope="row" { code { (short_name(row)) } }
                                    td { (rules::render(row, &program.section.named)) }
                                    td { (program.who(profile)) }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn short_name(row: &Row) -> &str {
    let inside = row
        .name
        .strip_prefix(&row.module)
        .and_then(|rest| rest.strip_prefix("::"));
    inside.unwrap_or(&row.name)
}
