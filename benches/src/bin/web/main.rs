//! The web layer's cost. The argument is `layer` (the default), `actix`, `count`, `wrappers`, `memory`,
//! `roles`, `paused` or `start`.

mod actix;
mod apps;
mod count;
mod load;
mod memory;
mod peer;
mod target;
mod wrappers;

use std::collections::HashMap;

use apps::{ACTIX, BARE, BARE_ACTIX, FIFTY, FIVE_HUNDRED, PEERS};
use secure_benches::{ratio, target};
use target::Target;

/// Prints each target's ratio to the one called `bare`, and gives the ratio of any two.
async fn compared(targets: Vec<Target>, bare: &str) -> impl Fn(&str, &str) -> f64 {
    let names = Vec::from_iter(targets.iter().map(|target| target.name.clone()));
    let rates = load::compare(targets, 21).await;
    let all = HashMap::<_, _>::from_iter(names.iter().cloned().zip(rates));
    for name in &names {
        println!("{name:<38}{:>6.2} of {bare}", ratio(&all[name], &all[bare]));
    }
    move |one, other| ratio(&all[one], &all[other])
}

async fn layer() {
    let ratio = compared(apps::targets().await, BARE).await;
    target("50 rules / bare axum", ratio(FIFTY, BARE), 0.9..);
    target("500 rules / bare axum", ratio(FIVE_HUNDRED, BARE), 0.9..);
    target("50 rules / the peers", ratio(FIFTY, PEERS), 1.4..);
}

async fn on_actix() {
    let ratio = compared(apps::actix_targets().await, BARE_ACTIX).await;
    target("50 rules / bare actix-web", ratio(ACTIX, BARE_ACTIX), 0.9..);
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    match arguments.first().map(String::as_str) {
        Some("actix") => on_actix().await,
        Some("count") => count::count_all(arguments.get(1).map_or("", String::as_str)).await,
        Some("serve") => count::serve(&arguments[1]).await,
        Some("wrappers") => wrappers::compare_all().await,
        Some("memory") => memory::of_logins().await,
        Some("roles") => memory::of_roles().await,
        Some("paused") => memory::while_paused().await,
        Some("start") => apps::start_up(),
        _ => layer().await,
    }
}
