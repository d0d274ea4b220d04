//! Correct programs that must give no finding, and mistakes that must give one only.

use crate::Project;
use crate::marked::{assert_marked, findings};

const POLICY: &str = r#"#[derive(secure_runtime::Role)] enum Role { #[role(includes(Reader))] Editor, Reader }
    secure_runtime::protect_pointcut! { "within(crate::service..*)" => "hasRole('READER')" }"#;
const SERVICE: &str = "#[secure_runtime::secured] pub fn find() {}";

fn with_two_roots(library: &str, binary: &str) -> Project {
    let project = Project::app(binary);
    project.write("app/src/lib.rs", library);
    project.write("app/src/policy.rs", POLICY);
    project.write("app/src/service.rs", SERVICE);
    project
}

#[test]
fn a_binary_that_declares_the_librarys_modules_has_its_own_rules() {
    let (both, inline) = ("mod policy; mod service;", format!("mod service; {POLICY}"));
    for [library, binary] in [
        [both, both],
        [both, "mod policy; mod service; use app::other;"],
        [&inline, &inline],
        ["mod service;", both],
    ] {
        let project = with_two_roots(library, binary);
        assert_eq!(findings(&project, ""), [""; 0], "{binary}");
        let report = project.secure("report --format csv").out;
        assert_eq!(report.matches("service::find").count(), 1, "{report}");
    }
}

#[test]
fn a_rule_that_only_the_unlinked_library_has_is_still_lost() {
    let narrower = r#"mod policy; mod service;
        secure_runtime::protect_pointcut! { "execution(* find())" => "hasRole('EDITOR')" }"#;
    let project = with_two_roots(narrower, "mod policy; mod service;");
    assert_eq!(findings(&project, ""), ["app/src/lib.rs:2 unlinked-policy"]);
}

#[test]
fn a_mistake_in_a_module_of_two_crates_is_told_once() {
    let both = "mod policy; mod service;";
    let project = with_two_roots(both, both);
    project.write(
        "app/src/bin/other.rs",
        r#"#[path = "../policy.rs"] mod policy; #[path = "../service.rs"] mod service;"#,
    );
    project.write(
        "app/src/service.rs",
        format!("{SERVICE}\npub fn add() {{}}"),
    );
    assert_eq!(findings(&project, ""), ["app/src/service.rs:2 unguarded"]);
}

#[test]
fn plumbing_and_routers_are_exempt_under_any_pointcut() {
    assert_marked(
        r#"secure_runtime::protect_pointcut! { "within(crate::api..*) || execution(* from*(..))" => "ROLE_A" }
        mod api {
            use axum::Router;
            #[secure_runtime::secured] pub fn from_id() {}
            impl std::fmt::Display for Order { fn fmt(&self) {} }
            impl From<Order> for (u8, u8) { fn from(order: Order) -> (u8, u8) {} }
            impl TryFrom<u8> for Order { fn try_from(id: u8) -> Result<Self, ()> {} }
            impl FromRequestParts<()> for User { async fn from_request_parts() -> Result<Self, ()> {} }
            impl Iterator for Pages { fn next(&mut self) {} }
            pub fn router() -> Router<App> {}
            #[launch] fn rocket() -> _ {} #[catch(404)] fn missing() {}
            pub fn routes() -> Vec<rocket::Route> {}
            pub fn configure(config: &mut actix_web::web::ServiceConfig) {}

            tonic::include_proto!("orders"); diesel::table! { orders (id) { id -> Integer } }

            table! { orders } //~ unseen
            pub struct Route;
            pub fn find_route() -> Result<Route, ()> {} //~ unguarded
            #[get("/")] pub fn about(route: &rocket::Route) {} //~ unguarded
            pub trait Index { fn clear(&self) {} } //~ unguarded
            impl Index for Search { fn rebuild(&self) {} } //~ unguarded
        }"#,
    );
}

#[test]
fn a_pointcut_is_not_hidden_if_its_own_function_only_lacks_the_attribute() {
    assert_marked(
        r#"secure_runtime::protect_pointcut! {
            "execution(* find*(..))" => "ROLE_READER",
            "within(crate::orders..*)" => "ROLE_EDITOR",
            "execution(* *_all(..))" => "ROLE_ADMIN", //~ hidden-pointcut
        }
        mod orders {
            #[secure_runtime::secured] pub fn find_all() {}
            pub fn remove_all() {} //~ unguarded
        }"#,
    );
}

#[test]
fn diesels_macros_are_known_however_they_are_imported() {
    assert_marked(
        r#"mod named { use diesel::{table, table as relation}; table! { desks } relation! { chairs } }
        mod globbed { use diesel::prelude::*; table! { desks } define_sql_function! { fn lower(x: Text); } }
        mod another { use sqlx::table; table! { desks } } //~ unseen
        mod unknown { use diesel::prelude::*; services! { desks } } //~ unseen"#,
    );
    assert_marked("#[macro_use] extern crate diesel; mod schema { table! { desks } }");
    assert_marked("use diesel::prelude::*; macro_rules! table { () => {} } table! {} //~ unseen");
}
