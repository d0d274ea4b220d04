//! Rules that ask a table.

use crate::Project;
use crate::marked::{assert_marked, findings};
use crate::report::change;

const APP: &str = r##"
use db::{Doc, Folder, Share};

mod db {
    #[derive(secure_query::Table)]
    #[table(name = "share")]
    pub struct Share { doc: i64, #[table(column = "user_name")] user: String, can_edit: bool, note: String }

    #[derive(secure_query::Table)]
    #[table(name = "invitation")]
    pub struct Invitation { doc: i64, user: String, can_edit: bool }

    #[cfg_attr(feature = "db", derive(Table), table(name = "folder", key = id, parent = parent))]
    pub struct Folder { id: i64, parent: Option<i64>, origin: Option<i64>, is_locked: bool }

    #[derive(FromRow, Table)]
    #[table(name = "doc")]
    pub struct Doc { id: i64, folder: i64, #[sqlx(rename = "made_by")] owner: String }
}

#[secure_runtime::rule("#doc.owner == principal or Share::any(|s| s.doc == #doc.id and s.user == principal and s.can_edit)", query)]
fn may_edit(doc: &Doc);

#[secure_runtime::secured(access = "@may_edit(#doc) and !Folder::ancestors(#doc.folder).any(|f| f.is_locked)", db = "#pool")]
pub async fn edit(pool: &Pool, doc: &Doc) {}
"##;

#[test]
fn the_report_writes_the_rule_out_with_its_tables_and_columns() {
    let project = Project::app(APP);
    assert_eq!(findings(&project, "--strict"), [""; 0]);
    let report = project.secure("report --format json").out;
    for part in [
        "app::db::Share::any(|s| s.doc == #doc.id and s.user == authentication.name and s.can_edit)",
        r#""app::db::Share.user": "column user_name""#,
        r#""app::db::Folder": "table folder, whose parent names the id above""#,
    ] {
        assert!(report.contains(part), "{part} in {report}");
    }
}

#[test]
fn against_calls_a_changed_term_table_or_column_wider_unless_it_can_show_otherwise() {
    let project = Project::app("");
    for (old, new, effect) in [
        (" and s.can_edit", "", "wider"),
        ("s.doc == #doc.id and ", "", "wider"),
        ("Share::any", "Share::all", "wider"),
        ("f.is_locked", "f.is_locked and f.id > 3", "wider"),
        ("ancestors(#doc.folder)", "ancestors(#doc.id)", "wider"),
        ("Folder, Share}", "Folder, Invitation as Share}", "wider"),
        (r#""share""#, r#""shares""#, "wider"),
        (r#""share""#, r#""share", schema = "old""#, "wider"),
        ("user_name", "granted_by", "wider"),
        ("made_by", "seen_by", "wider"),
        ("parent = parent", "parent = origin", "wider"),
        ("s.can_edit", "s.can_edit and s.note == 'ok'", "narrower"),
        ("f.is_locked", "f.is_locked or f.id > 3", "narrower"),
        ("|f| f.is_locked", "|above| above.is_locked", "changed"),
    ] {
        let edited = APP.replace(old, new);
        assert_eq!(
            change(&project, "app/src/main.rs", [APP, &edited], ""),
            effect,
            "{old} to {new}"
        );
    }
    for (old, new) in [
        ("note: String", "remark: String, at: i64"),
        (r#""invitation""#, r#""invite""#),
    ] {
        let said = change(
            &project,
            "app/src/main.rs",
            [APP, &APP.replace(old, new)],
            "",
        );
        assert_eq!(said, "", "{old} to {new}");
    }
}

#[test]
fn against_calls_a_respelled_enum_wider() {
    let app = r##"#[derive(Stored)] #[repr(i32)] enum Level { Read = 1, Write }
        #[derive(Stored)] enum State { #[stored(value = "on")] Active, #[stored(value = "off")] Gone }
        #[derive(Table)] #[table(name = "share")] struct Share { level: Level, state: Option<State> }
        #[secure_runtime::rule("Share::any(|s| s.level == Level::Write and s.state == State::Active)")] fn may_edit();"##;
    for (old, new) in [
        ("Read = 1", "Read"),
        ("#[repr(i32)]", ""),
        (r#""on""#, r#""invited""#),
    ] {
        let said = change(
            &Project::app(""),
            "app/src/main.rs",
            [app, &app.replace(old, new)],
            "",
        );
        assert_eq!(said, "wider", "{old} to {new}");
    }
}

#[test]
fn an_answer_that_nothing_reads_is_a_warning() {
    assert_marked(
        r##"#[secure_runtime::rule("#doc.owner == principal")] fn owns(doc: &Doc);
        fn ask() {
            owns::allows_in(&pool, &doc).await?; //~ dropped-check
            owns::allows_each_in(&pool, &docs).await.map_err(internal)?; //~ dropped-check
            let _ = owns::allows_in(&pool, &doc).await.unwrap(); //~ dropped-check
            owns::allows(&doc).await?; //~ dropped-check
            let _ = owns::allows(&doc);
            let shown = owns::allows_in(&pool, &doc).await?;
            owns::allows_in(&pool, &doc).await?.then_some(()).ok_or(Refused)?;
        }"##,
    );
}

#[test]
fn a_table_that_the_check_cannot_find_is_unseen() {
    assert_marked(
        r##"#[secure_runtime::rule("Share::any(|s| s.user == principal)")] //~ unseen
        fn has_shares();"##,
    );
}
