//! The report as a terminal table, as Markdown and as CSV.

use std::collections::BTreeSet;

use secure_text::printable;

use super::matrix::{ANY_USER, Access, VISITOR};
use super::tables::TABLES;
use super::{Acknowledged, Report, Row, Section};

const LEGEND: &str = "A role's column is a fully logged-in user who has that role. \
    \"depends\" means on the arguments, the address, the credentials or other roles.";

impl Row {
    pub(super) fn rule_text(&self) -> String {
        Vec::from_iter(self.lines().map(|(label, _)| label)).join("; ")
    }

    pub(super) fn origin_text(&self) -> String {
        Vec::from_iter(self.lines().map(|(_, origin)| origin)).join("; ")
    }
}

impl Report {
    pub fn to_table(&self) -> String {
        let sections = self.programs.iter().map(|section| {
            let prefix = format!("{}::", section.name);
            let name = |row: &Row| {
                row.name
                    .strip_prefix(&prefix)
                    .unwrap_or(&row.name)
                    .to_owned()
            };
            let mut matrix = vec![Vec::from_iter(
                [section.name.as_str()]
                    .into_iter()
                    .chain(section.headings())
                    .map(str::to_owned),
            )];
            let mut rules = vec![["", "rule", "origin"].map(str::to_owned).to_vec()];
            for row in section.rows() {
                if section
                    .tables
                    .first()
                    .is_some_and(|first| std::ptr::eq(first, row))
                {
                    let headings = [TABLES].into_iter().chain(section.headings());
                    matrix.extend([
                        vec![String::new(); section.columns.len() + 1],
                        headings.map(str::to_owned).collect(),
                    ]);
                }
                matrix.push(
                    [name(row)]
                        .into_iter()
                        .chain(row.access.iter().map(|access| access.word().to_owned()))
                        .collect(),
                );
                let names = [name(row)]
                    .into_iter()
                    .chain(std::iter::repeat(String::new()));
                rules.extend(
                    row.lines()
                        .zip(names)
                        .map(|((label, origin), name)| vec![name, label, origin.to_owned()]),
                );
            }
            let acknowledged = section.acknowledged.iter().map(|given| {
                let [code, place, warning, reason] = given.cells().map(printable);
                format!("acknowledged {code} in {place}: {warning}\n  because: {reason}\n\n")
            });
            format!(
                "{}\n{}\n{}",
                aligned(&matrix),
                aligned(&rules),
                String::from_iter(acknowledged)
            )
        });
        sections.collect::<String>() + LEGEND + "\n"
    }

    pub fn to_markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let mut text = format!("# Who can call what\n\n{LEGEND}\n");
        for section in &self.programs {
            text += &format!("\n## {}\n", markdown(&section.name));
            let mut table = |first: &str, rows: Vec<&Row>| {
                let headings = Vec::from_iter(
                    [first, "Rule", "Origin"]
                        .into_iter()
                        .chain(section.headings())
                        .map(markdown),
                );
                let dashes = vec!["---".to_owned(); headings.len()];
                text += &format!("\n{}{}", line(headings), line(dashes));
                for row in rows {
                    let described = [row.name.clone(), row.rule_text(), row.origin_text()]
                        .map(|cell| markdown(&cell));
                    text += &line(
                        described
                            .into_iter()
                            .chain(row.access.iter().map(|access| access.word().to_owned()))
                            .collect(),
                    );
                }
            };
            table("Function or URL", section.calls().collect());
            if !section.tables.is_empty() {
                table("Table", section.tables.iter().collect());
            }
            if !section.acknowledged.is_empty() {
                let rows = [Acknowledged::HEADINGS, ["---"; 4]]
                    .into_iter()
                    .chain(section.acknowledged.iter().map(Acknowledged::cells));
                text += "\n";
                text.extend(rows.map(|cells| line(cells.map(markdown).into())));
            }
        }
        text
    }

    /// One table for all programs. A role that a program never names gets what any user does.
    pub fn to_csv(&self) -> Result<String, csv::Error> {
        let fixed = [VISITOR, ANY_USER];
        let named: BTreeSet<_> = self
            .programs
            .iter()
            .flat_map(|section| &section.columns[fixed.len()..])
            .collect();
        let columns: Vec<&str> = fixed
            .into_iter()
            .chain(named.into_iter().map(String::as_str))
            .collect();
        let mut bytes = Vec::new();
        let mut writer = csv::Writer::from_writer(&mut bytes);
        writer.write_record(
            ["program", "name", "rule", "origin"]
                .iter()
                .chain(&columns)
                .map(|cell| inert(cell)),
        )?;
        for section in &self.programs {
            for row in section.rows() {
                let described = [
                    &section.name,
                    &row.name,
                    &row.rule_text(),
                    &row.origin_text(),
                ]
                .map(|cell| inert(cell));
                let cells = columns
                    .iter()
                    .map(|column| section.cell(row, column).word().to_owned());
                writer.write_record(described.into_iter().chain(cells))?;
            }
            for Acknowledged {
                code,
                place,
                warning,
                reason,
            } in &section.acknowledged
            {
                let described = [
                    &section.name,
                    warning,
                    &format!("acknowledged {code}: {reason}"),
                    place,
                ]
                .map(|cell| inert(cell));
                writer.write_record(
                    described
                        .into_iter()
                        .chain(columns.iter().map(|_| String::new())),
                )?;
            }
        }
        drop(writer);
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

impl Section {
    pub(super) fn cell(&self, row: &Row, column: &str) -> Access {
        let position = |name: &str| self.columns.iter().position(|known| known == name);
        let index = position(column).or_else(|| position(ANY_USER));
        // A stored report may have been edited.
        (index.and_then(|index| row.access.get(index).copied())).unwrap_or(Access::Denied)
    }
}

fn aligned(rows: &[Vec<String>]) -> String {
    let columns = rows.first().map_or(0, Vec::len);
    let widths: Vec<_> = (0..columns)
        .map(|index| {
            rows.iter()
                .map(|row| row[index].chars().count())
                .max()
                .unwrap_or(0)
                .min(100)
        })
        .collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{:width$}  ", printable(cell)));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

fn markdown(text: &str) -> String {
    let escape = |c: char| {
        "\\`*_[]<>|&~$"
            .contains(c)
            .then_some('\\')
            .into_iter()
            .chain([c])
    };
    printable(text).chars().flat_map(escape).collect()
}

/// A spreadsheet runs a cell that starts like a formula. One that splits at semicolons would also
/// run what follows one.
fn inert(text: &str) -> String {
    let guard = |piece: &str| {
        let starts_formula = piece
            .trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@']);
        format!("{}{piece}", if starts_formula { "'" } else { "" })
    };
    printable(text).split_inclusive(';').map(guard).collect()
}
