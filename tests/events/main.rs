//! What the audit events say of rows and trials. This crate also shows that their code is lint-free.

#![deny(warnings)]

mod resources;
mod trials;
mod writer;

use std::sync::Mutex;

use secure_runtime::AccessDenied;
use secure_tests::Log;
use serde_json::Value;
use tracing::Level;

type Outcome<T = ()> = Result<T, AccessDenied>;

struct Doc {
    id: u64,
    owner: String,
    team: Option<u8>,
}

fn doc(id: u64, owner: &str) -> Doc {
    let (owner, team) = (owner.to_owned(), None);
    Doc { id, owner, team }
}

/// The tests take turns, since `tracing` keeps its level for the whole process.
static TURN: Mutex<()> = Mutex::new(());

/// The events of `calls`.
fn events_at(level: Level, calls: impl FnOnce()) -> Vec<Value> {
    let (_turn, log) = (TURN.lock(), Log::default());
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt()
        .json()
        .flatten_event(true)
        .with_max_level(level);
    tracing::subscriber::with_default(
        subscriber.with_writer(move || writer.clone()).finish(),
        calls,
    );
    let events = log
        .lines()
        .into_iter()
        .map(|line| serde_json::from_str(&line).unwrap());
    events.collect()
}

/// These `fields` of each event, with `-` for one that it lacks.
fn summary(events: &[Value], fields: &[&str]) -> Vec<String> {
    let of = |event: &Value| {
        Vec::from_iter(fields.iter().map(|it| event[it].as_str().unwrap_or("-"))).join(" ")
    };
    events.iter().map(of).collect()
}

#[test]
fn a_trial_is_no_rule_of_its_function() {
    let functions = secure_runtime::guarded_functions();
    let save = functions
        .iter()
        .find(|it| it.path().ends_with("trials::save"));
    assert!(
        save.unwrap()
            .rules()
            .iter()
            .map(|it| it.text())
            .eq(["hasRole('USER')"])
    );
    let problems = secure_runtime::verify().unwrap_err().to_string();
    assert!(
        problems.contains("only_tried` has no rule") && problems.contains("a `trial` is no rule")
    );
    assert_eq!(problems.matches("has no rule").count(), 1, "{problems}");
}
