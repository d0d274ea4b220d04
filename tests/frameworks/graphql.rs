use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use async_graphql::dataloader::{DataLoader, Loader};
use async_graphql::{
    Context, EmptyMutation, EmptySubscription, MergedObject, Object, Request, Result, Schema,
};
use secure_runtime::{AccessDenied, secured};
use secure_tests::{ran, runs, user};

#[derive(Default)]
struct Above;

#[secured(access = "hasRole('ADMIN')")]
#[Object]
impl Above {
    async fn above(&self) -> Result<u8> {
        Ok(ran(self.helper())?)
    }

    #[graphql(skip)]
    fn helper(&self) -> u8 {
        1
    }
}

#[derive(Default)]
struct Below;

#[Object]
#[secured(access = "hasRole('ADMIN')")]
impl Below {
    async fn below(&self, n: u8) -> Result<u8> {
        Ok(ran(n)?)
    }
}

#[secured(access = "hasRole('ADMIN')")]
mod inside {
    use super::{Object, Result, ran};

    #[derive(Default)]
    pub struct Inside;

    #[Object]
    impl Inside {
        async fn inside(&self) -> Result<u8> {
            Ok(ran(1)?)
        }
    }
}

struct Salaries(Arc<AtomicUsize>);

#[secured(access = "hasRole('ADMIN')")]
impl Loader<u8> for Salaries {
    type Value = u8;
    type Error = AccessDenied;

    async fn load(&self, keys: &[u8]) -> Result<HashMap<u8, u8>, AccessDenied> {
        self.0.fetch_add(1, Relaxed);
        Ok(keys.iter().map(|key| (*key, 90)).collect())
    }
}

#[derive(Default)]
struct Staff;

#[Object]
impl Staff {
    async fn salary(&self, context: &Context<'_>) -> Result<Option<u8>> {
        Ok(context.data::<DataLoader<Salaries>>()?.load_one(1).await?)
    }
}

#[derive(Default, MergedObject)]
struct Query(Above, Below, inside::Inside, Staff);

fn schema() -> Schema<Query, EmptyMutation, EmptySubscription> {
    Schema::new(Query::default(), EmptyMutation, EmptySubscription)
}

#[tokio::test]
async fn private_resolvers_are_guarded_whichever_attribute_comes_first() {
    for query in ["{ above }", "{ below(n: 1) }", "{ inside }"] {
        for (roles, ran) in [(&[][..], 0), (&["ADMIN"], 1)] {
            let before = runs();
            let response = user("u", roles).scope(schema().execute(query)).await;
            assert_eq!(
                (response.is_ok(), runs() - before),
                (ran == 1, ran),
                "{query}"
            );
        }
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn a_loader_for_each_request_runs_as_its_own_caller() {
    let (schema, loads) = (schema(), Arc::new(AtomicUsize::new(0)));
    let requests = (0..400).map(|index| {
        let (schema, is_admin) = (schema.clone(), index % 2 == 0);
        let loader = DataLoader::new(Salaries(loads.clone()), secure_runtime::spawn);
        let request = Request::new("{ salary }").data(loader);
        let caller = user("u", if is_admin { &["ADMIN"] } else { &[] });
        tokio::spawn(
            caller
                .scope(async move { assert_eq!(schema.execute(request).await.is_ok(), is_admin) }),
        )
    });
    for request in Vec::from_iter(requests) {
        request.await.unwrap();
    }
    assert_eq!(loads.load(Relaxed), 200);
}
