//! Serves the example on a free port of loopback, until Ctrl-C. With the argument `sql`, it prints the policies.

use std::error::Error;
use std::net::Ipv4Addr;
use std::process::ExitCode;
use std::time::Duration;

use example_saas::{LocalPostgres, app, sweep};
use secure_postgres::Policies;
use sqlx::postgres::PgPoolOptions;
use sqlx::{Connection, PgConnection};
use tokio::signal::unix::{SignalKind, signal};

#[tokio::main]
async fn main() -> ExitCode {
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .init();
    let outcome = run().await.inspect_err(|error| eprintln!("error: {error}"));
    ExitCode::from(u8::from(outcome.is_err()))
}

async fn run() -> Result<(), Box<dyn Error>> {
    secure_runtime::verify_strict()?;
    let policies = Policies::declared();
    match std::env::args().nth(1).as_deref() {
        None => {}
        Some("sql") => {
            print!("{}", policies.sql()?);
            return Ok(());
        }
        Some(other) => return Err(format!("the only argument is `sql`, and not {other:?}").into()),
    }
    let (mut interrupted, mut terminated) = (
        signal(SignalKind::interrupt())?,
        signal(SignalKind::terminate())?,
    );
    let server = LocalPostgres::start().await?;
    let db = policies
        .connect(PgPoolOptions::new(), server.url("app"))
        .await?;

    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let (address, owner) = (
        listener.local_addr()?,
        &mut PgConnection::connect(&server.url("owner")).await?,
    );
    let tokens: Vec<(String, String)> = sqlx::query_as("SELECT name, token FROM account")
        .fetch_all(owner)
        .await?;
    println!("The service is at http://{address}/. Its data lasts until it stops:\n");
    for (name, token) in tokens {
        println!("curl -H 'Authorization: Bearer {token}' http://{address}/documents  # {name}");
    }
    tokio::select! {
        served = axum::serve(listener, app(db.clone())) => served?,
        swept = sweep_each_hour(&db) => swept?,
        _ = interrupted.recv() => {}
        _ = terminated.recv() => {}
    }
    Ok(())
}

async fn sweep_each_hour(db: &sqlx::PgPool) -> sqlx::Result<()> {
    loop {
        tokio::time::sleep(Duration::from_secs(3600)).await;
        sweep(db).await?;
    }
}
