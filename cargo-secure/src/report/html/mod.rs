//! The report as one page for an auditor. It fetches nothing, and reads without its script.

mod attention;
mod comparison;
mod functions;
mod profiles;
mod rules;

use std::collections::BTreeMap;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Report;
use super::matrix::{ANY_USER, VISITOR};
use crate::analysis::Analysis;
use profiles::Profiles;

pub(crate) use comparison::Comparison;

impl Report {
    pub fn to_html(
        &self,
        analysis: &Analysis,
        comparison: Option<&Comparison<'_>>,
    ) -> Result<String, String> {
        let profiles = self
            .programs
            .iter()
            .map(Profiles::of)
            .collect::<Result<Vec<_>, _>>()?;
        let head = html! {
            meta charset="utf-8";
            title { "Who can call what" }
            style { (PreEscaped(include_str!("report.css"))) }
            meta name="viewport" content="width=device-width, initial-scale=1";
            link rel="icon" href="data:,";
        };
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head { (head) }
                body {
                    h1 { "Who can call what" }
                    (self.filters())
                    @if let Some(comparison) = comparison { (comparison.render(self)) }
                    (attention::render(&profiles, analysis))
                    @for program in &profiles { (functions::render(program)) }
                    script { (PreEscaped(include_str!("report.js"))) }
                }
            }
        };
        Ok(page.into_string() + "\n")
    }

    fn filters(&self) -> Markup {
        let roles = self
            .programs
            .iter()
            .flat_map(|section| section.columns.iter().zip(section.headings()).skip(2));
        html! {
            search {
                label { "Search " input type="search" placeholder="function, rule or file"; }
                label {
                    "Reachable by "
                    select {
                        option value="" { "(no filter)" }
                        @for fixed in [VISITOR, ANY_USER] { option value=(fixed) { (fixed) } }
                        @for (role, heading) in BTreeMap::from_iter(roles) { option value=(role) { (heading) } }
                    }
                }
                output {}
            }
        }
    }
}
