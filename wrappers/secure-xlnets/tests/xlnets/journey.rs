//! The web layer's settings, through this wrapper.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use secure_testkit::App;
use secure_web::{LogoutMode, SecurityLayer, SecurityLayerBuilder};
use secure_xlnets::Operation;
use secure_xlnets::stand_in::Fault;
use tokio::task::JoinSet;

use crate::Rig;

fn cached(rig: &Rig) -> SecurityLayerBuilder {
    SecurityLayer::builder()
        .wrapper(rig.wrapper().build().unwrap())
        .caching_period(Duration::from_secs(120))
}

#[tokio::test(flavor = "multi_thread")]
async fn a_thousand_concurrent_requests_of_one_login_make_one_round_of_calls() {
    let rig = Rig::new().await;
    rig.0.set_fault(
        Operation::Session,
        Some(Fault::Delay(Duration::from_millis(200))),
    );
    let ana = rig.log_in(App::new(cached(&rig)).client(), "ana");
    let requests = std::iter::repeat_n(ana, 1000)
        .map(|mut ana| async move { ana.get("/orders").await.status });
    assert_eq!(JoinSet::from_iter(requests).join_all().await, [200; 1000]);
    assert_eq!(
        [
            Operation::Session,
            Operation::SecurityItem,
            Operation::Person
        ]
        .map(|op| rig.0.calls(op)),
        [1; 3]
    );
}

#[tokio::test]
async fn a_guessed_session_id_does_not_reach_a_cached_login() {
    let rig = Rig::new().await;
    let app = App::new(cached(&rig));
    let mut ana = rig.log_in(app.client(), "ana");
    assert_eq!(ana.get("/orders").await.status, 200);
    assert_eq!(
        ana.clone()
            .cookie("n38UidSesionGlobal", "guess")
            .get("/orders")
            .await
            .status,
        302
    );
    assert_eq!(
        ana.clone()
            .cookie("n38Large", &"x".repeat(9000))
            .get("/orders")
            .await
            .status,
        400
    );
    for name in ["n38UidSesion", "n38UidSistemasXLNetS"] {
        let mut partial = ana.clone();
        partial.cookies.remove(name);
        assert_eq!(partial.get("/orders").await.status, 302);
    }
    assert_eq!((app.runs(), rig.0.calls(Operation::Session)), (1, 3));
}

#[tokio::test]
async fn the_session_cookie_alone_is_a_login() {
    let rig = Rig::new().await;
    let ids = Arc::new(Mutex::new(Vec::new()));
    let seen = ids.clone();
    let app = App::new(cached(&rig).exclude("/accessDenied", move |who, _| {
        let id = who.credentials().validation_id().unwrap();
        seen.lock().unwrap().push(id.to_owned());
        false
    }));
    let mut whole = rig.log_in(app.client(), "ana");
    let session = whole.cookies["n38UidSesion"].clone();
    let alone = |id: &str| app.client().cookie("n38UidSesion", id);
    assert_eq!(
        (alone("1").get("/orders").await.status, app.runs()),
        (302, 0)
    );
    assert_eq!(alone(&session).get("/orders").await.text, "found");
    assert_eq!(whole.get("/orders").await.text, "found");
    assert_eq!(
        *ids.lock().unwrap(),
        [session.clone(), format!("standin-{session}")]
    );
}

#[tokio::test]
async fn two_citizens_of_one_name_never_share_a_login() {
    let rig = Rig::new().await;
    let mut first = rig.log_in(
        App::new(cached(&rig).user_change_url("/hello")).client(),
        "1A",
    );
    first.get("/note/private").await;
    let mut second = rig.log_in(first.clone(), "2B");
    assert_eq!(second.get("/note").await.redirect(), (302, "/hello"));
    assert_eq!(second.get("/note").await.text, "");
    assert_eq!(second.me().await["credentials"]["nif"], "2B");
}

#[tokio::test]
async fn the_exclude_filter_refuses_those_without_a_certificate() {
    let rig = Rig::new().await;
    let app = App::new(cached(&rig).exclude("/accessDenied", |who, _| {
        !who.credentials().is_certificate()
    }));
    assert_eq!(
        rig.log_in(app.client(), "ana")
            .get("/orders")
            .await
            .redirect(),
        (302, "/accessDenied")
    );
    assert_eq!(app.runs(), 0);
    assert_eq!(rig.log_in(app.client(), "1A").get("/me").await.status, 200);
}

#[tokio::test]
async fn leaving_the_application_keeps_the_single_sign_on() {
    let rig = Rig::new().await;
    for (clear, note) in [(true, ""), (false, "draft")] {
        let app = App::new(
            cached(&rig)
                .logout_mode(LogoutMode::Application)
                .logout_clear_session(clear),
        );
        let mut ana = rig.log_in(app.client(), "ana");
        ana.get("/note/draft").await;
        ana.post("/logout", "scope=provider").await;
        let reply = ana.get("/note").await;
        assert_eq!(
            (reply.status, &*reply.text, rig.0.calls(Operation::Destroy)),
            (200, note, 0)
        );
    }
}

#[tokio::test]
async fn a_full_logout_destroys_the_session_and_expires_every_cookie() {
    let rig = Rig::new().await;
    let mut ana = rig.log_in(
        App::new(cached(&rig).logout_mode(LogoutMode::Provider)).client(),
        "ana",
    );
    let mut copy = ana.clone().cookie("n38Extra", "1");
    assert_eq!(copy.get("/orders").await.status, 200);
    let reply = ana.post("/logout", "").await;
    let on_domain = reply
        .all("set-cookie")
        .into_iter()
        .filter(|cookie| cookie.contains("Path=/; Domain=127.0.0.1; Max-Age=0"));
    assert!(
        reply.text.contains("has ended too") && ana.cookies.is_empty() && on_domain.count() == 4
    );
    assert_eq!(copy.get("/orders").await.status, 302);
}

#[tokio::test]
async fn if_xlnets_cannot_end_the_login_the_local_logout_happens_and_the_user_is_told() {
    for operation in [Operation::Destroy, Operation::Session] {
        let rig = Rig::new().await;
        let mut ana = rig.log_in(rig.app().client(), "ana");
        ana.get("/note/draft").await;
        let mut copy = ana.clone();
        rig.0
            .set_fault(operation, Some(Fault::Reply(200, "<html/>".into())));
        let reply = ana.post("/logout", "scope=provider").await;
        assert!(reply.text.contains("could not be ended") && ana.cookies.is_empty());
        assert!(
            reply
                .all("set-cookie")
                .concat()
                .contains("Domain=127.0.0.1")
        );
        rig.0.set_fault(operation, None);
        assert_eq!(copy.get("/note").await.text, "");
    }
}

#[tokio::test]
async fn a_script_that_must_log_in_finds_the_url_in_location() {
    let rig = Rig::new().await;
    let app = rig.app();
    for path in ["/me", "/orders"] {
        let mut script = app.client().header("x-requested-with", "XMLHttpRequest");
        let reply = script.get(path).await;
        let url = format!("{}/login?N38API=http%3A%2F%2Flocalhost%2F", rig.0.url());
        assert_eq!((reply.redirect(), app.runs()), ((401, &*url), 0));
        assert_eq!(reply.json()["login_url"], url);
    }
}
