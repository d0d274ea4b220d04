use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use axum::Router;
use axum::body::Body;
use axum::extract::ws::{WebSocket, WebSocketUpgrade};
use axum::extract::{Extension, Request};
use axum::middleware::{Next, from_fn};
use axum::response::Response;
use axum::routing::get;
use futures_util::{SinkExt, StreamExt};
use secure_runtime::{AccessDenied, propagate_callback, secured};
use secure_tests::{allows, ran, runs, user};
use serde_json::Value;
use tower::ServiceExt;

#[secured(access = "hasRole('ADMIN')")]
mod admin {
    use super::*;

    #[secured(access = "permitAll")]
    pub fn router() -> Router {
        Router::new().route("/purge", get(purge))
    }

    async fn purge() -> Result<(), AccessDenied> {
        ran(())
    }
}

#[secured(post = "returnObject == '/path'")]
async fn path(request: Request) -> Result<String, AccessDenied> {
    let path = request.uri().path().to_owned();
    tokio::task::yield_now().await;
    Ok(path)
}

#[secured(access = "#ticket != null")]
async fn enter(ticket: Extension<Option<u8>>) -> Result<(), AccessDenied> {
    ran(())
}

static SECRETS: AtomicUsize = AtomicUsize::new(0);

#[secured(access = "hasRole('ADMIN')")]
fn secret() -> Result<&'static str, AccessDenied> {
    SECRETS.fetch_add(1, Relaxed);
    Ok("secret")
}

async fn talk(mut socket: WebSocket) {
    while matches!(socket.recv().await, Some(Ok(_)))
        && socket
            .send(secret().unwrap_or("denied").into())
            .await
            .is_ok()
    {}
}

/// The query is the caller's role.
async fn identify(request: Request, next: Next) -> Response {
    let caller = user("u", &Vec::from_iter(request.uri().query()));
    caller.scope(next.run(request)).await
}

fn app() -> Router {
    admin::router()
        .route("/path", get(path))
        .route("/other", get(path))
        .route("/without", get(enter).layer(Extension(None::<u8>)))
        .route("/with", get(enter).layer(Extension(Some(1_u8))))
        .route(
            "/bound",
            get(async |ws: WebSocketUpgrade| ws.on_upgrade(propagate_callback(talk))),
        )
        .route(
            "/lost",
            get(async |ws: WebSocketUpgrade| ws.on_upgrade(talk)),
        )
        .layer(from_fn(identify))
}

/// The status, and how many bodies ran.
async fn visit(uri: &str) -> (u16, usize) {
    let (request, before) = (Request::get(uri).body(Body::empty()).unwrap(), runs());
    (
        app().oneshot(request).await.unwrap().status().as_u16(),
        runs() - before,
    )
}

#[tokio::test]
async fn a_private_handler_has_its_blocks_rule() {
    assert_eq!(
        [visit("/purge").await, visit("/purge?ADMIN").await],
        [(403, 0), (200, 1)]
    );
}

#[tokio::test]
async fn an_empty_extension_is_null() {
    assert_eq!(
        [visit("/without").await, visit("/with").await],
        [(403, 0), (200, 1)]
    );
}

#[test]
fn a_json_null_is_null() {
    #[secured(access = "#body != null")]
    fn store(body: &Value) -> Result<(), AccessDenied> {
        ran(())
    }
    let passes = |body: Value| allows(&user("u", &[]), || store(&body));
    assert!(!passes(Value::Null) && passes("text".into()));
}

#[tokio::test]
async fn a_handler_with_post_can_take_the_request() {
    assert_eq!(
        [visit("/other").await.0, visit("/path").await.0],
        [403, 200]
    );
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn each_of_many_sockets_keeps_its_own_caller_if_it_is_bound() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(axum::serve(listener, app()).into_future());
    let kinds = [
        ("bound?ADMIN", "secret"),
        ("bound?USER", "denied"),
        ("lost?ADMIN", "denied"),
    ];
    let clients = kinds.into_iter().cycle().take(30).map(|(path, expected)| {
        tokio::spawn(async move {
            let (mut socket, _) =
                tokio_tungstenite::connect_async(format!("ws://{address}/{path}"))
                    .await
                    .unwrap();
            for _ in 0..20 {
                socket.send("?".into()).await.unwrap();
                assert_eq!(socket.next().await.unwrap().unwrap(), expected.into());
            }
        })
    });
    for client in Vec::from_iter(clients) {
        client.await.unwrap();
    }
    assert_eq!(SECRETS.load(Relaxed), 200);
}
