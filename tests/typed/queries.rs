//! What `condition()` leaves of a rule.

use std::cell::Cell;
use std::sync::Arc;

use secure_query::{Condition, Dialect, Error, Kind, Operator, Sql, Value, field};
use secure_runtime::{AccessDenied, Authentication, DenialKind, rule};
use secure_tests::{anonymous, user};

struct Folder {
    owner: String,
}

struct Doc {
    public: bool,
    r#type: i32,
    owner: Option<Arc<str>>,
    folder: Option<Box<Folder>>,
    /// No column holds it, but one can be null.
    extra: Option<Vec<f32>>,
}

#[rule(
    "#doc.public or #doc.owner == principal or hasRole('CLERK')",
    query,
    reason = "hidden"
)]
fn may_read(doc: &Doc);

fn of(
    name: &str,
    roles: &[&str],
    condition: impl FnOnce() -> Result<Condition, AccessDenied>,
) -> Condition {
    user(name, roles).sync_scope(condition).unwrap()
}

/// The tree in a few words.
fn shown(condition: &Condition) -> String {
    let each = |parts: &[Condition], join| Vec::from_iter(parts.iter().map(shown)).join(join);
    match condition {
        Condition::And(parts) => format!("({})", each(parts, " and ")),
        Condition::Or(parts) => format!("({})", each(parts, " or ")),
        Condition::Null(field) => format!("no {}", field.path()),
        Condition::NotNull(field) => format!("a {}", field.path()),
        Condition::In(field, values) => format!("{} in {values:?}", field.path()),
        Condition::NotIn(field, values) => format!("{} not in {values:?}", field.path()),
        other => format!("{other:?}"),
    }
}

#[test]
fn the_callers_part_is_settled() {
    assert_eq!(of("eva", &["CLERK"], may_read::condition), Condition::All);
    let visitor = anonymous().sync_scope(may_read::condition).unwrap();
    assert_eq!(shown(&visitor), "public in [Bool(true)]");
    let Condition::Or(parts) = of("ana", &[], may_read::condition) else {
        panic!("two ways are left");
    };
    let [_, Condition::In(field, values)] = &parts[..] else {
        panic!("{parts:?}");
    };
    assert_eq!(values, &[Value::Text("ana".to_owned())]);
    assert_eq!(
        (field.column(), field.table(), field.kind()),
        (Some("owner"), None, Some(Kind::Text))
    );
}

#[rule("permitAll", query)]
fn anyone(doc: &Doc);

#[test]
fn no_context_is_a_denial() {
    for condition in [may_read::condition, anyone::condition] {
        let denied = condition().unwrap_err();
        assert_eq!(
            (denied.kind(), denied.reason()),
            (DenialKind::NoContext, None)
        );
    }
    assert_eq!(
        anonymous().sync_scope(anyone::condition),
        Ok(Condition::All)
    );
}

thread_local!(static ASKED: Cell<u8> = const { Cell::new(0) });

fn is_counted(_: &Authentication) -> bool {
    ASKED.replace(ASKED.get() + 1) == 0
}

#[rule("hasRole('CLERK') and @is_counted() and 3 < #doc.type", query)]
fn may_edit(doc: &Doc);

#[test]
fn a_part_that_cannot_matter_is_not_asked() {
    assert_eq!(
        (of("ana", &[], may_edit::condition), ASKED.get()),
        (Condition::None, 0)
    );
    let Condition::Compare(field, operator, value) = of("ana", &["CLERK"], may_edit::condition)
    else {
        panic!("one term is left");
    };
    assert_eq!(
        (field.path(), operator, value),
        ("type", Operator::Gt, Value::Integer(3))
    );
}

#[rule("!(#doc.type in {3, 1, 3} or #doc.extra == null)", query)]
fn is_unusual(doc: &Doc);

#[test]
fn negations_are_worked_in_and_lists_are_joined() {
    assert_eq!(
        shown(&of("ana", &[], is_unusual::condition)),
        "(type not in [Integer(1), Integer(3)] and a extra)"
    );
}

#[rule("#doc.owner != 'eva' and #doc.folder.owner != 'bob'", query)]
fn is_neithers(doc: &Doc);

#[test]
fn what_is_barred_in_one_field_is_not_joined_with_another_fields() {
    assert_eq!(
        shown(&of("ana", &[], is_neithers::condition)),
        "(owner not in [Text(..)] and folder.owner not in [Text(..)])"
    );
}

mod folders {
    #[secure_runtime::rule("#folder.owner == principal or hasRole('ADMIN')", query)]
    pub(super) fn keeps(folder: &super::Folder);
}

use folders::keeps as has_folder;

#[rule("@has_folder(#doc.folder) and @secure_tests::wrote(#author)", query)]
fn is_filed(doc: &Doc, author: &str);

#[test]
fn a_nested_rule_needs_its_row_to_be_there() {
    let filed = |roles, author| shown(&of("ana", roles, || is_filed::condition(author)));
    assert_eq!(filed(&[], "ana"), "folder.owner in [Text(..)]");
    assert_eq!(filed(&["ADMIN"], "ana"), "a folder");
    assert_eq!(filed(&["ADMIN"], "bob"), "None");
}

struct Borrowed<'a> {
    owner: &'a str,
}

#[rule("#doc.owner in #names", query)]
fn is_by(doc: &Borrowed<'_>, names: &[&str]);

#[rule("!@is_by(#doc, #names)", query)]
fn is_not_by(doc: &Borrowed<'_>, names: Vec<&str>);

#[test]
fn a_row_may_borrow_and_other_parameters_are_passed() {
    let not_by = |names| shown(&of("ana", &[], || is_not_by::condition(names)));
    assert_eq!(not_by(vec!["a", "b"]), "owner not in [Text(..), Text(..)]");
    assert_eq!(not_by(vec![]), "a owner");
}

#[test]
fn a_statement_says_once_where_the_condition_goes() {
    let condition = of("ana", &[], is_unusual::condition).table("d");
    let condition = condition.column(field!(Doc, r#type), "sort");
    let sql = |statement| Sql::new(statement, &condition, Dialect::Postgres);
    assert_eq!(
        sql("$10 < $2 AND {condition};").unwrap().text(),
        r#"$10 < $2 AND (("d"."sort" NOT IN ($11::bigint, $12::bigint)) AND ("d"."extra" IS NOT NULL))::boolean;"#
    );
    for statement in ["SELECT 1", "{condition} OR {condition}"] {
        assert_eq!(sql(statement), Err(Error::NoPlace));
    }
}

#[test]
fn a_mark_in_a_comment_or_in_quotes_is_no_place() {
    use Dialect::{MySql, Postgres, Sqlite};
    for (dialect, hidden) in [
        (Sqlite, "-- é {condition}\n"),
        (Sqlite, "/* /* {condition} */"),
        (Sqlite, "'\\' 'it''s {condition}'"),
        (Postgres, "/* /* */ {condition} */"),
        (
            Postgres,
            "$$ it's {condition} $$ $tag$ $$ {condition} $tag$",
        ),
        (Postgres, "E'\\' {condition}' \"{condition}\""),
        (MySql, "# {condition}\n"),
        (MySql, "'\\é\\' {condition}' `{condition}`"),
    ] {
        let sql = |statement: &str| Sql::new(statement, &Condition::None, dialect);
        assert_eq!(sql(hidden), Err(Error::NoPlace), "{hidden}");
        let placed = sql(&format!("{hidden} {{condition}}")).unwrap();
        assert!(placed.text().starts_with(&format!("{hidden} (1 = 0)")));
    }
}

#[test]
fn a_field_of_another_type_is_an_error() {
    let sql = |field| {
        let condition = of("ana", &[], may_read::condition).column_of(field, "f", "owner");
        Sql::new("{condition}", &condition, Dialect::Sqlite).map_err(|error| error.to_string())
    };
    assert!(
        sql(field!(Doc, owner))
            .unwrap()
            .text()
            .contains("`f`.`owner`")
    );
    assert!(
        sql(field!(Folder, owner))
            .unwrap_err()
            .contains("another type than the row")
    );
}

#[test]
fn a_mapping_of_a_field_that_the_condition_lacks_changes_nothing() {
    let condition = of("ana", &[], is_unusual::condition);
    let mapped = condition.clone().column(field!(Doc, owner), "by");
    assert_eq!(mapped.column(field!(Folder, owner), "by"), condition);
}

#[test]
fn debug_shows_no_text() {
    let condition = of("hunter2", &[], may_read::condition);
    let sql = Sql::new("{condition}", &condition, Dialect::MySql).unwrap();
    let printed = format!("{condition:?} {sql:?}");
    assert!(
        !printed.contains("hunter2") && !printed.contains("104"),
        "{printed}"
    );
}
