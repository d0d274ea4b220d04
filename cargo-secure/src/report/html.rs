use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::text::LEGEND;
use super::{Acknowledged, Report, Row, Section};

impl Report {
    /// One page that fetches nothing.
    pub fn to_html(&self) -> String {
        let head = html! {
            title { "Who can call what" }
            style { (PreEscaped(include_str!("report.css"))) }
            meta name="viewport" content="width=device-width, initial-scale=1";
            link rel="icon" href="data:,";
        };
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head { meta charset="utf-8"; (head) }
                body {
                    h1 { "Who can call what" }
                    p { (LEGEND) }
                    label { "Search " input type="search" placeholder="function, role or file" autofocus; " " output {} }
                    @for section in &self.programs { (table(section)) }
                    script { (PreEscaped(include_str!("report.js"))) }
                }
            }
        };
        page.into_string() + "\n"
    }
}

fn table(section: &Section) -> Markup {
    html! {
        h2 { (section.name) }
        div.scroll tabindex="0" {
            table {
                thead { tr { th { "Function or URL" } th { "Rule" } @for heading in section.headings() { th { (heading) } } } }
                tbody { @for row in section.rows() { "\n" (line(row)) } }
            }
        }
        @if !section.acknowledged.is_empty() {
            div.scroll tabindex="0" {
                table {
                    thead { tr { @for heading in Acknowledged::HEADINGS { th { (heading) } } } }
                    tbody { @for given in &section.acknowledged { "\n" tr { @for cell in given.cells() { td { (cell) } } } } }
                }
            }
        }
    }
}

fn line(row: &Row) -> Markup {
    html! {
        tr {
            th scope="row" { code { (row.name) } }
            td { @for (label, origin) in row.lines() { code { (label) } " " small { (origin) } } }
            @for access in &row.access { td class=(access.word()) { (access.word()) } }
        }
    }
}
