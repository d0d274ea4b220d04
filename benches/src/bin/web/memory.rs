//! The server's resident memory: as logins come, and while its store is paused.

use std::process::Command;
use std::time::{Duration, Instant};

use secure_testkit::{Redis, run};
use serde_json::json;
use tokio::time::sleep;
use tower_sessions_redis_store::RedisStore;
use tower_sessions_redis_store::fred::prelude::{ClientLike, Config, Pool};

use crate::apps::{Anyone, builder, guarded, protected, signer};
use crate::target::{PATH, Target};

fn show(label: String) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find(|line| line.starts_with("VmRSS"));
    let kib: f64 = line
        .unwrap()
        .split_whitespace()
        .nth(1)
        .unwrap()
        .parse()
        .unwrap();
    println!("{label:>16}{:>9.1} MiB", kib / 1024.0);
}

pub async fn of_logins() {
    let visitor = guarded(Anyone, 600).client();
    for logins in 1..=200_000 {
        let mut client = visitor.clone().cookie("user", &format!("user{logins}"));
        assert_eq!(client.get(PATH).await.status, 200);
        if [1, 10_000, 50_000, 100_000, 200_000].contains(&logins) {
            show(format!("{logins} logins"));
        }
    }
}

/// Tokens with 200 roles each.
pub async fn of_roles() {
    let (jwt, sign) = signer();
    let visitor = guarded(jwt, 600).client();
    let roles = (1..200)
        .map(|n| format!("role{n:03}"))
        .chain(["EDITOR".into()]);
    let roles = Vec::from_iter(roles);
    for logins in 1..=20_000 {
        let bearer = sign(&format!("user{logins}"), json!(roles));
        let mut client = visitor.clone().header("authorization", bearer);
        assert_eq!(client.get(PATH).await.status, 200);
        if [1, 2_000, 10_000, 20_000].contains(&logins) {
            show(format!("{logins} logins"));
        }
    }
}

/// wrk's load goes on for the minute for which Redis is stopped.
pub async fn while_paused() {
    let redis = Redis::start();
    let pool = Pool::new(Config::from_url(&redis.url).unwrap(), None, None, None, 4).unwrap();
    pool.init().await.unwrap();
    let layer = builder(Anyone, "/area#/**", 50, 600).session_store(RedisStore::new(pool));
    let app = protected(&layer.build().unwrap());
    let target = Target::new("", app, [("user".into(), "ana".into())], None).await;
    let (_, cookies) = target.headers[0].split_once(": ").unwrap();
    let mut user = target.app.client().header("cookie", cookies);

    let mut wrk = Command::new("wrk");
    wrk.args([
        "-t1",
        "-c256",
        "-d70s",
        "--timeout",
        "20s",
        "-H",
        &target.headers[0],
    ]);
    wrk.arg(format!("http://{}{PATH}", target.app.serve().await));
    let load = tokio::task::spawn_blocking(move || run(&mut wrk));
    sleep(Duration::from_secs(5)).await;
    redis.signal("STOP");
    for seconds in [0, 15, 30, 45] {
        show(format!("{seconds} s"));
        sleep(Duration::from_secs(15)).await;
    }
    show("60 s".to_owned());
    let woken = Instant::now();
    redis.signal("CONT");
    while user.get(PATH).await.status != 200 {
        sleep(Duration::from_millis(5)).await;
    }
    println!(
        "back after {:.0?}\n{}",
        woken.elapsed(),
        load.await.unwrap()
    );
}
