//! What `--fix` writes guards each handler, in each framework.

use actix_web::test::{TestRequest, call_service, init_service};
use async_graphql::{EmptyMutation, Schema};
use fixture_services::on_tonic::{Orders, Server};
use fixture_services::{on_actix, on_axum, on_graphql, on_rocket, runs};
use futures_util::StreamExt;
use secure_runtime::{Authentication, SecurityContext};
use tower::ServiceExt;

const ROUTES: [(&str, &str); 7] = [
    ("GET", "/orders"),
    ("POST", "/orders"),
    ("DELETE", "/orders/1"),
    ("PUT", "/orders"),
    ("GET", "/orders/1"),
    ("PATCH", "/orders/1"),
    ("GET", "/missing"),
];

/// `succeeds` runs its body for an administrator, and fails with no run for anybody else.
async fn assert_guarded(name: &str, succeeds: impl AsyncFn() -> bool) {
    for (role, expected) in [("ADMIN", (true, 1)), ("USER", (false, 0))] {
        let context = SecurityContext::new(Authentication::builder("u").roles([role]).build());
        assert_eq!(
            (context.scope(succeeds()).await, runs()),
            expected,
            "{name}"
        );
    }
}

#[test]
fn the_running_program_finds_a_rule_for_each() {
    secure_runtime::verify_strict().unwrap();
}

#[tokio::test]
async fn axums_handlers_are_guarded() {
    for (method, path) in ROUTES {
        assert_guarded(path, async || {
            let request = axum::http::Request::builder().method(method).uri(path);
            let response = on_axum::router().oneshot(request.body(String::new()).unwrap());
            response.await.unwrap().status().is_success()
        })
        .await;
    }
}

#[actix_web::test]
async fn actix_webs_handlers_are_guarded() {
    let app = init_service(actix_web::App::new().configure(on_actix::configure)).await;
    for (method, path) in &ROUTES[..4] {
        assert_guarded(path, async || {
            let request = TestRequest::with_uri(path).method(method.parse().unwrap());
            call_service(&app, request.to_request())
                .await
                .status()
                .is_success()
        })
        .await;
    }
}

#[tokio::test]
async fn rockets_handlers_are_guarded() {
    let quiet = rocket::Config::figment().merge(("log_level", "off"));
    let app = rocket::custom(quiet).mount("/", on_rocket::all());
    let client = rocket::local::asynchronous::Client::untracked(app)
        .await
        .unwrap();
    for (method, path) in &ROUTES[..3] {
        assert_guarded(path, async || {
            let response = client.req(method.parse().unwrap(), *path).dispatch().await;
            response.status().class().is_success()
        })
        .await;
    }
}

#[tokio::test]
async fn tonics_methods_are_guarded() {
    assert_guarded("list", async || {
        Server.list(tonic::Request::new(())).await.is_ok()
    })
    .await;
    assert_guarded("remove", async || {
        Server.remove(tonic::Request::new(1)).await.is_ok()
    })
    .await;
}

#[tokio::test]
async fn async_graphqls_resolvers_are_guarded() {
    let schema = Schema::new(on_graphql::Query, EmptyMutation, on_graphql::Updates);
    for query in [
        "{ orders }",
        "{ total }",
        "{ shop { takings } }",
        "subscription { sales }",
    ] {
        assert_guarded(query, async || {
            schema.execute_stream(query).next().await.unwrap().is_ok()
        })
        .await;
    }
}
