//! Findings that a team has put off. The file is a stored format, which every later release must read.
//!
//! It has no line and no message, so it changes only when a finding comes or goes.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use secure_text::printable;
use serde::Deserialize;

use crate::analysis::Analysis;
use crate::finding::Finding;
use crate::{CheckError, input};

const VERSION: u32 = 1;

#[derive(Debug, Default, Deserialize)]
pub(crate) struct Baseline {
    findings: Vec<Entry>,
}

/// One finding. Two that are alike have an entry each.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) struct Entry {
    package: String,
    item: String,
    code: String,
}

impl Entry {
    fn of(finding: &Finding, analysis: &Analysis) -> Self {
        let file = finding.location.file();
        Self {
            package: analysis.packages.get(file).cloned().unwrap_or_default(),
            item: finding.item.clone().unwrap_or_default(),
            code: finding.kind.code().to_owned(),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&format!("{} of {}", self.code, self.item)))
    }
}

/// Today's findings, held against a baseline.
#[derive(Debug)]
pub(crate) struct Sifted {
    pub new: BTreeSet<Finding>,
    /// How many the baseline has.
    pub known: usize,
    /// Its entries whose findings are gone.
    pub stale: Vec<Entry>,
    /// Those whose findings were not looked for.
    unchecked: Vec<Entry>,
}

impl Sifted {
    /// A stale entry would hide its finding if that came back, so each is named.
    pub fn stale_lines(&self) -> String {
        let lines = self
            .stale
            .iter()
            .map(|entry| format!("stale in the baseline: {entry}\n"));
        let help = "help: take those out, or write the file again with --write-baseline\n";
        lines
            .chain(self.stale.first().map(|_| help.to_owned()))
            .collect()
    }
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self, CheckError> {
        if !path.exists() {
            return Err(CheckError::new(format!(
                "{}: there is no such baseline; write it with `cargo secure check --write-baseline FILE`",
                path.display()
            )));
        }
        Self::parse(&input::read(path, 64)?)
            .map_err(|cause| CheckError::new(format!("{}: {}", path.display(), printable(&cause))))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let text = input::text(bytes)?;
        input::versioned(&text, VERSION, "a baseline made with --write-baseline")
    }

    /// All of today's findings that a check can fail on, and this file's other entries for what was not checked.
    pub fn renewed(&self, analysis: &Analysis) -> Self {
        let mut findings = self.sift(analysis).unchecked;
        let found = analysis.findings.iter().filter(|it| it.fails_strict());
        findings.extend(found.map(|it| Entry::of(it, analysis)));
        findings.sort();
        Self { findings }
    }

    /// One entry a line, so that a review and a merge go entry by entry.
    pub fn write(&self, path: &Path) -> Result<(), CheckError> {
        let lines = self.findings.iter().map(|it| {
            let [package, item, code] =
                [&it.package, &it.item, &it.code].map(|text| serde_json::Value::from(&**text));
            format!("\n    {{\"package\": {package}, \"item\": {item}, \"code\": {code}}}")
        });
        let lines = Vec::from_iter(lines).join(",");
        let text = format!("{{\n  \"version\": {VERSION},\n  \"findings\": [{lines}\n  ]\n}}\n");
        std::fs::write(path, text).map_err(|cause| {
            CheckError::new(format!("{}: cannot be written: {cause}", path.display()))
        })
    }

    pub fn sift(&self, analysis: &Analysis) -> Sifted {
        let mut alike = BTreeMap::<Entry, (usize, Vec<&Finding>)>::new();
        for entry in &self.findings {
            alike.entry(entry.clone()).or_default().0 += 1;
        }
        for finding in &analysis.findings {
            alike
                .entry(Entry::of(finding, analysis))
                .or_default()
                .1
                .push(finding);
        }
        let (mut new, mut left) = (BTreeSet::new(), Vec::new());
        for (entry, (recorded, found)) in alike {
            // Nothing tells which of them is the new one.
            if found.len() > recorded {
                new.extend(found.into_iter().cloned());
            } else {
                left.extend(std::iter::repeat_n(entry, recorded - found.len()));
            }
        }
        let known = analysis.findings.len() - new.len();
        let (unchecked, stale) = left
            .into_iter()
            .partition(|it| analysis.unchecked.contains(&it.package));
        Sifted {
            new,
            known,
            stale,
            unchecked,
        }
    }
}
