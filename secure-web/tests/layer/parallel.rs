//! Requests that were sent before the cookie of a new session came.

use std::time::Duration;

use secure_web::SecurityLayerBuilder;

use crate::App;
use crate::fake::{Fake, as_user, builder};
use crate::sessions::{COOKIE, Shared};

/// One instance twice, or two that share a store.
fn pairs(layer: impl Fn() -> SecurityLayerBuilder) -> [[App; 2]; 2] {
    let (alone, store) = (App::new(layer()), Shared::new());
    let sharing = [(); 2].map(|()| App::new(layer().session_store(store.clone())));
    [[alone.clone(), alone], sharing]
}

pub async fn first_requests_keep_the_cart([a, b]: [App; 2]) {
    let mut visitor = a.client();
    visitor.get("/public/note/cart").await;
    let old = &visitor.cookies[COOKIE];
    let [mut first, mut late] = [&a, &b].map(|app| as_user(app, "reader").cookie(COOKIE, old));
    assert_eq!(first.get("/note").await.text, "cart");
    assert_eq!(late.get("/note").await.text, "cart");
    assert!(first.cookies == late.cookies && first.cookies[COOKIE] != *old);

    for other in ["stranger", "editor"] {
        let mut planter = as_user(&b, other).cookie(COOKIE, old);
        assert_eq!(planter.get("/public/note").await.text, "");
        assert_ne!(planter.cookies[COOKIE], first.cookies[COOKIE]);
    }
}

#[tokio::test]
async fn a_late_first_request_joins_the_new_session_and_nobody_else_does() {
    for pair in pairs(builder) {
        first_requests_keep_the_cart(pair).await;
    }
}

#[tokio::test(start_paused = true)]
async fn first_requests_that_wait_for_the_provider_together_get_one_session() {
    let fake = Fake::default();
    fake.set(|state| state.delay = Duration::from_secs(1));
    for [app, _] in pairs(|| fake.cached()) {
        let mut visitor = app.client();
        visitor.get("/public/note/cart").await;
        let [mut one, mut two] = [(); 2].map(|()| visitor.clone().cookie("who", "reader"));
        let replies = tokio::join!(one.get("/note"), two.get("/note"));
        assert_eq!([replies.0.text, replies.1.text], ["cart", "cart"]);
        assert_eq!(one.cookies, two.cookies);
    }
}

#[tokio::test]
async fn the_id_from_before_a_form_login_is_never_the_login() {
    for [app, _] in pairs(builder) {
        let mut visitor = app.client();
        visitor.get("/public/note/cart").await;
        let (mut planter, mut second_click) = (visitor.clone(), visitor.clone());
        visitor.post("/login", "name=reader").await;
        assert_eq!((planter.get("/orders").await.status, app.runs()), (302, 0));
        assert_eq!(planter.get("/public/note").await.text, "");
        second_click.post("/login", "name=reader").await;
        assert_eq!(second_click.get("/note").await.text, "cart");
    }
}

#[tokio::test]
async fn another_login_of_the_same_user_does_not_share_the_first_ones_id() {
    for [app, _] in pairs(builder) {
        let mut first = app.client();
        first.get("/public/note/cart").await;
        let mut second = first.clone();
        first.post("/login", "name=reader").await;
        second.post("/login", "name=reader~").await;
        assert_ne!(first.cookies[COOKIE], second.cookies[COOKIE]);
        assert_eq!(second.get("/note").await.text, "cart");
        assert_eq!((first.get("/orders").await.status, app.runs()), (302, 0));
    }
}

#[tokio::test]
async fn each_request_that_was_sent_for_the_previous_user_is_stopped() {
    for [app, _] in pairs(|| builder().user_change_url("/welcome")) {
        let mut first = as_user(&app, "reader");
        first.get("/note/private").await;
        for _ in 0..2 {
            let reply = first
                .clone()
                .cookie("who", "editor")
                .post("/save", "")
                .await;
            assert_eq!((reply.redirect(), app.runs()), ((303, "/welcome"), 0));
        }
    }
}
