//! Each way to write a `#[secured]` trait's async method.

use std::rc::Rc;
use std::sync::Arc;

use async_trait::async_trait;
use futures_util::future::BoxFuture;
use futures_util::{Stream, StreamExt, stream};
use secure_runtime::{AccessDenied, Authentication, secured};
use secure_tests::{allows, now, ran};

use crate::model::{Doc, Outcome, UserId, doc, member};

struct Db;

async fn is_small(_: &Authentication, id: &u8) -> bool {
    *id < 10
}

/// The future is made outside the scope, so only a check at its first poll lets it through.
#[track_caller]
fn assert_guarded<F: Future<Output = Outcome> + Send>(call: impl Fn(u8) -> F) {
    let [own, other] = [call(1), call(50)];
    assert!(allows(&member(), || now(own)) && !allows(&member(), || now(other)));
}

macro_rules! in_both_orders {
    ($($module:ident #[$first:meta] #[$second:meta], #[$third:meta] #[$fourth:meta];)+) => {$(
        mod $module {
            use super::*;

            #[$first]
            #[$second]
            trait Repo<T> {
                type Key;

                #[secured(access = "@is_small(#id).await")]
                async fn find(&self, id: u8, key: &Self::Key) -> Outcome;
                #[secured(access = "#id < 10")]
                async fn save(&mut self, id: u8, row: T) -> Outcome;
                #[secured(access = "#id < 10")]
                async fn share(self: Arc<Self>, id: u8) -> Outcome {
                    ran(id).map(drop)
                }
                #[secured(post = "returnObject.owner == principal.id and #id > 0")]
                async fn load(&self, id: u8) -> Result<Doc, AccessDenied>;
                #[secured(access = "#id < 10")]
                async fn connect(id: u8) -> Outcome
                where
                    Self: Sized;
            }

            #[$third]
            #[$fourth]
            impl Repo<String> for Db {
                type Key = u8;

                async fn find(&self, _: u8, _: &u8) -> Outcome {
                    ran(())
                }

                #[secured(access = "#text != ''")]
                async fn save(&mut self, _: u8, text: String) -> Outcome {
                    ran(text).map(drop)
                }

                async fn load(&self, owner: u8) -> Result<Doc, AccessDenied> {
                    Ok(doc(owner))
                }

                async fn connect(_: u8) -> Outcome {
                    ran(())
                }
            }

            #[test]
            fn async_trait_is_guarded_through_dyn() {
                let repo: Arc<dyn Repo<String, Key = u8>> = Arc::new(Db);
                assert_guarded(|id| repo.find(id, &0));
                assert_guarded(|id| repo.clone().share(id));
                assert_guarded(|id| async move { Db.save(id, "a".to_owned()).await });
                assert_guarded(Db::connect);
                assert!(!allows(&member(), || now(Db.save(1, String::new()))));
                let load = |id| now(member().scope(repo.load(id)));
                assert!(load(1).is_ok() && load(2).is_err());
            }
        }
    )+};
}

in_both_orders! {
    above #[secured] #[async_trait], #[secured(inherit)] #[async_trait];
    below #[async_trait] #[secured], #[async_trait] #[secured(inherit)];
    mixed #[secured] #[async_trait], #[async_trait] #[secured(inherit)];
}

#[secured(access = "#id < 10")]
trait Native {
    async fn native(&self, id: u8) -> Outcome;
    fn opaque(&self, id: u8) -> impl Future<Output = Outcome> + Send;
    fn boxed(&self, id: u8) -> BoxFuture<'_, Outcome>;
    #[secured(post_filter = "filterObject.owner == #owner")]
    async fn feed(&self, id: u8, owner: UserId) -> Result<impl Stream<Item = Doc>, AccessDenied>;
}

#[secured(inherit)]
impl Native for Db {
    async fn native(&self, _: u8) -> Outcome {
        ran(())
    }

    async fn opaque(&self, _: u8) -> Outcome {
        ran(())
    }

    /// It does its work before it is polled, and that is still after the check.
    fn boxed(&self, _: u8) -> BoxFuture<'_, Outcome> {
        Box::pin(std::future::ready(ran(())))
    }

    async fn feed(&self, _: u8, _: UserId) -> Result<impl Stream<Item = Doc>, AccessDenied> {
        Ok(stream::iter([doc(1), doc(2)]))
    }
}

#[test]
fn a_future_is_guarded_however_it_is_spelled() {
    assert_guarded(|id| Db.native(id));
    assert_guarded(|id| Db.opaque(id));
    assert_guarded(|id| Db.boxed(id));
    let feed = now(member().scope(Db.feed(1, UserId(2)))).unwrap();
    assert_eq!(now(feed.count()), 1);
}

#[secured(access = "#id < 10")]
#[async_trait(?Send)]
trait Local {
    async fn touch(&self, id: u8) -> Outcome;
}

#[secured(inherit)]
#[async_trait(?Send)]
impl Local for Rc<u8> {
    async fn touch(&self, _: u8) -> Outcome {
        ran(())
    }
}

#[test]
fn a_trait_that_is_not_send_stays_so() {
    let touch = |id| allows(&member(), || now(Rc::new(0).touch(id)));
    assert!(touch(1) && !touch(50));
}
