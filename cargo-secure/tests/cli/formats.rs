//! The samples of the JSON formats, and files that were saved in other ways.

use serde_json::Value;

use crate::Project;

const REPORT: &str = include_str!("../formats/report-handlers-v1.json");
const CHECK: &str = include_str!("../formats/check-v1.json");
const AGAINST: &str = "report --against app/old.json";

/// The program that the samples are of.
const APP: &str = r##"use secure_runtime::{acknowledge, rule, secured};

#[derive(secure_runtime::Role)]
enum Role { #[role(includes(Editor))] Admin, #[role(grants("write"))] Editor }
const CLOSED: [&str; 2] = ["año", "œuvre"];

#[rule("#doc.public or hasRole(Role::Admin)", reason = "not_yours", query)]
pub fn may_read(doc: &Doc);

#[secured(access = "hasAuthority('write') and #year not in self::CLOSED")]
pub fn list(year: &str) { run(may_read::condition()) }

#[get("/")] async fn home() { list("now") }
#[get("/año")] async fn año() {}
acknowledge!("unguarded-handler", "it is the login");
#[get("/login")] async fn log_in() {}
"##;

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn the_json_of_the_check_and_of_the_report_is_version_1() {
    let project = Project::app(APP);
    assert_eq!(
        json(&project.secure("check --format json").out),
        json(CHECK)
    );
    assert_eq!(
        json(&project.secure("report --format json").out),
        json(REPORT)
    );
}

#[test]
fn against_reads_the_handlers_values_grants_and_queries_of_version_1() {
    let project = Project::app(APP);
    project.write("app/old.json", REPORT);
    let run = project.secure(AGAINST);
    assert_eq!((run.code, &*run.out), (0, ""));
    for (old, new, expected) in [
        ("list(\"now\")", "", "wider: app::home"),
        ("\"œuvre\"", "\"other\"", "wider: app::CLOSED"),
        ("may_read::condition()", "", "wider: app::list"),
        ("#[role(grants(\"write\"))]", "", "narrower: app::list"),
    ] {
        project.write("app/src/main.rs", APP.replace(old, new));
        let run = project.secure(AGAINST);
        assert!(run.out.starts_with(expected), "{expected}: {run:?}");
    }
}

#[test]
fn a_report_reads_the_same_however_it_was_saved() {
    let project = Project::app(APP);
    let marked = format!("\u{feff}{}", REPORT.replace('\n', "\r\n"));
    let windows_1252 = |c| if c == 'œ' { 0x9c } else { c as u8 };
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        REPORT.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        REPORT.chars().map(windows_1252).collect(),
    ] {
        project.write("app/old.json", bytes);
        let run = project.secure(AGAINST);
        assert_eq!((run.code, &*run.out), (0, ""), "{run:?}");
    }
}

#[test]
fn a_merge_conflict_in_a_report_is_named_with_its_line() {
    let project = Project::app(APP);
    project.write("app/old.json", REPORT.replacen('\n', "\n<<<<<<< HEAD\n", 1));
    let run = project.secure(AGAINST);
    assert!(
        run.code == 2 && run.err.contains("old.json: line 2 has a merge conflict"),
        "{run:?}"
    );
}

#[test]
fn a_baseline_whose_names_would_be_misread_is_refused() {
    let project = Project::app(APP);
    let with = |first: &[u8], second: &[u8]| {
        let entry = |item: &[u8]| {
            [
                br#"{"package": "app", "code": "unseen", "item": ""#,
                item,
                b"\"}",
            ]
            .concat()
        };
        let head = br#"{"version": 1, "findings": ["#;
        [head, &entry(first)[..], b",\n", &entry(second), b"]}"].concat()
    };
    let half_a_pair = r#"{"version": 1, "findings": [], "a": "?"}"#.encode_utf16();
    let half_a_pair = half_a_pair.map(|unit| {
        if unit == u16::from(b'?') {
            0xd800
        } else {
            unit
        }
    });
    for (bytes, expected) in [
        (with("año".as_bytes(), b"a\xf1o"), "line 2 is not UTF-8"),
        (
            half_a_pair.flat_map(u16::to_le_bytes).collect(),
            "line 1 is not UTF-16",
        ),
    ] {
        project.write("app/baseline.json", bytes);
        let run = project.secure("check --baseline app/baseline.json");
        assert!(
            run.code == 2 && run.err.contains(&format!("baseline.json: {expected}")),
            "{run:?}"
        );
    }
}

#[test]
fn a_write_for_one_package_keeps_a_baseline_that_it_cannot_read() {
    let project = Project::new(&[("app", &[]), ("job", &[])]);
    project.write("app/src/main.rs", APP);
    project.write("job/src/main.rs", APP);
    let write = |packages| {
        project.secure(&format!(
            "check {packages} --write-baseline app/baseline.json"
        ))
    };
    write("--workspace");
    let whole = project.read("app/baseline.json");
    let conflict = format!("<<<<<<< HEAD\n{whole}");
    project.write("app/baseline.json", &conflict);

    let run = write("-p job");
    assert!(
        run.code == 2 && run.err.contains("merge conflict"),
        "{run:?}"
    );
    assert_eq!(project.read("app/baseline.json"), conflict);
    assert_eq!(
        (write("--workspace").code, project.read("app/baseline.json")),
        (0, whole)
    );
}
