use std::convert::Infallible;

use axum::Router;
use axum::body::Body;
use axum::routing::get;
use futures_util::{StreamExt, stream};
use secure_runtime::SecurityContext;
use secure_testkit::{App, Client};
use secure_web::Caller;
use tokio::task::{JoinSet, yield_now};

use crate::fake::{Fake, as_user, builder};

fn name() -> String {
    SecurityContext::current()
        .unwrap()
        .authentication()
        .name()
        .to_owned()
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn under_load_each_handler_and_each_streamed_chunk_has_its_own_caller() {
    let handler = || async {
        yield_now().await;
        let later = stream::iter(0..3).then(|_| async {
            yield_now().await;
            name()
        });
        Body::from_stream(stream::iter([name()]).chain(later).map(Ok::<_, Infallible>))
    };
    let layer = Fake::default()
        .cached()
        .max_logins(50)
        .rule("/**", "isAuthenticated()");
    let router = Router::new()
        .route("/", get(handler))
        .layer(layer.build().unwrap());
    let mut users = JoinSet::new();
    for n in 0..500 {
        let mut client = Client::new(router.clone()).cookie("who", &format!("user{n}."));
        users.spawn(async move {
            for _ in 0..10 {
                assert_eq!(client.get("/").await.text, format!("user{n}.").repeat(4));
            }
        });
    }
    assert_eq!(users.join_all().await.len(), 500);
}

#[tokio::test]
async fn the_serialised_caller_has_no_session_ids() {
    let me = as_user(&App::new(builder()), "reader~hush").me().await;
    assert_eq!(me["authorities"], serde_json::json!(["ROLE_READER"]));
    assert!(!me.to_string().contains("hush"));
}

#[tokio::test]
async fn outside_the_layer_the_extractor_refuses() {
    let router = Router::new().route("/", get(|_: Caller| async { "ran" }));
    let reply = Client::new(router).get("/").await;
    assert_eq!((reply.status, &*reply.text), (403, "access denied"));
}
