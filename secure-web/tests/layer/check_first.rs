//! The manual's ways to refuse a caller before their body is judged.

use axum::extract::Request;
use axum::extract::rejection::JsonRejection;
use axum::middleware::map_request;
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use axum::{Json, Router};
use secure_runtime::{AccessDenied, secured};
use secure_testkit::Client;

use crate::fake::builder;

#[secured(access = "hasRole('EDITOR')")]
async fn add(order: Result<Json<u32>, JsonRejection>) -> Result<Response, AccessDenied> {
    Ok(order.into_response())
}

#[secured(access = "hasRole('EDITOR')")]
async fn editors_only(request: Request) -> Result<Request, AccessDenied> {
    Ok(request)
}

#[tokio::test]
async fn a_caller_with_no_rights_is_refused_whatever_their_body() {
    let echo = |order: Json<u32>| async move { order };
    let router = Router::new()
        .route("/argument", post(add))
        .route("/layer", post(echo).route_layer(map_request(editors_only)));
    let security = builder().rule("/**", "permitAll").build().unwrap();
    let client =
        Client::protected(security.protect(router)).header("content-type", "application/json");
    for path in ["/argument", "/layer"] {
        for (user, body, status) in [
            ("stranger", "{}", 401),
            ("reader", "{}", 403),
            ("reader", "7", 403),
            ("editor", "{}", 422),
            ("editor", "7", 200),
        ] {
            let reply = client.clone().cookie("who", user).post(path, body).await;
            assert_eq!(
                (reply.status, reply.text == "7"),
                (status, status == 200),
                "{path}"
            );
        }
    }
}
