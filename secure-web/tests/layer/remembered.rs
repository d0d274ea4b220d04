use axum::Router;
use axum::routing::get;
use secure_runtime::{AccessDenied, Authentication, secured};
use secure_testkit::{Client, Runs};
use secure_web::wrapper::*;
use secure_web::{RequestInfo, SecurityLayer};

use crate::App;
use crate::fake::Fake;

#[secure_runtime::rule("isFullyAuthenticated() and hasRole('READER')")]
fn is_fresh();

#[secured(access = "@is_fresh()")]
async fn pay() -> Result<&'static str, AccessDenied> {
    Ok("ran")
}

fn remembered(name: &str, runs: &Runs) -> Client {
    let security = Fake::default()
        .cached()
        .rule("/full", "isFullyAuthenticated() and hasRole('READER')")
        .rule("/negated", "hasRole('READER') and !isRememberMe()")
        .rule("/**", "isAuthenticated()");
    let router = Router::new()
        .route("/pay", get(pay))
        .fallback_service(runs.route());
    let client = crate::protected(security.build().unwrap(), router);
    client.cookie("who", name).cookie("variant", "remembered")
}

#[tokio::test]
async fn a_remembered_user_is_challenged_and_passes_after_a_full_login() {
    for page in ["full", "negated", "pay"] {
        let (runs, path) = (Runs::default(), format!("/{page}"));
        let mut reader = remembered("reader", &runs);
        let login = format!("/login?return_to=%2F{page}");
        assert_eq!(reader.get(&path).await.redirect(), (302, &*login));
        let reply = reader
            .clone()
            .header("accept", "application/json")
            .get(&path)
            .await;
        assert_eq!((reply.status, runs.count()), (401, 0));

        assert_eq!(
            reader.post(&login, "name=reader").await.redirect(),
            (303, &*path)
        );
        for _ in 0..2 {
            assert_eq!(reader.get(&path).await.text, "ran");
        }
    }
}

#[tokio::test]
async fn a_remembered_user_whom_no_login_would_help_is_denied() {
    let runs = Runs::default();
    let mut other = remembered("other", &runs);
    for path in ["/full", "/negated", "/pay"] {
        assert_eq!((other.get(path).await.status, runs.count()), (403, 0));
    }
}

#[tokio::test]
async fn another_users_full_login_does_nothing_for_a_remembered_one() {
    let runs = Runs::default();
    let mut reader = remembered("reader", &runs);
    reader.post("/login", "name=editor").await;
    assert_eq!((reader.get("/full").await.status, runs.count()), (302, 0));
}

/// Remembers whoever the cookie `remember` names.
pub struct Remembering;

#[async_trait]
impl Wrapper for Remembering {
    fn name(&self) -> &str {
        "remembering"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        Ok(request
            .cookie("remember")
            .map(|name| Claim::browser([name])))
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        Ok(Login::new(
            Authentication::builder(claim.part(0))
                .remembered(true)
                .build(),
        ))
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::none()
    }
}

#[tokio::test]
async fn a_full_login_at_another_wrapper_keeps_the_session_if_it_is_the_same_users() {
    for (name, next, note) in [("reader", "/", "cart"), ("editor", "/welcome", "")] {
        let first = SecurityLayer::builder()
            .wrapper(Remembering)
            .wrapper(Fake::default());
        for layer in [first, Fake::default().cached().wrapper(Remembering)] {
            let mut client = App::new(layer.user_change_url("/welcome"))
                .client()
                .cookie("remember", "reader");
            client.get("/note/cart").await;
            assert_eq!(
                client
                    .post("/login", &format!("name={name}"))
                    .await
                    .redirect(),
                (303, next)
            );
            assert_eq!(client.get("/note").await.text, note);
        }
    }
}

#[tokio::test]
async fn a_logout_tells_the_provider_of_the_remembered_login_and_of_the_full_one() {
    let fake = Fake::default();
    let client = App::new(fake.builder()).client();
    let mut client = client
        .cookie("who", "reader~old")
        .cookie("variant", "remembered");
    client.post("/login", "name=reader").await;
    client.post("/logout", "scope=provider").await;
    fake.set(|state| assert_eq!(state.unknown, ["reader~old", "reader"]));
}
