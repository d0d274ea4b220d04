//! Agreement with Spring Security and AspectJ. `build.rs` turns the tables into code.

#![allow(
    dead_code,
    missing_docs,
    missing_debug_implementations,
    reason = "generated types"
)]

use secure_runtime::{AccessDenied, Authentication, Origin, Rule, SecurityContext, secured};
use secure_tests::{allows, ran};

include!(concat!(env!("OUT_DIR"), "/methods.rs"));

fn rows(table: &str) -> Vec<Vec<&str>> {
    let rows = table.lines().skip(1);
    rows.map(|row| row.split('\t').collect()).collect()
}

fn digits(answers: impl Iterator<Item = bool>) -> String {
    answers.map(|yes| if yes { '1' } else { '0' }).collect()
}

fn callers() -> Vec<SecurityContext> {
    let callers = rows(include_str!("callers.tsv")).into_iter().map(|row| {
        let who = match row[1] {
            "anonymous" => Authentication::anonymous(),
            login => Authentication::builder(row[0])
                .authorities(row[2].split(',').filter(|name| *name != "-"))
                .remembered(login == "remembered")
                .build(),
        };
        SecurityContext::new(who).with_client_ip(row[3].parse().unwrap())
    });
    callers.collect()
}

#[test]
fn parsed_rules_agree_with_spring() {
    let callers = callers();
    for row in rows(include_str!("rules.tsv")) {
        let rule = Rule::parse(row[1]).unwrap();
        assert_eq!(
            digits(callers.iter().map(|c| rule.allows(c))),
            row[0],
            "{}",
            row[1]
        );
    }
}

#[test]
fn attributes_agree_with_spring() {
    let functions = include!(concat!(env!("OUT_DIR"), "/rules.rs"));
    let (callers, rows) = (callers(), rows(include_str!("rules.tsv")));
    assert_eq!(functions.len(), rows.len());
    for (function, row) in functions.into_iter().zip(rows) {
        assert_eq!(
            digits(callers.iter().map(|c| allows(c, function))),
            row[0],
            "{}",
            row[1]
        );
    }
}

#[test]
fn pointcuts_agree_with_aspectj() {
    let listed = secure_runtime::guarded_functions();
    let methods: Vec<_> = (rows(include_str!("methods.tsv")).iter())
        .map(|row| row[..3].join("::"))
        .map(|path| listed.iter().find(|f| f.path() == path).unwrap())
        .collect();
    for row in rows(include_str!("pointcuts.tsv")) {
        let origin = Origin::Pointcut(row[1].to_owned());
        let matched = methods
            .iter()
            .map(|f| f.rules().iter().any(|rule| *rule.origin() == origin));
        assert_eq!(digits(matched), row[0], "{}", row[1]);
    }
}
