use std::time::{Duration, SystemTime};

use futures_util::future::join_all;
use tokio::time::sleep;

use crate::App;
use crate::fake::{Fake, as_user};

const SECOND: Duration = Duration::from_secs(1);

async fn status(app: &App, user: &str) -> u16 {
    as_user(app, user).get("/orders").await.status
}

#[tokio::test]
async fn by_default_every_request_asks_the_provider() {
    let fake = Fake::default();
    let app = App::new(fake.builder());
    assert_eq!(status(&app, "reader").await, 200);
    fake.set(|state| state.unknown.push("reader".into()));
    assert_eq!(
        (status(&app, "reader").await, fake.calls(), app.runs()),
        (302, 2, 1)
    );
}

#[tokio::test(start_paused = true)]
async fn an_answer_lasts_for_the_period_from_when_it_was_asked_for() {
    let fake = Fake::default();
    fake.set(|state| state.delay = 5 * SECOND);
    let app = App::new(fake.cached());
    assert_eq!(status(&app, "reader").await, 200);
    fake.set(|state| state.down = true);
    sleep(54 * SECOND).await;
    assert_eq!((status(&app, "reader").await, fake.calls()), (200, 1));
    sleep(SECOND).await;
    assert_eq!((status(&app, "reader").await, app.runs()), (503, 2));
}

#[tokio::test]
async fn an_answer_does_not_outlive_its_own_expiry() {
    for (expiry, calls) in [
        (SystemTime::now() + 600 * SECOND, 1),
        (SystemTime::now(), 2),
    ] {
        let fake = Fake::default();
        fake.set(|state| state.expiry = Some(expiry));
        let app = App::new(fake.cached());
        status(&app, "reader").await;
        status(&app, "reader").await;
        assert_eq!(fake.calls(), calls);
    }
}

#[tokio::test(start_paused = true)]
async fn concurrent_requests_share_one_call_and_one_failure() {
    let fake = Fake::default();
    let app = App::new(fake.cached());
    for (down, expected, calls) in [(true, 503, 1), (false, 200, 2)] {
        fake.set(|state| (state.down, state.delay) = (down, SECOND));
        let statuses = join_all((0..200).map(|_| status(&app, "reader"))).await;
        assert_eq!((statuses, fake.calls()), (vec![expected; 200], calls));
    }
    assert_eq!(app.runs(), 200);
}

#[tokio::test(start_paused = true)]
async fn a_cancelled_request_does_not_strand_those_that_joined_it() {
    let fake = Fake::default();
    fake.set(|state| state.delay = 2 * SECOND);
    let app = App::new(fake.cached());
    let (first, second) = tokio::join!(
        tokio::time::timeout(SECOND, status(&app, "reader")),
        status(&app, "reader")
    );
    assert!(first.is_err() && second == 200);
}

#[tokio::test]
async fn a_refusal_is_not_cached() {
    let fake = Fake::default();
    let app = App::new(fake.cached());
    fake.set(|state| state.unknown.push("reader".into()));
    assert_eq!(status(&app, "reader").await, 302);
    fake.set(|state| state.unknown.clear());
    assert_eq!(status(&app, "reader").await, 200);
}

#[tokio::test(start_paused = true)]
async fn a_provider_that_is_down_or_slow_gives_503_even_on_a_public_path() {
    for (down, delay) in [(true, Duration::ZERO), (false, 11 * SECOND)] {
        let fake = Fake::default();
        fake.set(|state| (state.down, state.delay) = (down, delay));
        let app = App::new(fake.builder());
        let reply = as_user(&app, "reader").get("/public/me").await;
        assert_eq!((reply.redirect(), app.runs()), ((503, ""), 0));
        assert!(!reply.text.contains("wire") && reply.header("retry-after") == "5");
    }
}

#[tokio::test]
async fn a_user_with_no_name_is_an_outage() {
    assert_eq!(
        status(&App::new(Fake::default().builder()), "~id").await,
        503
    );
}

#[tokio::test]
async fn the_cache_and_the_default_store_are_bounded() {
    let fake = Fake::default();
    let app = App::new(fake.cached().max_logins(10));
    let mut first = as_user(&app, "first");
    first.get("/note/kept").await;
    for n in 0..2000 {
        status(&app, &format!("user{n}")).await;
    }
    assert_eq!((&*first.get("/note").await.text, fake.calls()), ("", 2002));
}

#[tokio::test]
async fn large_logins_push_the_least_recent_out_of_the_caches_bytes() {
    let settings = include_str!("../formats/settings-cache-v1.toml");
    let settings = secure_web::Settings::parse("v1.toml", settings).unwrap();
    for (length, asked_again) in [(1, 0), (4_000, 1)] {
        let fake = Fake::default();
        let app = App::new(fake.cached().settings(&settings));
        let name = |n: usize| format!("{n}{}", "a".repeat(length));
        for n in 0..100 {
            status(&app, &name(n)).await;
        }
        status(&app, &name(99)).await;
        assert_eq!(fake.calls(), 100);
        status(&app, &name(0)).await;
        assert_eq!(fake.calls(), 100 + asked_again);
    }
}

#[test]
fn a_cache_of_a_few_bytes_stops_the_start() {
    let layer = Fake::default().cached().rule("/**", "permitAll");
    let error = layer.max_cache_bytes(64).build().unwrap_err();
    assert!(error.to_string().contains("counts bytes"));
}
