use std::process::Command;

use crate::{Server, TempDir, free_port, run};

/// The files of a PostgreSQL, MariaDB or MySQL server, and the port that it takes on loopback.
pub struct Database {
    folder: TempDir,
    port: u16,
    product: Product,
}

#[derive(Clone, Copy, PartialEq)]
enum Product {
    Postgres,
    Mariadb,
    MySql,
}

impl Database {
    fn new(product: Product) -> Self {
        Self {
            folder: TempDir::new(),
            port: free_port(),
            product,
        }
    }

    pub fn postgres() -> Self {
        let database = Self::new(Product::Postgres);
        let options = "-D data -U test -E UTF8 --locale=C -A trust -N".split(' ');
        run(database.folder.unprivileged("initdb").args(options));
        database
    }

    pub fn mariadb() -> Self {
        let database = Self::new(Product::Mariadb);
        run(&mut database.of_mariadb("mariadb-install-db"));
        database
    }

    /// MariaDB has a `mysqld` too, so the variable `MYSQLD` can name MySQL's.
    pub fn mysql() -> Self {
        let database = Self::new(Product::MySql);
        run(database.of_mysql().arg("--initialize-insecure"));
        database
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    pub fn url(&self) -> String {
        match self.product == Product::Postgres {
            true => format!("postgres://test@127.0.0.1:{}/postgres", self.port),
            false => format!("mysql://root@127.0.0.1:{}/test", self.port),
        }
    }

    /// It can be started again after it is dropped, and keeps its data.
    pub fn start(&self) -> Server {
        let port = self.port.to_string();
        if self.product == Product::Postgres {
            let mut postgres = self.folder.unprivileged("postgres");
            postgres.args("-D data -h 127.0.0.1 -F -c log_min_messages=panic".split(' '));
            let server = Server::start(postgres.args(["-k", "", "-p", &port]), self.port);
            // It takes connections before it can serve them.
            let ready = ["-q", "-h", "127.0.0.1", "-U", "test", "-p", &port];
            let is_ready = || {
                Command::new("pg_isready")
                    .args(ready)
                    .status()
                    .unwrap()
                    .success()
            };
            assert!(
                (0..1200).any(|_| is_ready() || pause()),
                "PostgreSQL is not ready"
            );
            return server.stopped_by("INT");
        }
        if self.product == Product::MySql {
            let first = self
                .folder
                .write("first.sql", "CREATE DATABASE IF NOT EXISTS test;");
            let mut mysql = self.of_mysql();
            mysql.args(
                "--bind-address=127.0.0.1 --mysqlx=OFF --socket=socket --skip-log-bin".split(' '),
            );
            return Server::start(
                mysql.args([format!("--init-file={first}"), format!("--port={port}")]),
                self.port,
            );
        }
        let options =
            "--bind-address=127.0.0.1 --skip-grant-tables --socket=socket --log-error=log";
        let mut mariadb = self.of_mariadb("mariadbd");
        mariadb.args(options.split(' '));
        Server::start(mariadb.arg(format!("--port={port}")), self.port)
    }

    fn of_mysql(&self) -> Command {
        let mut command = Command::new(std::env::var_os("MYSQLD").unwrap_or("mysqld".into()));
        let [data, log] = [("datadir", "data"), ("log-error", "log")]
            .map(|(option, file)| format!("--{option}={}", self.folder.file(file)));
        // Any user but root passes over `--user`.
        command.args([
            "--no-defaults",
            &data,
            &log,
            "--user=root",
            // As in MariaDB, a date may be 0000-00-00.
            "--sql-mode=STRICT_TRANS_TABLES,ONLY_FULL_GROUP_BY",
            "--innodb-redo-log-capacity=8M",
        ]);
        command.args([
            "--innodb-flush-log-at-trx-commit=0",
            "--innodb-doublewrite=OFF",
            "--performance-schema=OFF",
        ]);
        command
    }

    fn of_mariadb(&self, program: &str) -> Command {
        let mut command = self.folder.unprivileged(program);
        let data = format!("--datadir={}", self.folder.file("data"));
        command.args(["--no-defaults", &data, "--innodb-log-file-size=4M"]);
        // A server that starts deletes the temporary tables in its folder, whoever made them.
        command.env("TMPDIR", self.folder.path());
        command
    }
}

fn pause() -> bool {
    std::thread::sleep(std::time::Duration::from_millis(50));
    false
}
