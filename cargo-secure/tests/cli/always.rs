//! `always`, in the check and the report.

use crate::Project;
use crate::marked::assert_marked;

const ORDERS: &str = r##"use secure_runtime::*;
    #[secured(always = "#tenant == principal.tenant", access = "isAuthenticated()")]
    impl Orders {
        #[secured(access = "permitAll")] pub fn count(&self, tenant: u32) {}
        pub fn list(&self, tenant: u32) { #[secured(access = "permitAll")] fn nested(tenant: u32) {} }
    }"##;

#[test]
fn the_report_shows_it_and_calls_its_loss_wider() {
    let project = Project::app(ORDERS);
    let report = project.secure("report --format csv").out;
    for name in ["count", "list", "nested"] {
        let row = report
            .lines()
            .find(|row| row.contains(&format!("::{name},")));
        let row = row.unwrap();
        assert!(row.contains("always: #tenant == principal.tenant"), "{row}");
        assert!(row.ends_with(",denied,depends"), "{row}");
    }
    project.write("old.json", project.secure("report --format json").out);
    let without = ORDERS.replace(r##"always = "#tenant == principal.tenant", "##, "");
    project.write("app/src/main.rs", without);
    let run = project.secure("report --against old.json");
    assert_eq!(
        (run.code, run.out.matches("wider: ").count()),
        (1, 3),
        "{run:?}"
    );
}

#[test]
fn it_is_no_rule_of_the_functions_own() {
    assert_marked(
        r#"use secure_runtime::*;
        protect_pointcut! { "execution(* find*(..))" => "ROLE_READER" }
        #[secured(always = "isAuthenticated()")] impl Orders {
            pub fn find(&self) {}
            pub fn purge(&self) {} //~ no-rule
        }"#,
    );
}

#[test]
fn a_rule_that_it_keeps_is_not_said_to_be_replaced() {
    assert_marked(
        r##"use secure_runtime::*;
        #[secured(always = "ROLE_USER", access = "isAuthenticated()")] impl Orders {
            #[secured(access = "#n < 5")] pub fn take(&self, n: u8) {}
        }
        #[secured(always = "ROLE_USER", access = "ROLE_ADMIN")] impl Safe {
            #[secured(access = "#n < 5", acknowledge("wider-than-block", "known"))] pub fn take(&self, n: u8) {} //~ replaced-rule
        }
        #[secured(access = "ROLE_USER")] trait Store { fn take(&self, n: u8); }
        #[secured(inherit, access = "ROLE_USER")] impl Store for Till {
            #[secured(access = "#n < 5")] fn take(&self, n: u8) {}
        }"##,
    );
}
