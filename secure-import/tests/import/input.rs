//! Large and odd input.

use crate::site::{http, import};

#[tokio::test]
async fn thousands_of_rules_import() {
    let rules = Vec::from_iter((0..3000).map(|n| format!("/area{n}/** => hasRole('ROLE_{n}')")));
    let rules = rules
        .iter()
        .map(String::as_str)
        .chain(["/** => isAuthenticated()"]);
    let run = import("5.8", &http("", &Vec::from_iter(rules)));
    run.exits(0)
        .answers(&["GET /area2999/a plain = 403", "GET /area3000 plain = 200"])
        .await;
}

#[test]
fn patterns_that_cannot_be_compared_stop_the_start() {
    import(
        "5.8",
        &http("request-matcher='regex'", &["/.*a.{40} => denyAll"]),
    )
    .is_stopped_at(2);
}

#[test]
fn text_from_the_xml_stays_text() {
    let access = "/a => x&#10;[[url]]&#10;ant = '/**'";
    let run = import("5.8", &http("", &[access]));
    assert_eq!(
        run.exits(1)
            .out
            .lines()
            .filter(|it| *it == "[[url]]")
            .count(),
        1,
        "{}",
        run.out
    );
    assert!(
        run.err.lines().all(|it| it.starts_with("in.xml:")),
        "{}",
        run.err
    );
}

#[tokio::test]
async fn one_list_of_ant_patterns_imports_however_they_overlap() {
    let rules = Vec::from_iter((0..24).map(|n| format!("/**/part{n}/** => denyAll")));
    let rules = rules.iter().map(String::as_str).chain(["/** => permitAll"]);
    let run = import("5.8", &http("", &Vec::from_iter(rules)));
    run.exits(0)
        .answers(&["GET /a/part23/b anon = 401", "GET /a anon = 200"])
        .await;
}

#[tokio::test]
async fn many_folders_and_endings_import_with_no_version() {
    let endings = "css js png jpg gif ico svg woff ttf html".split(' ');
    let endings = endings.map(|it| format!("/**/*.{it} => permitAll"));
    let folders = (0..200).map(|n| format!("/area{n}/** => hasRole('ROLE_ADMIN')"));
    let rules = Vec::from_iter(endings.chain(folders));
    let run = import(
        "",
        &http("", &Vec::from_iter(rules.iter().map(String::as_str))),
    );
    let asks = [
        "GET /area7/a.css anon = 200",
        "GET /area7/a.CSS anon = 401",
        "GET /area7/a admin = 200",
    ];
    run.exits(0).answers(&asks).await;
}
