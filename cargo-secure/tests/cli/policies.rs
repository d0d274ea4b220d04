//! The tables whose rules PostgreSQL enforces.

use crate::Project;
use crate::marked::assert_marked;
use crate::report::change;

const APP: &str = r##"
use secure_postgres::Policies;
use rules::may_edit as may_change;

#[derive(secure_query::Table)]
#[table(name = "doc", read = rules::may_read, write = may_change, delete = rules::is_admin)]
struct Doc { owner: String }

#[derive(Table)] #[table(name = "block")] struct Block { doc: i64 }
#[derive(Table)] #[table(name = "cache")] struct Cache { key: i64 }

mod rules {
    #[secure_runtime::rule("#doc.owner == principal or hasRole('AUDITOR')", query)] pub fn may_read(doc: &Doc);
    #[secure_runtime::rule("#doc.owner == principal and hasRole('EDITOR')", query)] pub fn may_edit(doc: &Doc);
    #[secure_runtime::rule("hasRole('ADMIN')", query)] pub fn is_admin(doc: &Doc);
}

const COUNTRIES: &str = "country";

fn start() {
    let log = std::fs::OpenOptions::new().append(true).open("log");
    let all = Policies::declared().elsewhere("cache");
    all.open(COUNTRIES).sql();
}
"##;

#[test]
fn the_report_says_who_may_do_what_to_each_table() {
    let project = Project::app(APP);
    let report = project.secure("report").out;
    let matrix = report
        .lines()
        .skip_while(|line| !line.starts_with("Tables"))
        .take_while(|line| !line.is_empty());
    let matrix =
        Vec::from_iter(matrix.map(|line| Vec::from_iter(line.split_whitespace()).join(" ")));
    assert_eq!(
        matrix[0],
        "Tables (anonymous) (logged in) ADMIN AUDITOR EDITOR"
    );
    assert_eq!(
        matrix[1],
        "table block: read denied denied denied denied denied"
    );
    assert_eq!(
        matrix[8],
        "table country: delete allowed allowed allowed allowed allowed"
    );
    assert_eq!(
        matrix[9..],
        [
            "table doc: read depends depends depends allowed depends",
            "table doc: insert denied denied denied denied depends",
            "table doc: update denied denied denied denied depends",
            "table doc: delete denied denied depends depends denied"
        ]
    );
    for format in ["table", "markdown", "csv", "json", "html"] {
        let report = project.secure(&format!("report --format {format}")).out;
        assert!(
            report.contains("table country: read") && report.contains("OPEN in "),
            "{report}"
        );
    }
}

#[test]
fn against_fails_when_a_table_opens_wider() {
    let project = Project::app("");
    for (old, new, effect) in [
        ("write = may_change", "write = rules::may_read", "wider"),
        (", delete = rules::is_admin", "", "wider"),
        ("hasRole('EDITOR')", "hasAnyRole('EDITOR', 'USER')", "wider"),
        (
            r#""block")"#,
            r#""block", read = rules::is_admin)"#,
            "wider",
        ),
        (".sql()", r#".open("block")"#, "wider"),
        (".sql()", r#".open("secret")"#, "wider"),
        (r#""country""#, r#""customer""#, "wider"),
        (
            ", read = rules::may_read, write = may_change, delete = rules::is_admin",
            "",
            "wider",
        ),
        ("write = may_change", "insert = may_change", "narrower"),
        (".open(COUNTRIES)", "", "removed"),
        (r#""log""#, r#""journal""#, ""),
    ] {
        assert_eq!(
            change(
                &project,
                "app/src/main.rs",
                [APP, &APP.replace(old, new)],
                ""
            ),
            effect,
            "{old} to {new}"
        );
    }
}

#[test]
fn a_rule_or_an_open_table_that_the_check_cannot_find_is_unseen() {
    assert_marked(
        r##"#[derive(Table)] #[table(name = "doc", write = may_edit)] struct Doc {} //~ unseen
        fn start(names: &[&str]) {
            names.iter().fold(secure_postgres::Policies::declared(), |all, name| all.open(name)); //~ unseen
            names.iter().fold(Policies::declared(), Policies::open); //~ unseen
        }"##,
    );
    assert_marked("fn load(policies: &Folder, name: &str) { policies.open(name); }");
}
