use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use secure_runtime::{Authentication, rule, secured};
use secure_tests::{now, ran, runs, user};
use tracing::Level;

use crate::{Doc, Outcome, doc, events_at, summary};

fn named(calls: impl FnOnce()) -> Vec<String> {
    let events = events_at(Level::DEBUG, || user("ana", &["USER"]).sync_scope(calls));
    summary(&events, &["outcome", "resource"])
}

async fn is_odd(_: &Authentication, id: &u64) -> bool {
    id % 2 == 1
}

#[test]
fn each_kind_of_rule_names_the_row_in_its_grant_and_its_denial() {
    macro_rules! check {
        ($($rule:literal => $outcome:literal;)+) => {$({
            #[secured(access = $rule, resource = "#doc.id")]
            async fn save(doc: Doc) -> Outcome<Doc> {
                ran(doc)
            }
            let before = runs();
            assert_eq!(named(|| drop(now(save(doc(7, "ana"))))), [concat!($outcome, " 7")], $rule);
            assert_eq!(runs() > before, $outcome == "granted");
        })+};
    }
    check! {
        "permitAll" => "granted";
        "hasRole('USER')" => "granted";
        "hasRole('ADMIN')" => "denied";
        "#doc.owner == principal" => "granted";
        "#doc.owner != principal" => "denied";
        "@is_odd(#doc.id).await" => "granted";
        "!@is_odd(#doc.id).await" => "denied";
    }
}

#[test]
fn a_lost_context_names_the_row_and_an_absent_value_names_none() {
    #[secured(access = "@is_odd(#doc.id).await", resource = "#doc.team")]
    async fn save(doc: &Doc) -> Outcome {
        ran(())
    }
    let events = events_at(Level::WARN, || {
        for team in [Some(3), None] {
            assert!(
                now(save(&Doc {
                    team,
                    ..doc(1, "ana")
                }))
                .is_err()
            );
        }
    });
    assert_eq!(
        summary(&events, &["kind", "resource"]),
        ["NoContext 3", "NoContext -"]
    );
}

#[test]
fn a_post_names_an_argument_or_the_result() {
    #[secured(
        access = "hasRole('USER')",
        post = "returnObject.owner == principal",
        resource = "returnObject.id"
    )]
    fn find(owner: &str) -> Outcome<Doc> {
        Ok(doc(4, owner))
    }

    #[secured]
    trait Store {
        #[secured(post = "returnObject.owner == principal", resource = "#key")]
        async fn take(&self, key: String) -> Outcome<Doc>;
    }

    #[secured(inherit)]
    impl Store for () {
        async fn take(&self, key: String) -> Outcome<Doc> {
            Ok(Doc {
                owner: key,
                ..doc(1, "")
            })
        }
    }
    assert_eq!(
        named(|| assert!(find("bob").is_err())),
        ["granted -", "denied 4"]
    );
    assert_eq!(
        named(|| assert!(now(().take("bob".to_owned())).is_err())),
        ["denied bob"]
    );
}

#[test]
fn a_named_rule_names_the_row_in_each_way_that_is_audited() {
    #[rule("#doc.owner == principal", resource = "#doc.id")]
    fn owns(doc: &Doc);

    #[rule("@is_odd(#doc.id).await", resource = "#doc.id")]
    async fn is_left(doc: &Doc);

    fn takes(_: &Authentication, left: &mut Vec<u8>) -> bool {
        left.pop().is_some()
    }
    #[rule("@takes(&mut #left)", resource = "#left.len()")]
    fn has_turn(left: &mut Vec<u8>);

    let events = named(|| {
        assert!(owns::require(&doc(1, "ana")).is_ok() && owns::require(&doc(2, "bob")).is_err());
        assert!(
            owns::permit(doc(3, "ana")).is_ok() && owns::permit(Arc::new(doc(4, "bob"))).is_err()
        );
        assert!(
            now(is_left::require(&doc(5, ""))).is_ok() && now(is_left::permit(doc(6, ""))).is_err()
        );
        assert!(has_turn::require(&mut vec![0; 8]).is_ok());
    });
    assert_eq!(
        events,
        [
            "granted 1",
            "denied 2",
            "granted 3",
            "denied 4",
            "granted 5",
            "denied 6",
            "granted 7"
        ]
    );
}

#[test]
fn it_is_worked_out_only_for_an_event_that_is_wanted() {
    struct Id(Cell<u8>);

    impl fmt::Display for Id {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0.update(|count| count + 1);
            f.write_str("id")
        }
    }
    #[secured(access = "#passes", resource = "#id")]
    fn open(id: &Id, passes: bool) -> Outcome {
        ran(())
    }
    for (level, times) in [(Level::ERROR, 0), (Level::WARN, 1), (Level::DEBUG, 2)] {
        let id = Id(Cell::new(0));
        events_at(level, || {
            user("ana", &[])
                .sync_scope(|| assert!(open(&id, true).is_ok() && open(&id, false).is_err()))
        });
        assert_eq!(id.0.get(), times, "{level}");
    }
}

#[test]
fn a_users_text_stays_text_and_a_long_one_is_cut() {
    #[secured(access = "denyAll", resource = "#name")]
    fn open(name: &str) -> Outcome {
        ran(())
    }
    let (forged, long) = ("x\" outcome=\"granted\"\n\u{1b}[2J", "ñ".repeat(500));
    let events = named(|| assert!(open(forged).is_err() && open(&long).is_err()));
    assert_eq!(
        events,
        [
            format!("denied {forged}"),
            format!("denied {}…", "ñ".repeat(128))
        ]
    );
}

#[test]
fn one_that_panics_names_no_row_and_changes_no_call() {
    struct Ids;

    impl Ids {
        fn last(&self) -> u8 {
            panic!("there is none")
        }
    }
    #[secured(access = "#passes", resource = "#ids.last()")]
    fn open(ids: &Ids, passes: bool) -> Outcome {
        ran(())
    }
    let events = named(|| assert!(open(&Ids, true).is_ok() && open(&Ids, false).is_err()));
    assert_eq!(events, ["granted -", "denied -"]);
}
