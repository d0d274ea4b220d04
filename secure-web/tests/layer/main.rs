//! The layer under axum, behind a wrapper whose provider the tests control. `on_actix` runs every
//! module again that is not about axum or about the start-up.

mod addresses;
mod audit;
mod base_path;
mod caching;
mod check_first;
mod context;
mod cors;
mod ended_ids;
mod fake;
mod floods;
mod formats;
mod frameworks;
mod headers;
mod hooks;
mod htmx;
mod ignore;
mod lifetimes;
mod logout;
mod many_rules;
mod missed_rules;
mod narrow_rules;
mod parallel;
mod patterns;
mod promises;
mod protect;
mod readings;
mod redis;
mod refusals;
mod remembered;
mod rival_claims;
mod sessions;
mod settings;
mod sql;
mod step_up;
mod store_outages;
mod strict;
mod typed;
mod urls;

use secure_testkit::{App, Client};

secure_runtime::declare_principal!(typed::User);

/// Its router decodes escapes before it compares a path, and its middleware may add a final slash.
const IS_ACTIX: bool = false;

fn protected(layer: secure_web::SecurityLayer, router: axum::Router) -> Client {
    Client::protected(layer.protect(router))
}
