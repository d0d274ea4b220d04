//! The layer's behaviour tests, with actix-web carrying out the verdicts.

mod through_actix;

mod addresses;
mod audit;
mod caching;
mod ended_ids;
mod fake;
mod floods;
mod headers;
mod hooks;
mod htmx;
mod ignore;
mod lifetimes;
mod logout;
mod missed_rules;
mod narrow_rules;
mod parallel;
mod readings;
mod redis;
mod refusals;
mod remembered;
mod rival_claims;
mod sessions;
mod step_up;
mod store_outages;
mod typed;
mod urls;

use secure_testkit::{AppOn, Client, Framework};
use through_actix::Actix;

secure_runtime::declare_principal!(typed::User);

type App = AppOn<Actix>;

/// Its router decodes escapes before it compares a path, and its middleware may add a final slash.
const IS_ACTIX: bool = true;

fn protected(layer: secure_web::SecurityLayer, router: axum::Router) -> Client {
    Client::new(Actix::guard(layer, router))
}
