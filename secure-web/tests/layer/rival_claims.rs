//! Requests that carry more than one way to name their user.

use secure_runtime::Rule;
use secure_web::wrapper::*;
use secure_web::{Caller, RequestInfo, SecurityLayer};

use crate::App;
use crate::fake::{Fake, as_user, builder};
use crate::remembered::Remembering;

/// Claims the cookie `key` as a token, and knows none.
struct Keys;

#[async_trait]
impl Wrapper for Keys {
    fn name(&self) -> &str {
        "keys"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        Ok(request.cookie("key").map(|key| Claim::token([key])))
    }

    async fn authenticate(&self, _: &Claim) -> Result<Login, AuthError> {
        Err(AuthError::not_logged_in())
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::www_authenticate("Key")
    }

    fn recognizes(&self, _: &Claim) -> bool {
        false
    }
}

fn remembering_first(fake: &Fake) -> App {
    let layer = SecurityLayer::builder()
        .wrapper(Remembering)
        .wrapper(fake.clone());
    App::new(layer.rule("/full", "isFullyAuthenticated()"))
}

#[tokio::test]
async fn a_token_goes_to_no_wrapper_that_claims_another_one() {
    let layer = SecurityLayer::builder().wrapper(Keys);
    let app = App::new(layer.wrapper(Fake::default()));
    let mut client = app.client().header("authorization", "Bearer reader");
    let reply = client.clone().cookie("key", "editor").get("/me").await;
    assert_eq!((reply.status, app.runs()), (401, 0));
    assert_eq!(client.get("/me").await.status, 200);
}

#[tokio::test]
async fn a_token_makes_no_full_login_of_a_remembered_one() {
    let app = remembering_first(&Fake::default());
    let client = app.client().cookie("remember", "reader");
    let mut with_token = client.clone().header("authorization", "Bearer reader");
    assert_eq!((with_token.get("/full").await.status, app.runs()), (401, 0));
    let mut with_cookie = client.cookie("who", "reader");
    assert_eq!(with_cookie.get("/full").await.status, 200);
}

#[tokio::test]
async fn an_outage_does_not_make_a_remembered_user_of_one_who_logged_in() {
    let fake = Fake::default();
    let app = remembering_first(&fake);
    let mut client = as_user(&app, "reader").cookie("remember", "reader");
    fake.set(|state| state.down = true);
    assert_eq!((client.get("/me").await.status, app.runs()), (503, 0));
}

#[tokio::test]
async fn a_login_whose_name_has_gone_to_another_is_no_full_login_for_a_remembered_user() {
    let fake = Fake::default();
    let app = remembering_first(&fake);
    let mut client = app.client().cookie("remember", "reader");
    client.post("/login", "name=reader").await;
    assert_eq!(client.get("/full").await.status, 200);
    fake.set(|state| state.validation_id = "another".into());
    assert_ne!(client.get("/full").await.status, 200);
    assert_eq!(app.runs(), 1);
}

#[tokio::test]
async fn the_cached_login_of_a_names_new_holder_does_not_serve_the_old_holders_session() {
    let fake = Fake::default();
    let app = App::new(fake.cached());
    let (mut old, mut new) = (app.client(), app.client());
    old.post("/login", "name=reader").await;
    fake.set(|state| state.validation_id = "another".into());
    new.post("/login", "name=reader").await;
    assert_eq!(new.get("/me").await.status, 200);
    assert_eq!((old.get("/me").await.status, app.runs()), (302, 1));
}

#[tokio::test]
async fn a_user_who_is_also_remembered_does_not_get_another_users_session() {
    let app = App::new(builder().wrapper(Remembering));
    let mut editor = as_user(&app, "editor");
    editor.get("/note/private").await;
    assert_eq!(editor.get("/note").await.text, "private");
    let mut reader = editor.cookie("who", "reader").cookie("remember", "reader");
    let reply = reader.get("/note").await;
    assert_eq!((reply.status, &*reply.text), (200, ""));
}

#[tokio::test]
async fn a_token_does_not_get_a_visitors_session() {
    let mut visitor = App::new(builder()).client();
    visitor.get("/public/note/cart").await;
    let mut token = visitor.clone().header("authorization", "Bearer reader");
    let reply = token.get("/note").await;
    assert_eq!((reply.status, &*reply.text), (200, ""));
    assert_eq!(visitor.get("/public/note").await.text, "cart");
}

#[tokio::test]
async fn a_cookie_counts_only_under_its_whole_name() {
    let app = App::new(builder());
    for name in ["why", "who_", "wh"] {
        let reply = app.client().cookie(name, "reader").get("/me").await;
        assert_eq!((reply.status, app.runs()), (302, 0), "{name}");
    }
}

#[tokio::test]
async fn a_handler_can_ask_a_rule_about_its_caller() {
    let answer = async |caller: Caller| {
        let rule: Rule = "hasRole('EDITOR')".parse().unwrap();
        format!("{} {:?}", caller.may(&rule), caller.client_ip())
    };
    let layer = builder().rule("/**", "permitAll").build().unwrap();
    let client = crate::protected(layer, axum::Router::new().fallback(answer)).peer("192.0.2.1");
    for (name, expected) in [("reader", false), ("editor", true)] {
        let reply = client.clone().cookie("who", name).get("/").await;
        assert_eq!(reply.text, format!("{expected} Some(192.0.2.1)"));
    }
}
