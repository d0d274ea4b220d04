use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::Router;
use axum::http::StatusCode;
use axum::routing::get;
use futures_util::stream::{self, BoxStream, StreamExt};
use secure_runtime::secured;
use secure_testkit::Client;
use secure_web::wrapper::async_trait;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Endpoint, Server};
use tonic::{Code, Request, Response, Status};
use tonic_health::pb::health_client::HealthClient;
use tonic_health::pb::health_server::{Health, HealthServer};
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse};

use crate::fake::{Fake, builder};

#[tokio::test]
async fn under_a_nested_router_rules_see_the_full_path() {
    let layer = builder()
        .rule("/admin/**", "hasRole('ADMIN')")
        .rule("/**", "permitAll");
    let inner = Router::new()
        .route("/users", get(|| async { "ran" }))
        .layer(layer.build().unwrap());
    let client = Client::new(Router::new().nest("/admin", inner));
    assert_eq!(
        client.clone().get("/admin/users").await.redirect(),
        (302, "/login?return_to=%2Fadmin%2Fusers")
    );
    assert_eq!(
        client.cookie("who", "admin").get("/admin/users").await.text,
        "ran"
    );
}

#[tokio::test]
async fn a_handler_whose_error_is_a_status_can_be_guarded() {
    static RUNS: AtomicUsize = AtomicUsize::new(0);

    #[secured(access = "hasRole('ADMIN')")]
    async fn handler() -> Result<(), StatusCode> {
        RUNS.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    let layer = builder().rule("/**", "permitAll").build().unwrap();
    let client = Client::new(Router::new().route("/", get(handler)).layer(layer));
    for (user, status, runs) in [("stranger", 401, 0), ("reader", 403, 0), ("admin", 200, 1)] {
        let reply = client.clone().cookie("who", user).get("/").await;
        assert_eq!((reply.status, RUNS.load(Ordering::Relaxed)), (status, runs));
    }
}

struct Probe(Arc<AtomicUsize>);

#[secured(access = "hasRole('READER') and hasIpAddress('127.0.0.1')")]
fn reading() -> Result<HealthCheckResponse, Status> {
    Ok(HealthCheckResponse::default())
}

#[async_trait]
impl Health for Probe {
    type WatchStream = BoxStream<'static, Result<HealthCheckResponse, Status>>;

    #[secured(access = "hasRole('READER')")]
    async fn check(
        &self,
        _: Request<HealthCheckRequest>,
    ) -> Result<Response<HealthCheckResponse>, Status> {
        self.0.fetch_add(1, Ordering::Relaxed);
        reading().map(Response::new)
    }

    async fn watch(
        &self,
        _: Request<HealthCheckRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Ok(Response::new(stream::repeat_with(reading).take(1).boxed()))
    }
}

#[tokio::test]
async fn under_tonic_refusals_are_statuses() {
    let (fake, runs) = (Fake::default(), Arc::new(AtomicUsize::new(0)));
    let layer = fake
        .builder()
        .rule("/*/Check", "permitAll")
        .rule("/*/Watch", "hasRole('READER')");
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let url = format!("http://{}", incoming.local_addr().unwrap());
    let server = Server::builder()
        .layer(layer.build().unwrap())
        .add_service(HealthServer::new(Probe(runs.clone())));
    tokio::spawn(server.serve_with_incoming(incoming));
    let mut client = HealthClient::new(Endpoint::try_from(url).unwrap().connect().await.unwrap());

    for (token, down, expected) in [
        (None, false, Some(Code::Unauthenticated)),
        (Some("stranger"), false, Some(Code::Unauthenticated)),
        (Some("nobody"), false, Some(Code::PermissionDenied)),
        (Some("reader"), true, Some(Code::Unavailable)),
        (Some("reader"), false, None),
    ] {
        fake.set(|state| state.down = down);
        let request = || {
            let mut request = Request::new(HealthCheckRequest::default());
            if let Some(token) = token {
                request
                    .metadata_mut()
                    .insert("authorization", format!("Bearer {token}").parse().unwrap());
            }
            request
        };
        assert_eq!(
            client
                .check(request())
                .await
                .err()
                .map(|status| status.code()),
            expected
        );
        let streamed = async { client.watch(request()).await?.into_inner().message().await };
        assert_eq!(streamed.await.err().map(|status| status.code()), expected);
        assert_eq!(
            runs.load(Ordering::Relaxed),
            if expected.is_none() { 2 } else { 0 }
        );
    }
}
