use serde_json::Value;

use crate::Project;

/// Each finding as `file:line code`.
pub fn findings(project: &Project, args: &str) -> Vec<String> {
    let run = project.secure(format!("check --format json {args}").trim());
    let report: Value = serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{run:?}"));
    let findings = report["findings"].as_array().unwrap();
    assert_eq!(
        run.code == 1,
        findings.iter().any(|finding| finding["level"] == "error")
    );
    findings
        .iter()
        .map(|f| format!("{}:{} {}", f["file"], f["line"], f["code"]).replace('"', ""))
        .collect()
}

/// The findings in `source` are exactly those that its `//~` comments name.
#[track_caller]
pub fn assert_marked(source: &str) {
    let marked = source.lines().zip(1..).flat_map(|(text, line)| {
        let codes = text.split("//~ ").skip(1);
        codes.map(move |code| format!("app/src/main.rs:{line} {}", code.trim_end()))
    });
    assert_eq!(findings(&Project::app(source), ""), Vec::from_iter(marked));
}
