//! What the manual shows and promises of `check` and `report`.

use crate::Project;
use crate::marked::findings;
use crate::report::change;

const ADOPTING: &str = include_str!("../../../docs/adopting.md");
const TOOL: &str = include_str!("../../../docs/cargo-secure.md");
const BASELINE: &str = "--baseline app/baseline.json";
const HANDLER: &str = r#"mod api { #[get("/")] pub async fn home() {} }"#;

/// The contents of each block of code in `language`.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let page = page.replace('\r', "");
    let fenced = page.split("```").skip(1).step_by(2);
    let parts = fenced.filter_map(|block| block.split_once('\n'));
    let wanted = parts.filter(|(info, _)| info.starts_with(language));
    wanted.map(|(_, code)| code.to_owned()).collect()
}

fn shop(source: &str) -> Project {
    let project = Project::new(&[("shop", &["axum"]), ("axum", &[])]);
    project.write("axum/src/lib.rs", "");
    project.write("shop/src/main.rs", source);
    project
}

/// What a terminal shows, if the package is not in a workspace.
fn printed(project: &Project, args: &str) -> String {
    let run = project.secure(args);
    (run.out + &run.err).replace("shop/src", "src")
}

#[test]
fn the_service_that_exists_gives_the_findings_and_the_baseline_that_its_page_shows() {
    let project = shop(&blocks(ADOPTING, "rust")[0]);
    assert_eq!(printed(&project, "check"), blocks(ADOPTING, "text")[0]);
    project.secure("check --write-baseline shop/baseline.json");
    assert_eq!(
        project.read("shop/baseline.json"),
        blocks(ADOPTING, "json")[0]
    );
}

#[test]
fn fix_writes_the_one_attribute_that_the_page_says() {
    let guarded = blocks(ADOPTING, "rust").pop().unwrap();
    let comment = " // --fix writes this one";
    let project = shop(&guarded.replace(&format!("    #[secure_runtime::secured]{comment}\n"), ""));
    assert_eq!(project.secure("check --strict").code, 1);
    assert_eq!(
        project.secure("check --strict --fix --allow-no-vcs").code,
        0
    );
    assert_eq!(
        project.read("shop/src/main.rs"),
        guarded.replace(comment, "")
    );
}

#[test]
fn the_forgotten_attribute_gives_the_error_and_the_report_that_the_page_shows() {
    let (source, shown) = (&blocks(TOOL, "rust")[0], blocks(TOOL, "text"));
    assert_eq!(printed(&shop(source), "check --strict"), shown[0]);
    let mended = source.replace("pub fn remove", "#[secured] pub fn remove");
    assert_eq!(printed(&shop(&mended), "report"), shown[1]);
}

#[test]
fn nothing_is_built_or_run() {
    let project = Project::app(&format!("compile_error!(\"built\"); {HANDLER}"));
    project.write("app/build.rs", "fn main() { panic!() }");
    assert_eq!(
        ["check", "report"].map(|args| project.secure(args).code),
        [0, 0]
    );
    assert!(!project.0.path().join("target/debug").exists());
}

#[test]
fn a_baseline_hides_nothing_from_the_count_or_the_report() {
    let project = Project::app(HANDLER);
    project.secure("check --write-baseline app/baseline.json");
    let run = project.secure(&format!("check --strict {BASELINE}"));
    assert!(
        run.code == 0 && run.err.ends_with("unguarded: 1\n"),
        "{run:?}"
    );
    assert!(project.secure("report").out.contains("NOT GUARDED"));
}

#[test]
fn a_finding_is_new_in_another_module_or_under_a_pointcut() {
    let project = Project::app(HANDLER);
    project.secure("check --write-baseline app/baseline.json");
    project.write("app/src/main.rs", HANDLER.replace("api", "web"));
    assert_eq!(
        findings(&project, BASELINE),
        ["app/src/main.rs:1 unguarded-handler"]
    );
    let pointcut = r#"secure_runtime::protect_pointcut! { "within(crate::api..*)" => "ROLE_A" }"#;
    project.write("app/src/main.rs", format!("{HANDLER}\n{pointcut}"));
    assert!(findings(&project, BASELINE).contains(&"app/src/main.rs:1 unguarded".to_owned()));
}

#[test]
fn a_route_that_joins_an_acknowledged_router_shows_only_in_the_comparison() {
    let old = r#"use axum::{Router, routing::get};
        async fn a() {} async fn b() {}
        secure_runtime::acknowledge!("unguarded-handler", "middleware covers these");
        fn app() -> Router { Router::new().route("/a", get(a)) }"#;
    let new = old.replace("get(a))", "get(a)).route(\"/b\", get(b))");
    let project = Project::app(old);
    assert_eq!(
        change(&project, "app/src/main.rs", [old, &new], ""),
        "wider"
    );
    assert_eq!(project.secure("check --strict").code, 0);
}

#[test]
fn an_acknowledgement_with_no_warning_does_nothing() {
    let project = Project::app(
        r#"#[secure_runtime::secured(access = "ROLE_A", acknowledge("text-order", "once needed"))] pub fn f() {}"#,
    );
    assert_eq!(project.secure("check --strict").code, 0);
    assert!(!project.secure("report").out.contains("once needed"));
}

#[test]
fn the_check_finds_a_cycle_of_roles() {
    let project = Project::app(
        r#"secure_runtime::declare_roles! { "A" > "B" }
        secure_runtime::declare_roles! { "B" > "A" }"#,
    );
    let found = findings(&project, "");
    assert!(
        found.len() == 1 && found[0].ends_with("role-cycle"),
        "{found:?}"
    );
}

#[test]
fn no_format_of_the_report_changes_when_lines_move() {
    let source = &blocks(TOOL, "rust")[0];
    let [here, moved] = [source, &format!("\n\n\n{source}")].map(|source| shop(source));
    for format in ["table", "markdown", "json", "csv", "html"] {
        let args = format!("report --format {format}");
        let report = here.secure(&args).out;
        assert!(report.contains("EDITOR"), "{report}");
        assert_eq!(moved.secure(&args).out, report);
    }
}

#[test]
fn a_file_past_its_limit_exits_with_2() {
    let project = Project::app("");
    for (file, mebibytes, args) in [
        ("app/big.xml", 16, "import app/big.xml"),
        ("app/big.json", 64, "report --against app/big.json"),
        ("app/big.json", 64, "check --baseline app/big.json"),
        ("app/src/main.rs", 32, "check"),
    ] {
        let big = std::fs::File::create(project.0.path().join(file)).unwrap();
        big.set_len((mebibytes << 20) + 1).unwrap();
        let run = project.secure(args);
        assert!(
            run.code == 2 && run.err.contains(&format!("{mebibytes} MiB")),
            "{run:?}"
        );
    }
}
