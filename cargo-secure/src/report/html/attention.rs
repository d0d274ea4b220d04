//! What an auditor should look at first.

use std::collections::{BTreeSet, HashMap};

use maud::{Markup, html};
use secure_core::__private::Warning;
use secure_core::Origin;

use super::profiles::Profiles;
use super::rules;
use crate::analysis::Analysis;
use crate::finding::Kind;
use crate::report::{Acknowledged, Row};
use crate::way_in::Cover;

/// A list with more rows starts closed, so that the page opens quickly.
const MAX_OPEN: usize = 500;

const SERVES: &str = "Serves (a prefix may be added elsewhere)";

pub(super) fn render(programs: &[Profiles<'_>], analysis: &Analysis) -> Markup {
    let ways = || {
        analysis
            .programs
            .iter()
            .flat_map(|program| &program.ways_in)
    };
    let serves = HashMap::<_, _>::from_iter(ways().map(|way| (&*way.name, &*way.serves)));
    let served = |name: &str| html! { td { (serves.get(name).unwrap_or(&"")) } };
    let named = |name: &str| html! { th scope="row" { code { (name) } } };
    let rows = || {
        programs.iter().flat_map(|program| {
            program
                .rows
                .iter()
                .map(move |&(row, profile)| (program, row, profile))
        })
    };

    let unguarded = rows().filter(|(_, row, _)| row.is_unguarded());
    let listed = BTreeSet::from_iter(unguarded.clone().map(|(_, row, _)| &row.name));
    let unguarded = unguarded.map(|(_, row, _)| html! { (named(&row.name)) (served(&row.name)) });
    let public = rows()
        .filter(|(_, row, _)| !row.is_unguarded() && !row.has_only_checks() && !is_named_rule(row));
    let public = public.filter_map(|(program, row, profile)| {
        Some(html! { (named(&row.name)) td { (rules::render(row, &program.section.named)) } td { (program.visitor(profile)?) } })
    });
    let acknowledged = programs
        .iter()
        .flat_map(|program| &program.section.acknowledged);
    let acknowledged =
        acknowledged.map(|given| html! { @for cell in given.cells() { td { (cell) } } });
    let relying = ways().filter_map(|way| match &way.cover {
        Cover::Callees(guards) => Some(html! {
            (named(&way.name)) (served(&way.name)) td { @for guard in guards { p { code { (guard) } } } }
        }),
        _ => None,
    });
    let others = analysis.findings.iter().filter(|found| {
        let lacks_guard =
            found.is_error() || found.kind == Kind::Warning(Warning::UnguardedHandler);
        !(lacks_guard
            && found
                .item
                .as_ref()
                .is_some_and(|item| listed.contains(item)))
    });
    let others = others.map(|found| {
        html! { td { (found.kind.code()) } td { (found.location.file()) } td { (found.message) } }
    });
    html! {
        section.attention {
            h2 { "Needs attention" }
            p.legend { (analysis.tally()) ". A way in is a handler, a gRPC method or a GraphQL resolver." }
            (list("Unguarded", "No rule is checked when it is called.", &["Function", SERVES], unguarded))
            (list("Open to anonymous callers", "Its rule can let in a caller who has not logged in.", &["Function or URL", "Rule", "An anonymous caller"], public))
            (list("Acknowledged warnings", "The authors say that these are no mistakes.", &Acknowledged::HEADINGS, acknowledged))
            (list("Other findings", "The check has these to tell, so the rules below may be incomplete.", &["Code", "Where", "Finding"], others))
            (list("Guarded only by what they call", "Whatever else they do is not checked.", &["Function", SERVES, "Calls"], relying))
        }
    }
}

/// Nobody calls one of those from outside.
fn is_named_rule(row: &Row) -> bool {
    row.origin_text()
        .starts_with(&Origin::NamedRule.to_string())
}

/// What several programs have in common is listed once.
fn list(
    title: &str,
    meaning: &str,
    headings: &[&str],
    rows: impl Iterator<Item = Markup>,
) -> Markup {
    let mut seen = BTreeSet::new();
    let rows = Vec::from_iter(rows.filter(|row| seen.insert(row.0.clone())));
    html! {
        "\n"
        details.clear[rows.is_empty()] open[(1..=MAX_OPEN).contains(&rows.len())] {
            summary { (title) " " span.count { (rows.len()) } " " small { (meaning) } }
            @if !rows.is_empty() {
                div.scroll tabindex="0" {
                    table {
                        thead { tr { @for heading in headings { th { (heading) } } } }
                        tbody { @for row in rows { "\n" tr { (row) } } }
                    }
                }
            }
        }
    }
}
