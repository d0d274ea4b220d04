//! The layer in a program whose axum or tower-sessions is not the layer's.

use std::net::SocketAddr;

use axum::http::StatusCode;
use axum::routing::get;
use axum_07::extract::{ConnectInfo, Request};
use secure_mock::Mock;
use secure_runtime::Authentication;
use secure_testkit::{Client, Log, Runs};
use secure_web::SecurityLayer;
use tower::ServiceExt;

fn security() -> SecurityLayer {
    let ana = Authentication::builder("ana").roles(["ADMIN"]).build();
    SecurityLayer::builder()
        .wrapper(Mock::builder().user(ana).build().unwrap())
        .ignore("/static/**")
        .rule("/admin/**", "hasRole('ADMIN')")
        .rule("/office", "hasIpAddress('127.0.0.1')")
        .rule("/outside", "!hasIpAddress('127.0.0.1')")
        .rule("/**", "permitAll")
        .build()
        .unwrap()
}

/// The client's own router adds nothing to the request.
fn client(app: axum_07::Router) -> Client {
    client_from(None, app)
}

fn client_from(peer: Option<SocketAddr>, app: axum_07::Router) -> Client {
    let app = app.map_request(move |mut request: axum::extract::Request| {
        request.extensions_mut().clear();
        peer.map(|peer| request.extensions_mut().insert(peer));
        request
    });
    Client::new(axum::Router::new().fallback_service(app))
}

fn old(runs: &Runs) -> axum_07::Router {
    let route = || runs.route().map_request(|request: Request| request);
    axum_07::Router::new()
        .route_service("/users", route())
        .fallback_service(route())
}

#[tokio::test]
async fn under_a_nested_router_of_another_axum_each_request_is_refused_with_the_cause() {
    let (runs, log, outer) = (Runs::default(), Log::capture(), axum_07::Router::new);
    let own = || axum::Router::new().fallback_service(runs.route());
    let own_nested = axum::Router::new().nest("/users", own().layer(security()));
    let around = tower::Layer::layer(&security(), old(&runs));
    for app in [
        outer().nest("/admin", old(&runs).layer(security())),
        outer().nest_service("/admin", around),
        outer().nest_service("/admin", security().protect(own())),
        outer().nest_service("/admin", own().layer(security())),
        outer().nest_service("/admin", own_nested),
    ] {
        let peer = Some(SocketAddr::from(([127, 0, 0, 1], 1)));
        for (peer, path) in [
            (None, "/admin/users"),
            (peer, "/admin/users"),
            (peer, "/admin/users/7"),
        ] {
            let reply = client_from(peer, app.clone()).get(path).await;
            assert!(
                reply.status == 500 && reply.text.contains("outermost router"),
                "{reply:?}"
            );
        }
        client(app).get("/admin/static/a").await;
    }
    assert_eq!(runs.count(), 0);
    assert!(log.text().contains("nested router of another axum"));
}

#[tokio::test]
async fn on_the_outermost_router_of_another_axum_rules_see_the_whole_path() {
    let runs = Runs::default();
    let app = axum_07::Router::new().nest("/admin", old(&runs));
    let mut visitor = client(app.layer(security()));
    assert_eq!(
        (visitor.get("/admin/users").await.status, runs.count()),
        (302, 0)
    );
    let mut ana = visitor.cookie("udaMockUserName", "ana");
    assert_eq!(ana.get("/admin/users").await.text, "ran");
}

#[tokio::test]
async fn an_address_that_cannot_be_read_denies_until_it_is_handed_over() {
    let (runs, log) = (Runs::default(), Log::capture());
    let peer = axum_07::Extension(ConnectInfo(SocketAddr::from(([127, 0, 0, 1], 1))));
    let app = old(&runs).layer(security());
    for path in ["/office", "/outside"] {
        let reply = client(app.clone().layer(peer)).get(path).await;
        assert_eq!((reply.status, runs.count()), (302, 0));
    }
    assert!(log.text().contains("that the layer cannot read"));

    let hand_over = async |ConnectInfo(peer): ConnectInfo<SocketAddr>, mut request: Request| {
        request.extensions_mut().insert(peer);
        request
    };
    let app = app.layer(axum_07::middleware::map_request(hand_over));
    assert_eq!(client(app.layer(peer)).get("/office").await.text, "ran");
}

#[tokio::test]
async fn the_session_of_another_tower_sessions_is_named_as_the_cause() {
    let router = axum::Router::new()
        .route("/", get(async |_: tower_sessions_core_014::Session| "ran"))
        .route(
            "/own",
            get(async || (StatusCode::INTERNAL_SERVER_ERROR, "a".repeat(56))),
        );
    let mut client = Client::protected(security().protect(router));
    let reply = client.get("/").await;
    assert!(
        reply.status == 500 && reply.text.contains("Take a `secure_web::Session`"),
        "{reply:?}"
    );
    assert_eq!(client.get("/own").await.text, "a".repeat(56));
}
