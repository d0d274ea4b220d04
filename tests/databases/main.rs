//! Query rules on real databases. This crate also shows that their generated code is lint-free.

#![deny(warnings)]

mod across;
mod adapters;
mod columns;
mod differential;
mod limits;
mod model;
mod policies;
mod samples;
mod statements;
mod stored;
mod tables;

secure_runtime::declare_principal!(model::User);

/// Makes a test of each `async fn(&mut Connections)` for each database.
macro_rules! on_each_database {
    ($($check:ident)+) => {$(
        mod $check {
            use secure_testkit::Database;

            use crate::adapters::Connections;

            #[tokio::test]
            async fn sqlite() {
                super::$check(&mut Connections::sqlite().await).await;
            }

            #[tokio::test]
            #[ignore = "needs PostgreSQL's initdb and postgres on PATH"]
            async fn postgres() {
                super::$check(&mut Connections::postgres(Database::postgres()).await).await;
            }

            #[tokio::test]
            #[ignore = "needs mariadb-install-db and mariadbd"]
            async fn mariadb() {
                super::$check(&mut Connections::mariadb(Database::mariadb()).await).await;
            }

            #[tokio::test]
            #[ignore = "needs MySQL 8.4's mysqld on PATH, or its path in MYSQLD"]
            async fn mysql() {
                super::$check(&mut Connections::mysql(Database::mysql()).await).await;
            }
        }
    )+};
}

use on_each_database;
