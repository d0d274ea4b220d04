//! `--write-baseline` and `--baseline`.

use crate::Project;
use crate::marked::findings;

const V1: &str = include_str!("../formats/baseline-v1.json");
const AGAINST: &str = "--baseline app/baseline.json";

/// One finding for each way that an entry names its item.
const ITEMS: [&str; 7] = [
    r#"secure_runtime::protect_pointcut! { "within(crate::api..*)" => "ROLE_A" }"#,
    r#"secure_runtime::protect_pointcut! { "within(crate::gone..*)" => "ROLE_A" }"#,
    "mod api { pub fn list() {}\n impl Año { pub fn close(&self) {} } }",
    r#"#[get("/")] async fn home() {}"#,
    "fn app() {\n router.route(\"/wipe\", post(|| async { wipe() })) }",
    "#[secure_runtime::secured(\n access = \"!hasRole('BANNED')\")]\n fn read() {}",
    "tables!();\ntables!();",
];

fn with_baseline() -> Project {
    let project = Project::app(&ITEMS.join("\n"));
    project.write("app/baseline.json", V1);
    project
}

#[test]
fn the_file_is_version_1_and_stays_the_same_when_lines_move() {
    let moved = Vec::from_iter(
        ITEMS
            .iter()
            .rev()
            .map(|item| format!("// Moved.\n\n    {item}")),
    );
    for source in [ITEMS.join("\n"), moved.join("\r\n")] {
        let project = Project::app(&source);
        assert_eq!(project.secure("check").code, 1);
        let run = project.secure("check --strict --write-baseline app/baseline.json");
        assert_eq!((run.code, &*run.out), (0, ""));
        assert_eq!(project.read("app/baseline.json"), V1);
        let run = project.secure(&format!("check --strict {AGAINST}"));
        assert!(
            run.code == 0 && run.err.contains("in the baseline: 8, stale: 0"),
            "{run:?}"
        );
    }
}

#[test]
fn only_a_new_finding_fails_though_an_old_one_of_its_kind_has_gone() {
    let project = with_baseline();
    for (old, new, expected) in [
        ("list", "purge", &["3 unguarded"][..]),
        ("/wipe", "/drop", &["7 unguarded-handler"]),
        ("fn read", "fn write", &["9 anonymous-by-negation"]),
        ("tables!();\n", "views!();\n", &["11 unseen"]),
        (
            "tables!();\n",
            "tables!();\ntables!();\n",
            &["11 unseen", "12 unseen", "13 unseen"],
        ),
    ] {
        project.write("app/src/main.rs", ITEMS.join("\n").replace(old, new));
        let expected = Vec::from_iter(expected.iter().map(|one| format!("app/src/main.rs:{one}")));
        assert_eq!(findings(&project, AGAINST), expected);
        assert_eq!(project.secure(&format!("check --strict {AGAINST}")).code, 1);
    }
}

#[test]
fn a_stale_entry_is_named_and_passes() {
    let project = with_baseline();
    project.write(
        "app/src/main.rs",
        ITEMS.join("\n").replace("pub fn list", "fn list"),
    );
    let run = project.secure(&format!("check --strict {AGAINST}"));
    assert!(
        run.code == 0
            && run
                .err
                .starts_with("stale in the baseline: unguarded of app::api::list\nhelp"),
        "{run:?}"
    );
}

#[test]
fn the_entries_of_a_package_that_is_not_checked_are_neither_stale_nor_lost() {
    let project = Project::new(&[("app", &[]), ("job", &[])]);
    project.write("app/src/main.rs", ITEMS[3]);
    project.write("job/src/main.rs", ITEMS[3]);
    project.secure("check --write-baseline app/baseline.json");
    let run = project.secure(&format!("check -p job {AGAINST}"));
    assert!(run.err.contains("in the baseline: 1, stale: 0"), "{run:?}");
    let whole = project.read("app/baseline.json");
    project.secure("check -p job --write-baseline app/baseline.json");
    assert_eq!(project.read("app/baseline.json"), whole);
}

#[test]
fn the_test_function_fails_only_on_what_is_new() {
    let project = with_baseline();
    let app = project.0.path().join("app");
    cargo_secure::check_strict_with_baseline(&app, "baseline.json").unwrap();
    project.write(
        "app/src/main.rs",
        ITEMS.join("\n") + r#"#[get("/new")] fn new() {}"#,
    );
    let error = cargo_secure::check_strict_with_baseline(&app, "baseline.json")
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("app::new") && !error.contains("app::home"),
        "{error}"
    );
}

#[test]
fn a_fix_leaves_alone_what_the_baseline_has() {
    let project = with_baseline();
    let functions =
        "pub fn list() -> std::io::Result<()> {} pub fn add() -> std::io::Result<()> {}";
    let source = ITEMS.join("\n").replace("pub fn list() {}", functions);
    project.write("app/src/main.rs", &source);
    assert_eq!(
        project
            .secure(&format!("check --fix --allow-no-vcs {AGAINST}"))
            .code,
        0
    );
    assert_eq!(
        project.read("app/src/main.rs"),
        source.replace("pub fn add", "#[secure_runtime::secured] pub fn add")
    );
}

#[test]
fn the_file_opens_however_it_was_saved() {
    let project = with_baseline();
    let marked = format!("\u{feff}{}", V1.replace('\n', "\r\n"));
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        V1.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        V1.chars().map(|c| c as u8).collect(),
    ] {
        project.write("app/baseline.json", bytes);
        assert_eq!(findings(&project, AGAINST), [""; 0]);
    }
}

#[test]
fn a_file_that_is_no_baseline_passes_nothing() {
    let project = with_baseline();
    assert!(
        project
            .secure("check --baseline none.json")
            .err
            .contains("--write-baseline")
    );
    for (text, expected) in [
        ("", "not a baseline"),
        (r#"{"version": 2}"#, "version 2"),
        (
            &project.secure("check --format json").out,
            "missing field `package`",
        ),
        (
            &V1.replacen("    {", "<<<<<<< HEAD\n{", 1),
            "line 4 has a merge conflict",
        ),
    ] {
        project.write("app/baseline.json", text);
        let run = project.secure(&format!("check {AGAINST}"));
        assert!(
            run.code == 2 && run.err.contains("app/baseline.json: ") && run.err.contains(expected),
            "{run:?}"
        );
    }
}

#[test]
fn another_included_file_is_a_new_finding() {
    let project = Project::app(r#"include!("a.rs");"#);
    project.secure("check --write-baseline app/baseline.json");
    project.write("app/src/main.rs", r#"include!("b.rs");"#);
    assert_eq!(findings(&project, AGAINST), ["app/src/main.rs:1 unseen"]);
}

#[test]
fn the_entries_of_a_dependency_are_kept_while_a_program_that_has_it_is_not_checked() {
    let project = Project::new(&[("app", &[]), ("job", &["api"]), ("api", &[])]);
    project.write(
        "Cargo.toml",
        project
            .read("Cargo.toml")
            .replace("'.git'", "'.git', 'api'"),
    );
    project.write("api/src/lib.rs", "pub async fn list() {}");
    project.write("app/src/main.rs", ITEMS[3]);
    project.write(
        "job/src/main.rs",
        r#"fn main() { router.route("/", get(api::list)) }"#,
    );
    let (app, job) = (
        project.read("app/Cargo.toml"),
        project.read("job/Cargo.toml"),
    );
    let write = |args| {
        let stale = project
            .secure(&format!("check {args} {AGAINST}"))
            .err
            .contains("stale in the baseline");
        project.secure(&format!("check {args} --write-baseline app/baseline.json"));
        (
            stale,
            project.read("app/baseline.json").contains("api::list"),
        )
    };
    assert_eq!(write("--workspace"), (false, true));
    assert_eq!(write("-p app"), (false, true));
    project.write("app/Cargo.toml", app.clone() + "api.path = '../api'");
    assert_eq!(write("-p app"), (false, true));

    project.write("app/Cargo.toml", app);
    project.write("job/Cargo.toml", job.clone() + "api.optional = true");
    assert_eq!(write("--workspace"), (false, true));

    project.write("job/Cargo.toml", job);
    project.write("job/src/main.rs", "use api::list;");
    assert_eq!(write("-p job"), (true, false));
}
