use std::process::Command;

use secure_testkit::{Server, free_port};
use tower_sessions_redis_store::RedisStore;
use tower_sessions_redis_store::fred::prelude::{ClientLike, Config, Pool};

#[tokio::test]
#[ignore = "needs redis-server"]
async fn two_instances_share_logins_and_logouts_through_redis() {
    let port = free_port();
    let mut redis = Command::new("redis-server");
    let _server = Server::start(
        redis.args([
            "--bind",
            "127.0.0.1",
            "--save",
            "",
            "--port",
            &port.to_string(),
        ]),
        port,
    );
    let config = Config::from_url(&format!("redis://127.0.0.1:{port}")).unwrap();
    let pool = Pool::new(config, None, None, None, 2).unwrap();
    pool.init().await.unwrap();
    crate::logout::instances_share_logins_and_logouts(RedisStore::new(pool)).await;
}
