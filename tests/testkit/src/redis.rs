use std::process::Command;

#[cfg(feature = "redis-store")]
use tower_sessions_redis_store::{RedisStore, fred::prelude::*};

use crate::folder::TempDir;
use crate::server::{Server, free_port, run};

/// An empty Redis, which saves nothing unless it is told to.
pub struct Redis {
    pub url: String,
    port: u16,
    command: Command,
    server: Option<Server>,
    _folder: TempDir,
}

impl Redis {
    pub fn start() -> Self {
        Self::with("")
    }

    /// With `settings` as redis.conf has them.
    pub fn with(settings: &str) -> Self {
        let (port, folder) = (free_port(), TempDir::new());
        let settings = format!("bind 127.0.0.1\nport {port}\nsave \"\"\n{settings}");
        let mut command = Command::new("redis-server");
        (command.arg(folder.write("redis.conf", settings))).current_dir(folder.path());
        let mut redis = Self {
            url: format!("redis://127.0.0.1:{port}"),
            port,
            command,
            server: None,
            _folder: folder,
        };
        redis.restart();
        redis
    }

    /// A session store on it, which connects again after a restart.
    #[cfg(feature = "redis-store")]
    pub async fn store(&self) -> RedisStore<Pool> {
        let config = Config::from_url(&self.url).unwrap();
        let again = Some(ReconnectPolicy::new_constant(0, 50));
        let pool = Pool::new(config, None, None, again, 2).unwrap();
        pool.init().await.unwrap();
        RedisStore::new(pool)
    }

    /// What it answers to a command with no arguments in quotes.
    pub fn ask(&self, command: &str) -> String {
        run(cli(self.port).args(command.split(' ')))
    }

    pub fn signal(&self, name: &str) {
        self.server.as_ref().unwrap().signal(name);
    }

    /// Ends it as a crash would.
    pub fn kill(&mut self) {
        self.server = None;
    }

    /// Starts it from what it has on disk.
    pub fn restart(&mut self) {
        self.kill();
        let has_loaded = || cli(self.port).arg("PING").output().unwrap().stdout == b"PONG\n";
        self.server = Some(Server::start_when(&mut self.command, has_loaded).stopped_by("KILL"));
    }
}

fn cli(port: u16) -> Command {
    let mut command = Command::new("redis-cli");
    command.args(["-h", "127.0.0.1", "-p", &port.to_string()]);
    command
}
