//! The checks in a function's body and parameters, and its trial.

use serde_json::json;

use crate::Project;
use crate::report::change;
use crate::typed::row;

const APP: &str = r##"
use docs::{Seen, may_edit as editable};
use secure_runtime::{Permitted, secured};

mod docs {
    #[secure_runtime::rule("#doc.public or hasRole('AUDITOR')")]
    pub fn may_see(doc: &Doc);

    #[secure_runtime::rule("@may_see(#doc) and #doc.owner == principal")]
    pub fn may_edit(doc: &Doc);

    pub type Seen = secure_runtime::Permitted<Doc, may_see>;
}

#[secured(access = "isAuthenticated()")]
pub fn merge(from: Doc, to: Doc) { editable::require(&from)?; editable::require_in(db, &to).await?; }

#[secured(access = "isAuthenticated()")]
pub fn copy(doc: &Seen, to: Permitted<Doc, editable>, hint: Option<Permitted<Doc, editable>>) {}

fn load(doc: Doc) { let doc = docs::may_see::permit(doc)?; Other::require(doc)?; }

#[secured(access = "hasRole('USER')", trial = "@editable(#doc) or hasRole('ADMIN')")]
pub fn save(doc: &Doc) {}
"##;

#[test]
fn each_check_is_shown_and_its_function_is_not_allowed_to_all() {
    let project = Project::app(APP);
    for (function, expected) in [
        ("merge", &["require may_edit", "require may_edit"][..]),
        ("copy", &["permitted may_edit", "permitted may_see"]),
        ("load", &["permit may_see"]),
    ] {
        let row = row(&project, &format!("app::{function}"));
        let checks = row["checks"].as_array().unwrap().iter();
        let checks = checks.map(|it| {
            format!("{} {}", it["way"], it["name"])
                .replace('"', "")
                .replace("app::docs::", "")
        });
        assert_eq!(Vec::from_iter(checks), expected);
        assert_eq!(row["access"][1], "depends", "{function}");
    }
    let table = project.secure("report").out;
    assert!(
        table.contains("check: app::docs::may_see, that is #doc.public"),
        "{table}"
    );
}

#[test]
fn to_lose_a_check_is_wider() {
    let project = Project::app("");
    for (old, new, effect) in [
        ("editable::require(&from)?;", "", "wider"),
        (
            "editable::require(&from)?;",
            "let _ = editable::require(&from);",
            "wider",
        ),
        (
            "editable::require(&from)?;",
            "docs::may_see::require(&from)?;",
            "wider",
        ),
        (
            "editable::require(&from)?;",
            "editable::allows(&from);",
            "wider",
        ),
        ("doc: &Seen", "doc: &Doc", "wider"),
        ("doc: &Seen", "doc: impl Iterator<Item = Seen>", ""),
        ("doc: &Seen", "doc: impl Fn(Seen)", "wider"),
        (
            "to: Permitted<Doc, editable>",
            "to: Option<Permitted<Doc, editable>>",
            "wider",
        ),
        ("docs::may_see::permit(doc)?", "doc", "wider"),
        (
            "editable::require(&from)?;",
            "editable::permit(from)?;",
            "changed",
        ),
        ("fn load", "fn fetch", "added"),
        (
            "pub fn save(doc: &Doc) {}",
            "pub fn save(doc: &Doc) { editable::require(doc)? }",
            "narrower",
        ),
    ] {
        let edited = APP.replace(old, new);
        assert_eq!(
            change(&project, "app/src/main.rs", [APP, &edited], ""),
            effect,
            "{new}"
        );
    }
}

#[test]
fn a_report_from_before_checks_were_listed_finds_nothing_wider() {
    let handler = "#[get(\"/doc\")] async fn show() { editable::require(&doc)? }";
    let project = Project::app(&format!("{APP}{handler}"));
    let mut old: serde_json::Value = project.secure("report --format json").out.parse().unwrap();
    assert_eq!(old["programs"][0]["handlers"][0]["name"], "app::show");
    let functions = old["programs"][0]["functions"].as_array_mut().unwrap();
    functions.retain(|row| row["rules"][0]["origin"] != "no attribute");
    functions
        .iter_mut()
        .for_each(|row| drop(row.as_object_mut().unwrap().remove("checks")));
    project.write("app/old.json", old.to_string());
    let run = project.secure("report --against app/old.json");
    assert!(
        run.code == 0 && run.out.starts_with("narrower: app::copy"),
        "{run:?}"
    );
}

#[test]
fn a_trial_is_shown_and_never_counts() {
    let project = Project::app(APP);
    let save = row(&project, "app::save");
    assert_eq!(save["trial"]["rule"], "@editable(#doc) or hasRole('ADMIN')");
    assert_eq!(
        save["access"],
        json!(["denied", "denied", "denied", "allowed"])
    );
    for format in ["table", "markdown", "csv", "html"] {
        let report = project.secure(&format!("report --format {format}")).out;
        assert!(
            report.contains("trial, not enforced: @editable(#doc)"),
            "{report}"
        );
    }
    for (old, new, effect) in [
        ("trial = \"@editable(#doc) or", "trial = \"", "changed"),
        (
            "access = \"hasRole('USER')\", trial",
            "access = \"permitAll\", trial",
            "wider",
        ),
        (", trial =", ", always =", "narrower"),
    ] {
        let edited = APP.replace(old, new);
        assert_eq!(
            change(&project, "app/src/main.rs", [APP, &edited], ""),
            effect,
            "{new}"
        );
    }
    project.write(
        "app/src/main.rs",
        APP.replace("access = \"hasRole('USER')\", ", ""),
    );
    let run = project.secure("check");
    assert!(
        run.code == 1 && run.out.contains("a `trial` is no rule"),
        "{run:?}"
    );
}

#[test]
fn what_only_a_trial_names_is_never_wider() {
    let app = |most| {
        let function = r##"#[secure_runtime::secured(access = "permitAll", trial = "#sum <= self::MOST")] pub fn pay(sum: u64) {}"##;
        format!("const MOST: u64 = 10 * {most}; {function}")
    };
    let effect = change(&Project::app(""), "app/src/main.rs", [&app(1), &app(2)], "");
    assert_eq!(effect, "");
}

#[test]
fn a_check_that_stops_the_call_less_surely_is_wider() {
    let (project, plain) = (Project::app(""), "editable::require(&from)?;");
    let effect = |old: &str, new: &str| {
        let [old, new] = [old, new].map(|check| APP.replace(plain, check));
        change(&project, "app/src/main.rs", [&old, &new], "")
    };
    for weaker in [
        "#[cfg(test)] editable::require(&from)?;",
        "#[cfg(debug_assertions)] { editable::require(&from)?; }",
        "debug_assert!(editable::require(&from).is_ok());",
        "tokio::spawn(async move { editable::require(&from)?; Ok(()) });",
        "let later = || editable::require(&from);",
        "editable::require(&from).unwrap_or_else(|denied| log(denied));",
        "if let Err(denied) = editable::require(&from) { log(denied); }",
        "editable::require(&from).or_else(|_| docs::may_see::require(&from))?;",
        "if editable::require(&from).is_err() { docs::may_see::require(&from)?; }",
        "if is_strict() { editable::require(&from)?; }",
        "select! { _ = ready() => { editable::require(&from)? } }",
    ] {
        assert_eq!(
            [effect(plain, weaker), effect(weaker, "")],
            ["wider"; 2],
            "{weaker}"
        );
    }
    for same in [
        "editable::require(&from).map_err(Error::Denied)?;",
        "#[cfg(unix)] prepare(); let () = { editable::require_in(db, &from).await.context(\"no\")? };",
        "async { editable::require(&from) }.await?;",
    ] {
        assert_eq!(effect(plain, same), "", "{same}");
    }
}

#[test]
fn a_function_that_loses_its_check_as_it_moves_is_wider() {
    let copy = APP
        .lines()
        .find(|line| line.starts_with("pub fn copy"))
        .unwrap();
    let moved = r#"pub fn other() {} mod far { #[secure_runtime::secured(access = "isAuthenticated()")] pub fn copy() {} }"#;
    let project = Project::app("");
    change(
        &project,
        "app/src/main.rs",
        [APP, &APP.replace(copy, moved)],
        "",
    );
    let changes = project.secure("report --against app/old.json").out;
    assert!(
        changes.contains("the more open app::far::copy"),
        "{changes}"
    );
}

#[test]
fn against_reads_the_checks_and_trials_of_version_1() {
    let second = "editable::require_in(db, &to).await?;";
    let app = APP.replace(second, &format!("if is_far(&to) {{ {second} }}"));
    let project = Project::app(&app);
    project.write(
        "app/old.json",
        include_str!("../formats/report-checks-v1.json"),
    );
    let run = project.secure("report --against app/old.json");
    assert_eq!((run.code, &*run.out), (0, ""));
    project.write("app/src/main.rs", app.replace(second, ""));
    assert!(
        project
            .secure("report --against app/old.json")
            .out
            .starts_with("wider: app::merge")
    );
}
