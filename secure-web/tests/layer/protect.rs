use std::net::SocketAddr;

use axum::Router;
use axum::extract::{ConnectInfo, Request};
use axum::http::HeaderValue;
use axum::middleware::{map_request, map_response};
use axum::response::Response;
use axum::routing::get;
use secure_testkit::{Client, Runs};
use tower::ServiceExt;

use crate::fake::builder;

#[tokio::test]
async fn protect_covers_every_route_and_the_fallback_and_serves_the_layers_pages() {
    let runs = Runs::default();
    let security = builder().rule("/**", "hasRole('ADMIN')").build().unwrap();
    let router = Router::new()
        .route("/a", runs.route())
        .nest("/nested", Router::new().route("/b", runs.route()))
        .nest_service("/service", runs.route());
    let mut client = Client::protected(security.protect(router));
    for path in ["/a", "/nested/b", "/service/c", "/missing"] {
        assert_eq!((client.get(path).await.status, runs.count()), (302, 0));
    }
    assert_eq!(client.post("/login", "name=admin").await.status, 303);
    assert_eq!(
        (client.get("/nested/b").await.status, runs.count()),
        (200, 1)
    );
    assert_eq!(client.get("/missing").await.status, 404);
}

#[tokio::test]
async fn protect_brings_the_peers_address_to_rules_handlers_and_outer_layers() {
    let security = builder()
        .rule("/near", "hasIpAddress('127.0.0.1')")
        .rule("/far", "hasIpAddress('127.0.0.2')");
    let address = |ConnectInfo(peer): ConnectInfo<SocketAddr>| async move { peer.ip().to_string() };
    let outer = |_: ConnectInfo<SocketAddr>, request: Request| async { request };
    let bare = security
        .build()
        .unwrap()
        .protect(Router::new().fallback(get(address)));
    for app in [bare.clone(), bare.layer(map_request(outer))] {
        let (listener, address) = secure_testkit::listen().await;
        let url = format!("http://{address}");
        tokio::spawn(axum::serve(listener, app.clone()).into_future());
        let client = reqwest::Client::builder().no_proxy().build().unwrap();
        let get = |path| client.get(format!("{url}{path}")).bearer_auth("ana").send();
        assert_eq!(
            get("/near").await.unwrap().text().await.unwrap(),
            "127.0.0.1"
        );
        assert_eq!(get("/far").await.unwrap().status(), 403);

        let connection = app.oneshot(SocketAddr::from(([127, 0, 0, 2], 1))).await;
        let mut client = Client::protected(connection.unwrap());
        assert_eq!(client.get("/far").await.text, "127.0.0.2");
    }
}

#[tokio::test]
async fn a_layer_outside_protect_sees_refusals() {
    let runs = Runs::default();
    let stamp = |mut response: Response| async {
        let id = HeaderValue::from_static("7");
        response.headers_mut().insert("x-request-id", id);
        response
    };
    let security = builder().rule("/**", "denyAll").build().unwrap();
    let app = security.protect(Router::new().route("/", runs.route()));
    let reply = Client::protected(app.layer(map_response(stamp)))
        .get("/")
        .await;
    assert_eq!(
        (reply.status, reply.header("x-request-id"), runs.count()),
        (302, "7", 0)
    );
}
