//! The findings, for programs.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::finding::Finding;
use crate::way_in::Tally;

pub(super) fn json(findings: &BTreeSet<Finding>, tally: Tally) -> String {
    let ways_in =
        json!({ "guarded": tally.guarded, "open": tally.open, "unguarded": tally.unguarded });
    let findings = findings.iter().map(|finding| {
        json!({
            "level": finding.level(),
            "code": finding.kind.code(),
            "file": finding.location.file(),
            "line": finding.location.line(),
            "message": finding.message,
            "help": finding.help,
        })
    });
    format!(
        "{:#}\n",
        json!({ "version": 1, "findings": Value::from_iter(findings), "ways_in": ways_in })
    )
}

/// SARIF 2.1.0.
pub(super) fn sarif(findings: &BTreeSet<Finding>) -> String {
    let codes: BTreeSet<_> = findings.iter().map(|finding| finding.kind.code()).collect();
    let results = findings.iter().map(|finding| {
        let place = json!({
            "artifactLocation": { "uri": uri(finding.location.file()) },
            "region": { "startLine": finding.location.line() },
        });
        json!({
            "ruleId": finding.kind.code(),
            "level": finding.level(),
            "message": { "text": format!("{}; {}", finding.message, finding.help) },
            "locations": [{ "physicalLocation": place }],
        })
    });
    let rules = Value::from_iter(codes.iter().map(|code| json!({ "id": code })));
    let driver =
        json!({ "name": "cargo-secure", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let run = json!({ "tool": { "driver": driver }, "results": Value::from_iter(results) });
    format!("{:#}\n", json!({ "version": "2.1.0", "runs": [run] }))
}

fn uri(path: &str) -> String {
    let escape = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-_.".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    path.bytes().map(escape).collect()
}
