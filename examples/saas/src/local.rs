//! A PostgreSQL that lasts as long as the example. It listens only on a socket in a folder of its own.

use std::error::Error;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use sqlx::{Connection, PgConnection, raw_sql};
use tempfile::TempDir;

const INSTALL: &str = "this example needs PostgreSQL 15 or later, and finds no pg_ctl\n\
    help: `sudo apt install postgresql` or `brew install postgresql`, or put its programs on PATH";

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

/// A server with the example's tables, policies and made-up rows.
#[derive(Debug)]
pub struct LocalPostgres {
    pg_ctl: PathBuf,
    folder: TempDir,
    is_root: bool,
}

impl LocalPostgres {
    /// # Errors
    ///
    /// If PostgreSQL is not installed, or does not start.
    pub async fn start() -> Result<Self, Box<dyn Error>> {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let of_debian = std::fs::read_dir("/usr/lib/postgresql")
            .into_iter()
            .flatten()
            .flatten();
        let folders =
            std::env::split_paths(&path).chain(of_debian.map(|it| it.path().join("bin")).max());
        let pg_ctl = folders
            .map(|it| it.join("pg_ctl"))
            .find(|it| it.is_file())
            .ok_or(INSTALL)?;
        let folder = tempfile::tempdir()?;
        let is_root = folder.path().metadata()?.uid() == 0;
        if is_root {
            chown(folder.path(), Some(NOBODY), Some(NOBODY))?;
        }
        let server = Self {
            pg_ctl,
            folder,
            is_root,
        };
        server.control(&["init", "-o", "-U admin -E UTF8 --locale=C -A trust -N"])?;
        let options = format!(
            "-F -h '' -k '{}' -p 5432 -c unix_socket_permissions=0700",
            server.folder.path().display()
        );
        server.control(&["start", "-l", "log", "-o", &options])?;

        let roles = "CREATE ROLE owner LOGIN; CREATE ROLE app LOGIN; ALTER DATABASE postgres OWNER TO owner";
        raw_sql(roles)
            .execute(&mut PgConnection::connect(&server.url("admin")).await?)
            .await?;
        let owner = &mut PgConnection::connect(&server.url("owner")).await?;
        for sql in [
            include_str!("../migrations/1_tables.sql"),
            include_str!("../migrations/2_policies.sql"),
            include_str!("seed.sql"),
        ] {
            raw_sql(sql).execute(&mut *owner).await?;
        }
        Ok(server)
    }

    /// That of the role `owner` or `app`.
    pub fn url(&self, role: &str) -> String {
        format!(
            "postgres://{role}@localhost:5432/postgres?host={}",
            self.folder.path().display()
        )
    }

    fn control(&self, arguments: &[&str]) -> Result<(), Box<dyn Error>> {
        let mut command = Command::new(&self.pg_ctl);
        if self.is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        let output = command
            .current_dir(self.folder.path())
            .args(["-D", "data"])
            .args(arguments)
            .output()?;
        match output.status.success() {
            true => Ok(()),
            false => Err(format!(
                "pg_ctl {} failed: {}",
                arguments[0],
                String::from_utf8_lossy(&output.stderr)
            )
            .into()),
        }
    }
}

impl Drop for LocalPostgres {
    fn drop(&mut self) {
        let _ = self.control(&["stop", "-m", "immediate"]);
    }
}
