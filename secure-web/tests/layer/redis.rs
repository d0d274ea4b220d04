//! Two instances on a real Redis, which is killed, paused and restarted.

use std::time::Duration;

use futures_util::future::join_all;
use secure_testkit::{Client, Redis, first_but, manual_block};
use tokio::time::sleep;

use crate::App;
use crate::fake::{Fake, as_user};
use crate::sessions::COOKIE;

async fn instance(redis: &Redis, fake: &Fake) -> App {
    let layer = fake.cached().provider_timeout(Duration::from_secs(1));
    App::new(layer.session_store(redis.store().await))
}

async fn logged_in(app: &App) -> Client {
    let mut client = app.client();
    assert_eq!(client.post("/login", "name=reader").await.status, 303);
    client
}

fn copy(app: &App, client: &Client) -> Client {
    app.client().cookie(COOKIE, &client.cookies[COOKIE])
}

async fn settled(mut client: Client, passing: &[u16]) -> u16 {
    first_but(passing, async || client.get("/orders").await.status).await
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn two_instances_share_logins_and_logouts_through_redis() {
    let redis = Redis::start();
    crate::logout::instances_share_logins_and_logouts(redis.store().await).await;
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn a_logout_while_redis_is_down_can_be_finished_when_it_is_back() {
    let mut redis = Redis::start();
    let app = instance(&redis, &Fake::default()).await;
    let mut user = logged_in(&app).await;
    let stolen = copy(&app, &user);
    redis.ask("SAVE");
    redis.kill();
    let reply = user.post("/logout", "").await;
    assert!(reply.status == 503 && reply.text.contains("still logged in"));

    redis.restart();
    assert_eq!(settled(user.clone(), &[503]).await, 200);
    assert_eq!(user.post("/logout", "").await.status, 200);
    assert_eq!((settled(stolen, &[503]).await, app.runs()), (302, 1));
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn an_instance_repeats_the_logouts_that_a_snapshot_lacks() {
    // Before the instance has sealed them, and after.
    for wait in [0, 2_500] {
        let (mut redis, fake) = (Redis::start(), Fake::default());
        let (a, b) = (instance(&redis, &fake).await, instance(&redis, &fake).await);
        let (mut user, staying) = (logged_in(&a).await, logged_in(&a).await);
        let mut untried = logged_in(&a).await;
        let (at_a, at_b) = (copy(&a, &user), copy(&b, &untried));
        let mut cached = as_user(&b, "editor");
        assert_eq!(cached.get("/orders").await.status, 200);
        redis.ask("SAVE");
        user.post("/logout", "").await;
        untried.post("/logout", "").await;
        as_user(&a, "editor")
            .post("/logout", "scope=provider")
            .await;
        sleep(Duration::from_millis(wait)).await;

        redis.restart();
        assert_eq!((settled(at_a, &[503]).await, a.runs()), (302, 0));
        assert_eq!(settled(at_b, &[200, 503]).await, 302);
        assert_eq!(settled(cached, &[200, 503]).await, 302);
        assert_eq!(settled(staying, &[503]).await, 200);
    }
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn with_the_manuals_settings_a_logout_outlasts_redis_and_its_instance() {
    let mut redis = Redis::with(&manual_block("../sessions", "conf"));
    let app = instance(&redis, &Fake::default()).await;
    let (mut user, staying) = (logged_in(&app).await, logged_in(&app).await);
    let stolen = user.cookies[COOKIE].clone();
    redis.ask("SAVE");
    user.post("/logout", "").await;
    let kept = staying.cookies[COOKIE].clone();
    drop((app, user, staying));

    redis.restart();
    let app = instance(&redis, &Fake::default()).await;
    for (id, status) in [(stolen, 302), (kept, 200)] {
        let reply = app.client().cookie(COOKIE, &id).get("/orders").await;
        assert_eq!(reply.status, status);
    }
    assert_eq!(app.runs(), 1);
}

#[tokio::test]
#[ignore = "needs redis-server"]
async fn a_paused_redis_is_not_sent_the_requests_that_came_meanwhile() {
    let redis = Redis::start();
    let app = instance(&redis, &Fake::default()).await;
    let user = logged_in(&app).await;
    redis.signal("STOP");
    for _ in 0..100 {
        let requests = (0..20).map(async |_| user.clone().get("/orders").await.status);
        assert_eq!(join_all(requests).await, [503; 20]);
    }
    assert_eq!(app.runs(), 0);

    redis.signal("CONT");
    assert_eq!(settled(user, &[503]).await, 200);
    let counts = redis.ask("INFO commandstats");
    let reads = counts.split("cmdstat_get:calls=").nth(1).unwrap();
    let reads: u32 = reads.split(',').next().unwrap().parse().unwrap();
    assert!(reads < 200, "{reads} reads for 2,000 requests");
}
