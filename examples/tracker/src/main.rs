//! Serves the tracker on loopback: on `PORT` if that is set, and else on a port that is free.

use std::net::Ipv4Addr;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .init();
    let (app, tokens) = example_tracker::app().await?;
    let port = match std::env::var("PORT") {
        Ok(port) => port
            .parse()
            .map_err(|_| format!("PORT is {port:?}, which is no port"))?,
        Err(_) => 0,
    };
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
    let listener = listener.map_err(|cause| format!("cannot listen on port {port}: {cause}"))?;
    let (address, acme) = (listener.local_addr()?, example_tracker::ACME);
    println!("The tracker is at http://{address}/. These tokens last until it stops:\n");
    for (name, token) in tokens {
        println!(
            "curl -H 'Authorization: Bearer {token}' http://{address}/orgs/{acme}/issues  # {name}"
        );
    }
    Ok(axum::serve(listener, app).await?)
}
