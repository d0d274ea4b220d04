use axum::Router;
use axum::routing::get;
use secure_runtime::{AccessDenied, secured};
use secure_testkit::{Client, Runs};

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
    let client = Client::protected(security.build().unwrap().protect(router));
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
