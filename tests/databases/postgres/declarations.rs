//! What needs no database.

use secure_postgres::__private::policies_of;
use secure_postgres::Policies;
use secure_query::Table;
use secure_runtime::__private::{
    Answer, NamedRule, Outcome, Outline, Pending, Site, answer, outline,
};
use secure_runtime::{Authentication, rule};

use crate::fixture::{declarations_in, policies, policies_in};

#[derive(Table)]
#[table(name = "share", read = is_for_another)]
struct Rival {
    who: i64,
}

#[rule("#share.who != principal.id", query)]
fn is_for_another(share: &Rival);

#[derive(Table)]
#[table(name = "share", read = says_the_same)]
struct Twin {
    #[table(column = "who")]
    user: i64,
}

#[rule("principal.id != #row.user", query)]
fn says_the_same(row: &Twin);

#[derive(Table)]
#[table(name = "share")]
struct Summary {}

#[derive(Table)]
#[table(name = "task", read = is_in_my_project)]
struct Nested {
    project: Rival,
}

#[rule("#task.project.who == principal.id", query)]
fn is_in_my_project(task: &Nested);

#[derive(Table)]
#[table(name = "task", read = asks_oddly)]
struct Odd {}

#[rule("@has_block(principal.id)", query)]
fn asks_oddly(task: &Odd);

/// What a rule that uses one which asks a table becomes, in a package that lacks secure-query.
enum Foreign {}

static SITE: Site = Site::NEW;

impl NamedRule for Foreign {
    const A_RULE_CANNOT_USE_ITSELF: Outline = outline(&SITE, true, &[]);

    type Decision = Pending;
}

fn has_block(_: &Authentication, _: &i64) -> Answer<Foreign> {
    answer(Outcome::UNKNOWN)
}

#[test]
fn the_migration_does_not_depend_on_the_order_of_registration() {
    let reversed = declarations_in(&["::model::"]).into_iter().rev().collect();
    assert_eq!(
        policies_of(reversed).sql().unwrap(),
        policies().sql().unwrap()
    );
}

#[test]
fn two_structs_can_describe_one_table_if_their_rules_agree() {
    assert_eq!(
        policies_in(&["Rival", "Twin", "Summary"]).sql().unwrap(),
        policies_in(&["Rival"]).sql().unwrap()
    );
}

#[test]
fn what_cannot_be_enforced_is_an_error_that_names_it() {
    for (policies, expected) in [
        (
            Policies::declared(),
            "`postgres::declarations::Twin` and `postgres::model::Share` give the table \"share\" different rules",
        ),
        (
            policies().open("doc"),
            "the table \"doc\" has rules, and is also given to `open`",
        ),
        (
            policies().elsewhere("block"),
            "a policy asks the table \"block\", which is given to `elsewhere`",
        ),
        (policies().open(""), "the name \"\" is empty"),
        (
            policies_in(&["Nested"]),
            "the field `project.who` of `postgres::declarations::Nested`, which has no column",
        ),
        (
            policies_in(&["Odd"]),
            "`@has_block(principal.id)` in the rule `asks_oddly` asks a table, and cannot be part of a policy",
        ),
    ] {
        let error = policies.sql().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
