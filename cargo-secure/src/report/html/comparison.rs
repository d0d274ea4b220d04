//! What changed since an earlier report, side by side.

use std::collections::{BTreeSet, HashMap};

use maud::{Markup, html};

use super::profiles::listed;
use crate::report::diff::{Change, Effect};
use crate::report::matrix::Access;
use crate::report::{Report, Row, Section};

pub(crate) struct Comparison<'a> {
    pub file: String,
    pub old: &'a Report,
    pub changes: &'a [Change],
}

type Rows<'a> = HashMap<&'a str, (&'a Section, &'a Row)>;

impl Comparison<'_> {
    pub(super) fn render(&self, new: &Report) -> Markup {
        let (before, after) = (rows(self.old), rows(new));
        let wider = self
            .changes
            .iter()
            .filter(|change| change.is_wider())
            .count();
        html! {
            section.comparison {
                h2 { "Changes since " code { (self.file) } }
                p.legend {
                    "changes: " (self.changes.len()) ", wider: " (wider)
                    ". Access is wider unless it can be shown not to be."
                }
                @if !self.changes.is_empty() {
                    div.scroll tabindex="0" {
                        table {
                            thead { tr { @for heading in ["Function, URL or value", "Was", "Now", "Change"] { th { (heading) } } } }
                            tbody { @for change in self.changes { "\n" (line(change, &before, &after)) } }
                        }
                    }
                }
            }
        }
    }
}

fn rows(report: &Report) -> Rows<'_> {
    let all = report
        .programs
        .iter()
        .flat_map(|section| section.rows().map(move |row| (&*row.name, (section, row))));
    all.collect()
}

fn line(
    Change {
        effect,
        name,
        old,
        new,
    }: &Change,
    before: &Rows<'_>,
    after: &Rows<'_>,
) -> Markup {
    let (mut gains, mut loses) = (Vec::new(), Vec::new());
    // A URL rule can take requests from another, so its own two rows do not tell.
    let now = after
        .get(&**name)
        .filter(|(_, row)| !row.module.is_empty() && *effect != Effect::Changed);
    let was = before.get(&**name);
    // A handler with no rule has no stored row, and was not closed to all.
    if let Some((section, row)) = now.filter(|_| was.is_some() || *effect != Effect::Narrower) {
        let earlier = was
            .iter()
            .flat_map(|(old, _)| old.columns.iter().zip(old.headings()));
        let mut seen = BTreeSet::new();
        for (column, heading) in section
            .columns
            .iter()
            .zip(section.headings())
            .chain(earlier)
        {
            let (old, new) = (
                was.map_or(Access::Denied, |(old, row)| old.cell(row, column)),
                section.cell(row, column),
            );
            if seen.insert(column) && old != new {
                if new > old { &mut gains } else { &mut loses }.push(heading);
            }
        }
    }
    html! {
        tr {
            th scope="row" { code { (name) } }
            td { code { (old) } }
            td { code { (new) } }
            td {
                b class=(effect) { (effect) }
                @for (word, roles) in [("more for ", gains), ("less for ", loses)] {
                    @if !roles.is_empty() { p { (word) (listed(roles.into_iter())) } }
                }
            }
        }
    }
}
