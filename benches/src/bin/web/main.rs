//! The web layer under wrk. The argument is `layer` (the default), `wrappers` or `memory`.

mod load;
mod peer;
mod wrappers;

use std::time::Duration;

use axum::Router;
use axum::extract::Request;
use axum::middleware::Next;
use axum::routing::get;
use load::{PATH, Target, compare};
use secure_benches::{ratio, target};
use secure_runtime::{AccessDenied, Authentication, secured};
use secure_testkit::Client;
use secure_web::wrapper::{AuthError, Challenge, Claim, Login, ReturnTo, Wrapper, async_trait};
use secure_web::{RequestInfo, SecurityLayer};

/// Takes any value of the cookie `user` for an editor of that name.
struct Anyone;

#[async_trait]
impl Wrapper for Anyone {
    fn name(&self) -> &str {
        "anyone"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        Ok(request.cookie("user").map(|name| Claim::browser([name])))
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        Ok(Login::new(
            Authentication::builder(claim.part(0))
                .roles(["EDITOR"])
                .build(),
        ))
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::none()
    }
}

#[secured(access = "hasAnyRole('READER', 'EDITOR')")]
async fn orders() -> Result<&'static str, AccessDenied> {
    Ok("orders")
}

/// The rule that matches is the last of `rules`.
fn guarded(wrapper: impl Wrapper, rules: usize, period: u64) -> Router {
    let layer = SecurityLayer::builder()
        .wrapper(wrapper)
        .caching_period(Duration::from_secs(period));
    let others = (0..rules)
        .filter(|n| *n != 49)
        .map(|n| format!("/area{n}/**"));
    let layer = others
        .chain(["/area49/**".to_owned()])
        .fold(layer, |layer, pattern| {
            layer.rule(&pattern, "hasAnyRole('READER', 'EDITOR')")
        });
    Router::new()
        .route(PATH, get(orders))
        .layer(layer.build().unwrap())
}

async fn layer() {
    let ours = |rules| Client::new(guarded(Anyone, rules, 600)).cookie("user", "ana");
    let (fifty, five_hundred) = (
        Target::new("50 URL rules", ours(50), None).await,
        Target::new("500 URL rules", ours(500), None).await,
    );
    let router = Router::new().route(PATH, get(|| async { "orders" }));
    let bare = Target {
        name: "bare axum".to_owned(),
        router,
        headers: fifty.headers.clone(),
    };
    let pass = axum::middleware::from_fn(|request: Request, next: Next| next.run(request));
    let empty = Target {
        name: "a middleware that does nothing".to_owned(),
        router: bare.router.clone().layer(pass),
        headers: bare.headers.clone(),
    };
    let mut peer = Client::new(peer::router());
    peer.get("/login").await;
    let peer = Target::new("axum-login with protect-axum", peer, None).await;
    let rates = compare(vec![bare, fifty, five_hundred, peer, empty], 15).await;
    target("50 rules / bare axum", ratio(&rates[1], &rates[0]), 0.9..);
    target("500 rules / bare axum", ratio(&rates[2], &rates[0]), 0.9..);
    target("50 rules / the peers", ratio(&rates[1], &rates[3]), 1.0..);
}

async fn memory() {
    let router = guarded(Anyone, 50, 600);
    for logins in 1..=200_000 {
        let mut client = Client::new(router.clone()).cookie("user", &format!("user{logins}"));
        assert_eq!(client.get(PATH).await.status, 200);
        if [1, 10_000, 50_000, 100_000, 200_000].contains(&logins) {
            let status = std::fs::read_to_string("/proc/self/status").unwrap();
            println!(
                "{logins:>7} logins  {}",
                status
                    .lines()
                    .find(|line| line.starts_with("VmRSS"))
                    .unwrap()
            );
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    match std::env::args().nth(1).as_deref() {
        Some("wrappers") => wrappers::compare_all().await,
        Some("memory") => memory().await,
        _ => layer().await,
    }
}
