//! Predicates that work in the function's own transaction, and their other shapes.

use std::cell::Cell;
use std::fmt::Debug;
use std::sync::LazyLock;

use async_trait::async_trait;
use secure_runtime::{AccessDenied, Authentication, secured};
use secure_tests::{allows, now, ran};

use crate::model::{Outcome, UserId, member};

/// It is `Send` and not `Sync`, as many connections are.
#[derive(Default)]
struct Connection {
    queries: Cell<u8>,
}

async fn owns(
    _: &Authentication,
    connection: &mut Connection,
    user: &UserId,
    id: &u8,
) -> Result<bool, AccessDenied> {
    *connection.queries.get_mut() += 1;
    tokio::task::yield_now().await;
    Ok(user.0 == *id)
}

#[secured(access = "@owns(&mut #tx, principal.id, #id).await")]
async fn borrowed(tx: &mut Connection, id: u8) -> Result<u8, AccessDenied> {
    ran(tx.queries.get())
}

#[secured(
    access = "@owns(&mut #tx, principal.id, 9).await or @owns(&mut #tx, principal.id, #id).await"
)]
async fn owned(tx: Box<Connection>, id: u8) -> Result<u8, AccessDenied> {
    ran(tx.queries.get())
}

#[derive(Default)]
struct Store {
    connection: Connection,
}

#[async_trait]
trait Editing {
    async fn edit(&mut self, other: Connection, id: u8) -> Result<u8, AccessDenied>;
}

#[async_trait]
impl Editing for Store {
    #[secured(
        access = "@owns(&mut #self.connection, principal.id, #id).await",
        post = "@owns(&mut #other, principal.id, returnObject).await"
    )]
    async fn edit(&mut self, other: Connection, id: u8) -> Result<u8, AccessDenied> {
        ran(self.connection.queries.get())
    }
}

fn sent<F: std::future::Future + Send>(future: F) -> F::Output {
    now(future)
}

#[test]
fn the_body_goes_on_in_the_transaction_that_the_check_used() {
    member().sync_scope(|| {
        assert_eq!(sent(borrowed(&mut Connection::default(), 1)), Ok(1));
        assert_eq!(sent(owned(Box::default(), 1)), Ok(2));
        assert_eq!(sent(Store::default().edit(Connection::default(), 1)), Ok(1));
    });
    assert!(!allows(&member(), || sent(borrowed(
        &mut Connection::default(),
        2
    ))));
    assert!(!allows(&member(), || sent(owned(Box::default(), 2))));
    assert!(!allows(&member(), || sent(
        Store::default().edit(Connection::default(), 2)
    )));
}

#[test]
fn a_predicate_may_be_generic_take_a_trait_object_or_be_a_static() {
    type Check = Box<dyn Fn(&Authentication, &u8) -> bool + Send + Sync>;
    static IS_SMALL: LazyLock<Check> = LazyLock::new(|| Box::new(|_, id| *id < 5));

    fn is_named(who: &dyn Debug, name: impl ToString) -> bool {
        format!("{who:?}").contains(&name.to_string())
    }
    fn counts(_: &Authentication, calls: &mut Vec<u8>) -> bool {
        calls.push(0);
        calls.len() == 1
    }
    #[secured(access = "@IS_SMALL(#id) and @is_named(#name) and @counts(&mut #calls)")]
    fn open(id: u8, name: &str, calls: Vec<u8>) -> Outcome {
        ran(())
    }
    assert!(allows(&member(), || open(1, "ana", vec![])));
    for (id, name, calls) in [(5, "ana", vec![]), (1, "bob", vec![]), (1, "ana", vec![0])] {
        assert!(!allows(&member(), || open(id, name, calls)));
    }
}
