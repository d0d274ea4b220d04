//! Files in the shape that UDA generates.

use crate::site::{Run, file, import, import_files, interceptor};

const CORE: &str = include_str!("spring/security-core-config.xml");
const BEANS: &str = include_str!("spring/uda-beans.xml");

fn uda(beans: &str, rules: &[&str]) -> String {
    beans.to_owned() + &interceptor("affirmativeBased", rules)
}

fn mock(inside: &str) -> String {
    format!(
        "<b:bean id='perimetralSecurityWrapper' class='com.ejie.x38.security.PerimetralSecurityWrapperMockImpl'>{inside}</b:bean>"
    )
}

#[tokio::test]
async fn the_chains_and_the_rules_import_together() {
    let rules = [
        "/admin/.* => hasRole('ROLE_ADMIN')",
        "/logout => isAuthenticated()",
        "/news.* => permitAll",
        "/** => hasRole('ROLE_USER')",
    ];
    let rules = file("", &uda(&mock(""), &rules));
    for args in ["core.xml rules.xml", "rules.xml core.xml"] {
        let run = import_files(&[("core.xml", CORE), ("rules.xml", &rules)], args);
        run.exits(0).writes("logout.mode = \"provider\"");
        let asks = [
            "GET /error anon = 200",
            "GET /news anon = 401",
            "GET /news plain = 200",
            "GET /admin/a user = 403",
            "GET /dav/a user = 200",
            "GET /dav/a plain = 403",
        ];
        run.answers(&asks).await;
    }
}

#[tokio::test]
async fn the_chains_alone_open_only_their_open_pages() {
    let run = import_files(&[("core.xml", CORE)], "core.xml");
    run.exits(1).says(11, "give both files");
    run.answers(&[
        "GET /error anon = 200",
        "GET /accessDenied anon = 200",
        "GET /a admin = 403",
    ])
    .await;
}

#[tokio::test]
async fn a_visitor_logs_in_before_any_rule() {
    let desk = "/desk/.* => !hasRole('ROLE_BLOCKED') and hasIpAddress('127.0.0.0/8')";
    let run = import(
        "",
        &uda(
            "",
            &[desk, "/news/.* => permitAll", "/** => isAuthenticated()"],
        ),
    );
    run.exits(0).writes("require_login = true");
    let asks = [
        "GET /desk/a blocked = 403",
        "GET /desk/a anon = 401",
        "GET /desk/a plain = 200",
        "GET /news/a anon = 401",
        "GET /news/a plain = 200",
    ];
    run.answers(&asks).await;
}

#[tokio::test]
async fn a_rule_with_an_empty_access_is_skipped() {
    let run = import("", &uda("", &["/** =>", "/account => isAuthenticated()"]));
    run.exits(0).says(3, "skips");
    run.answers(&["GET /account plain = 200", "GET /other plain = 403"])
        .await;
}

#[tokio::test]
async fn a_repeated_key_of_a_user_keeps_its_last_value() {
    let user = mock(
        "<b:property name='principal'><b:list><b:map><b:entry key='userName' value='kit'/>
        <b:entry key='nif' value='00000000T'/><b:entry key='nif' value='00000001R'/></b:map></b:list></b:property>",
    );
    let run = import("", &uda(&user, &["/** => isAuthenticated()"]));
    run.exits(0)
        .writes("user_name = \"kit\"\nnif = \"00000001R\"\n");
    run.answers(&["GET /a plain = 200"]).await;
}

#[test]
fn the_first_mock_has_one_user() {
    let user =
        mock("<b:property name='principal' value='kit'/><b:property name='roles' value='A, B'/>");
    import("3.0", &uda(&user, &["/** => isAuthenticated()"]))
        .exits(0)
        .writes("user_name = \"kit\"\nroles = [\"A\", \"B\"]\n");
}

#[test]
fn the_queries_are_found_in_either_spelling() {
    for data in ["Data", "data"] {
        let store = format!(
            "<b:bean class='org.shop.Store' p:positionByUser{data}Query='select p' p:authoritiesByUser{data}Query='select r'/>"
        );
        import("", &uda(&store, &["/** => isAuthenticated()"]))
            .exits(0)
            .writes(
                "[wrapper.sql]\nposition_query = \"select p\"\nauthorities_query = \"select r\"\n",
            );
    }
}

#[test]
fn a_wrapper_inherits_from_its_parent() {
    let beans = "<b:bean id='base' abstract='true' class='com.ejie.x38.security.PerimetralSecurityWrapperN38Impl' p:xlnetCachingPeriod='5'>
        <b:property name='excludeFilter' ref='certificates'/></b:bean><b:bean parent='base' p:xlnetCachingPeriod='9'/>";
    import("", &uda(beans, &["/** => isAuthenticated()"]))
        .is_stopped_at(3)
        .writes("caching_period = 9");
}

fn whole_template(beans: &str, wrapper: &str, rules: &[&str]) -> Run {
    let rules = file("4.2", &uda(wrapper, rules));
    let files = [
        ("app.xml", beans),
        ("core.xml", CORE),
        ("rules.xml", &rules),
    ];
    import_files(&files, "app.xml core.xml rules.xml")
}

#[tokio::test]
async fn every_class_of_the_template_imports_with_nothing_but_notes() {
    let run = whole_template(BEANS, &mock(""), &["/** => isAuthenticated()"]);
    let asks = [
        "GET /error anon = 200",
        "GET /a anon = 401",
        "GET /a plain = 200",
    ];
    run.exits(0).answers(&asks).await;
}

#[test]
fn the_logging_aspect_is_a_stop_once_it_runs_other_code() {
    for stock in [
        "com.ejie.x38.aop.MainAdvice",
        "com.ejie.x38.log.ServiceLoggingAdviceImpl",
    ] {
        let beans = BEANS.replace(stock, "org.shop.MainAdvice");
        let run = whole_template(&beans, &mock(""), &["/** => isAuthenticated()"]);
        run.exits(1).says(22, "an aspect");
    }
}

#[tokio::test]
async fn the_wrapper_for_oam_is_a_front_server() {
    let oam = mock("").replace("Mock", "OAM");
    let run = whole_template(BEANS, &oam, &["/** => isAuthenticated()"]);
    run.exits(0).says(2, "secure-proxy");
    run.answers(&["GET /a anon = 401"]).await;
}

#[tokio::test]
async fn a_template_with_no_role_chosen_denies_every_page_and_says_so() {
    let rules = ["/** =>", "/logout => isAuthenticated()"];
    for (run, line) in [
        (import("", &uda("", &rules)), 2),
        (whole_template(BEANS, &mock(""), &rules), 11),
    ] {
        run.exits(1).says(line, "each page of this chain is denied");
        run.answers(&["GET /a admin = 403"]).await;
    }
}
