//! `may_call!`.

use async_trait::async_trait;
use secure_runtime::{Authentication, may_call, rule, secured};
use secure_tests::{anonymous, ran, runs, user};

use crate::model::{Doc, Outcome, Rank, Role, ana, member};

#[rule("hasRole(Role::Editor) and #doc.owner == principal.id")]
fn may_publish(doc: &Doc);

fn is_never_asked(_: &Authentication) -> bool {
    panic!("a predicate was asked")
}

#[test]
fn it_is_false_where_no_arguments_would_help() {
    let callers = [
        anonymous(),
        user("no principal", &["ADMIN"]),
        member(),
        ana(Rank::Admin, &[Role::Editor]),
    ];
    macro_rules! prospects {
        ($($name:ident: $key:ident = $rule:literal => $expected:expr;)+) => {$({
            #[secured($key = $rule)]
            fn $name(_doc: &Doc) -> Outcome {
                ran(())
            }
            let asked = callers.clone().map(|context| u8::from(context.sync_scope(|| may_call!($name))));
            assert_eq!(asked, $expected, $rule);
            assert_eq!(may_call!($name), $rule == "permitAll", "with no context");
        })+};
    }
    prospects! {
        open: access = "permitAll" => [1, 1, 1, 1];
        role: access = "hasRole(Role::Editor)" => [0, 1, 0, 1];
        rank: access = "principal.rank >= Rank::Admin" => [0, 0, 0, 1];
        owner: access = "#_doc.owner == principal.id" => [0, 0, 1, 1];
        name: access = "#_doc.state == principal" => [0, 1, 1, 1];
        negated_rank: access = "#_doc.state == 'open' and !(principal.rank >= Rank::Admin)" => [0, 0, 1, 0];
        named: access = "@may_publish(#_doc)" => [0, 0, 0, 1];
        negated_named: access = "isAuthenticated() and !@may_publish(#_doc)" => [0, 0, 1, 1];
        predicate: access = "hasRole('READER') and @is_never_asked()" => [0, 1, 0, 1];
        later: post = "hasRole('READER') and #_doc.state == 'open'" => [0, 1, 0, 1];
    }
    assert_eq!(runs(), 0);
}

struct Orders;
struct Shelf<T>(T);

#[async_trait]
trait Store {
    async fn add(&self) -> Outcome;

    #[secured(access = "hasRole('ADMIN')")]
    fn clear(&self) -> Outcome {
        ran(())
    }
}

#[secured(access = "hasRole('ADMIN')")]
impl Orders {
    pub async fn remove(&self) -> Outcome {
        ran(())
    }

    pub fn find<T>(_: T) -> Outcome {
        ran(())
    }
}

impl Orders {
    fn shows_button() -> bool {
        may_call!(Self::remove)
    }
}

mod elsewhere {
    use super::{Orders, Outcome, Shelf, Store, async_trait, ran, secured};

    #[async_trait]
    impl Store for Orders {
        #[secured(access = "hasRole('ADMIN')")]
        async fn add(&self) -> Outcome {
            ran(())
        }
    }

    #[secured(access = "hasRole('ADMIN')")]
    impl<T> Shelf<T> {
        pub fn count() -> Outcome {
            ran(())
        }
    }

    #[secured(access = "hasRole('ADMIN')")]
    impl Shelf<u8> {
        pub fn take() -> Outcome {
            ran(())
        }
    }

    #[secured(access = "permitAll")]
    impl Shelf<u16> {
        pub fn take() {}
    }
}

#[test]
fn it_finds_methods_of_every_kind() {
    let asked = || {
        [
            may_call!(Orders::remove),
            Orders::shows_button(),
            may_call!(Orders::find::<u8>),
            may_call!(Orders::add),
            may_call!(<Orders as Store>::clear),
            may_call!(Shelf::<Vec<u8>>::count),
            may_call!(Shelf::<u8>::take),
        ]
    };
    assert_eq!(user("ana", &["ADMIN"]).sync_scope(asked), [true; 7]);
    assert_eq!(member().sync_scope(asked), [false; 7]);
    assert!(may_call!(Shelf::<u16>::take));
}
