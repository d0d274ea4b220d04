//! A purchasing portal that runs behind any wrapper.

mod pages;
mod routes;
mod service;

use std::error::Error;
use std::net::Ipv4Addr;

use secure_web::wrapper::Wrapper;
use secure_web::{Protected, SecurityLayer, Settings, SetupError};

secure_runtime::declare_strictness!(2);

secure_runtime::protect_crud! {
    within = "crate::service",
    read = "hasAnyRole('X21A-IN-0001', 'X21A-IN-0003')",
    write = "hasRole('X21A-IN-0003')",
}

/// The URL rules, and the mock's users.
pub fn settings() -> Result<Settings, SetupError> {
    Settings::parse("security.toml", include_str!("../security.toml"))
}

/// The portal, with `wrapper` as its source of identity.
pub fn app(wrapper: impl Wrapper) -> Result<Protected, Box<dyn Error>> {
    let pages = pages::Pages::new()?;
    let layout = pages.clone();
    let security = SecurityLayer::builder()
        .strict(true)
        .settings(&settings()?)
        .wrapper(wrapper)
        .layout(move |page| layout.around(page))
        .build()?;
    Ok(security.protect(routes::router(pages)))
}

/// Serves `app` on loopback: on `PORT` if that is set, and else on a port that is free.
pub async fn serve(app: Protected) -> Result<(), Box<dyn Error>> {
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .init();
    let port = match std::env::var("PORT") {
        Ok(port) => port
            .parse()
            .map_err(|_| format!("PORT is {port:?}, which is no port"))?,
        Err(_) => 0,
    };
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
    let listener = listener.map_err(|cause| format!("cannot listen on port {port}: {cause}"))?;
    println!("The portal is at http://{}/", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}
