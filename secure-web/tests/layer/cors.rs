use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, Method};
use axum::middleware::map_request;
use secure_testkit::{Client, Log, Runs};
use secure_web::{SecurityLayer, Session};
use tower_http::cors::CorsLayer;

use crate::fake::builder;

const FRIEND: &str = "https://friend.example";

fn cors() -> CorsLayer {
    let cors = CorsLayer::new().allow_origin([HeaderValue::from_static(FRIEND)]);
    cors.allow_methods([Method::PUT]).allow_credentials(true)
}

fn security() -> SecurityLayer {
    let security = builder().cross_site_trusted_origin(FRIEND);
    security.rule("/**", "hasRole('EDITOR')").build().unwrap()
}

fn from(origin: &str, client: &Client) -> Client {
    client
        .clone()
        .header("origin", origin)
        .header("sec-fetch-mode", "cors")
}

fn asking(origin: &str, client: &Client) -> Client {
    from(origin, client).header("access-control-request-method", "PUT")
}

#[tokio::test]
async fn cors_works_outside_the_layer_and_inside_it() {
    let runs = Runs::default();
    let router = Router::new()
        .route("/", runs.route())
        .route("/{*any}", runs.route());
    for client in [
        Client::protected(security().protect(router.clone()).layer(cors())),
        Client::protected(security().protect(router.clone().layer(cors()))),
        Client::new(router.clone().layer(security()).layer(cors())),
        Client::new(router.clone().layer((security(), cors()))),
    ] {
        let before = runs.count();
        let reply = asking(FRIEND, &client).send("OPTIONS", "/a", "").await;
        assert_eq!(
            (reply.status, reply.header("access-control-allow-methods")),
            (200, "PUT")
        );
        let reply = asking("https://evil.example", &client)
            .send("OPTIONS", "/a", "")
            .await;
        assert_eq!(reply.header("access-control-allow-origin"), "");

        for (user, status, ran) in [("stranger", 401, 0), ("reader", 403, 0), ("editor", 200, 1)] {
            let reply = from(FRIEND, &client)
                .cookie("who", user)
                .send("PUT", "/a", "")
                .await;
            assert_eq!((reply.status, runs.count() - before), (status, ran));
            assert_eq!(reply.all("access-control-allow-origin"), [FRIEND]);
            assert_eq!(reply.all("access-control-allow-credentials"), ["true"]);
        }
        let reply = from(FRIEND, &client).post("/logout", "").await;
        assert_eq!(reply.all("access-control-allow-origin"), [FRIEND]);
    }
}

#[tokio::test]
async fn what_looks_like_a_preflight_reaches_no_handler() {
    let (log, runs) = (Log::capture(), Runs::default());
    let routes = Router::new()
        .route("/", runs.route())
        .route("/{*any}", runs.route());
    let fallback = Router::new().fallback_service(runs.route());
    for client in [
        Client::protected(security().protect(routes.clone())),
        Client::protected(security().protect(fallback.clone())),
        Client::protected(security().protect(Router::new().fallback(runs.route()))),
        Client::protected(security().protect(routes.clone().merge(fallback.clone()))),
        Client::protected(security().protect(Router::new().nest("/a", fallback))),
        Client::new(routes.layer(security())),
    ] {
        for path in ["/", "/a", "/a/b"] {
            let reply = asking(FRIEND, &client).send("OPTIONS", path, "").await;
            assert_eq!((reply.status, runs.count()), (401, 0));
        }
    }
    assert!(
        log.text()
            .contains("`security.protect(router).layer(cors)`")
    );
}

#[tokio::test]
async fn half_a_preflight_is_refused_like_any_request() {
    let runs = Runs::default();
    let router = Router::new().route("/a", runs.route()).layer(cors());
    let client = Client::protected(security().protect(router));
    for (mut client, method) in [
        (asking(FRIEND, &client), "GET"),
        (from(FRIEND, &client), "OPTIONS"),
    ] {
        let reply = client.send(method, "/a", "").await;
        assert_eq!((reply.status, runs.count()), (401, 0), "{method}");
    }
}

#[tokio::test]
async fn cors_on_some_routes_shows_no_users_page_to_another_site() {
    let runs = Runs::default();
    let public = Router::new()
        .route("/public", runs.route())
        .layer(CorsLayer::very_permissive());
    let router = Router::new().route("/private", runs.route()).merge(public);
    let client = Client::protected(security().protect(router)).cookie("who", "reader");
    for (method, path) in [("GET", "/logout"), ("GET", "/private"), ("PUT", "/private")] {
        let reply = from("https://evil.example", &client)
            .send(method, path, "")
            .await;
        assert_eq!(
            (reply.header("access-control-allow-origin"), runs.count()),
            ("", 0)
        );
    }
}

#[tokio::test]
async fn middleware_that_counts_on_a_session_does_not_spoil_a_login_from_a_friend() {
    async fn demand(request: Request) -> Request {
        assert!(request.extensions().get::<Session>().is_some());
        request
    }
    let client = Client::protected(security().protect(Router::new().layer(map_request(demand))));
    let reply = from(FRIEND, &client).post("/login", "name=editor").await;
    assert!(reply.status == 303 && !reply.header("set-cookie").is_empty());
}
