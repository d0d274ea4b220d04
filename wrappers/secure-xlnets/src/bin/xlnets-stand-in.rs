//! Runs the XLNets stand-in with its sample users, on `PORT` or else 3838.

use secure_xlnets::stand_in::{StandIn, StandInUser};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), String> {
    let port = std::env::var("PORT").unwrap_or_else(|_| "3838".to_owned());
    let port = port
        .parse()
        .map_err(|_| format!("PORT is {port}, which is no port"))?;
    let stand_in = StandIn::start(port, StandInUser::samples()).await;
    let stand_in = stand_in.map_err(|cause| format!("cannot listen on port {port}: {cause}"))?;
    println!("[wrapper.xlnets]\napplication = \"X21A\"");
    println!(
        "gateway_url = \"{0}\"\nlogin_url = \"{0}/login\"",
        stand_in.url()
    );
    std::future::pending().await
}
