//! Functions whose guard was likely overlooked, by what stands around them.

use crate::Project;
use crate::marked::assert_marked;

#[test]
fn a_rule_on_the_arguments_alone_must_not_replace_one_on_the_caller() {
    assert_marked(
        r##"use secure_runtime::*;
        protect_pointcut! { "within(crate::shop..*)" => "ROLE_USER" }
        #[secured(access = "ROLE_ADMIN")] impl Till {
            pub fn open(&self) {}
            #[secured(access = "#amount <= 500")] pub fn refund(&self, amount: u32) {} //~ wider-than-block //~ replaced-rule
            #[secured(access = "hasRole('ADMIN') and #amount <= 500")] pub fn pay(&self, amount: u32) {}
            #[secured(access = "#owner == principal")] pub fn own(&self, owner: &str) {} //~ wider-than-block
        }
        mod shop { #[secured(access = "#count < 9")] pub fn buy(count: u8) {} } //~ replaced-rule
        #[secured(access = "#doc.public")] fn read(doc: Doc) {}"##,
    );
}

#[test]
fn an_async_method_among_guarded_ones_needs_a_guard_or_a_guarded_callee() {
    assert_marked(
        r#"use secure_runtime::*;
        #[secured(access = "ROLE_ADMIN")] impl Service { pub fn stats(&self) {} async fn purge(&self) {} }
        pub async fn handler(service: Service) { service.purge().await } //~ unguarded-sibling
        impl Service { pub fn name(&self) {} pub async fn owns(&self, who: &Authentication) {} }
        #[tonic::async_trait] impl Admin for Service {
            async fn wipe(&self) {} //~ unguarded-sibling
            async fn report(&self) { self.stats() }
        }
        #[Object] impl Query {
            #[secured(access = "ROLE_ADMIN")] async fn users(&self) {}
            #[secured(access = "permitAll")] async fn version(&self) {}
            async fn salaries(&self) {} //~ unguarded-sibling
        }"#,
    );
}

#[test]
fn a_test_user_outside_tests_is_a_warning() {
    assert_marked(
        r#"use secure_runtime::*;
        #[with_user("dev", roles = ["ADMIN"])] async fn handler() {} //~ test-user
        #[tokio::test] #[with_user("ana")] async fn a_test() {}
        #[cfg(test)] mod tests { #[with_user("ana")] fn helper() {} }"#,
    );
}

#[test]
fn an_override_that_loses_a_filter_is_a_warning() {
    assert_marked(
        r#"use secure_runtime::secured;
        trait Feed { #[secured(post_filter = "filterObject.owner == principal")] fn feed(&self) {} }
        #[secured(access = "isAuthenticated()")]
        impl Feed for Bare { fn feed(&self) {} } //~ wider-override //~ replaced-rule
        #[secured(access = "isAuthenticated()")]
        impl Feed for Own { #[secured(post_filter = "filterObject.public")] fn feed(&self) {} } //~ wider-override
        #[secured(access = "isAuthenticated()")]
        impl Feed for Meant { #[secured(acknowledge("replaced-rule", "its query has the rule"), acknowledge("wider-override", "the same"))] fn feed(&self) {} }"#,
    );
}

#[test]
fn an_async_constructor_is_no_forgotten_sibling_and_a_finder_is() {
    assert_marked(
        r#"use secure_runtime::secured;
        impl Mail {
            #[secured(access = "ROLE_ADMIN")] pub async fn send(&self) {}
            pub async fn connect(url: &str) -> Result<Self, Error> {}
            pub async fn shared() -> anyhow::Result<Arc<Mail>> {}
            pub async fn all() -> Result<Vec<Self>> {} //~ unguarded-sibling
            pub async fn by_name(name: &str) -> Result<Option<Self>> {} //~ unguarded-sibling
            pub async fn renamed(&self) -> Result<Self> {} //~ unguarded-sibling
            pub async fn secret() -> Result<String, Self> {} //~ unguarded-sibling
        }
        impl Order {
            #[secured(access = "ROLE_ADMIN")] pub async fn by_id(id: u8) -> Result<Self> {}
            pub async fn newest() -> Result<Self> {} //~ unguarded-sibling
        }"#,
    );
}

#[test]
fn the_help_for_a_guess_names_the_form_that_needs_none() {
    for (source, code, form) in [
        (
            r#"impl T { @(access = "ROLE_A")] pub fn a(&self) {} pub async fn b(&self) {} }"#,
            "unguarded-sibling",
            "`always`",
        ),
        (
            r##"@(access = "ROLE_A")] impl T { pub fn a() {} @(access = "#n < 5")] pub fn b(n: u8) {} }"##,
            "replaced-rule",
            "`always`",
        ),
        (
            r#"secure_runtime::protect_pointcut! { "execution(* delete*(..))" => "ROLE_A" } pub fn bulk_delete() {}"#,
            "near-miss",
            "`always`",
        ),
        (
            r#"trait S { @(access = "ROLE_A")] fn a(&self) {} } impl S for T { fn a(&self) {} }"#,
            "unguarded-override",
            "on the trait",
        ),
        (
            r#"@(access = "ROLE_A", post = "returnObject.owner == principal")] fn delete() {}"#,
            "late-check",
            "`Permitted`",
        ),
        (
            r#"@(access = "hasRole('BANNED') or hasRole('A') and !hasRole('BANED')")] fn a() {}"#,
            "doubtful-role",
            "derive(Role)",
        ),
    ] {
        let run = Project::app(&source.replace('@', "#[secure_runtime::secured")).secure("check");
        let mut findings = run.out.split("\n\n");
        assert!(
            findings.any(|it| it.contains(code) && it.contains(form)),
            "{code}: {run:?}"
        );
    }
}
