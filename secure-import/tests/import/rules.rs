//! The rules of one chain.

use secure_import::Options;

use crate::site::{file, http, import, import_with, urls};

const ADMIN_ONLY: &str = "/admin/** => hasRole('ROLE_ADMIN')";

#[tokio::test]
async fn a_repeated_pattern_has_its_first_place_and_its_last_access() {
    for version in ["3.0", "4.2", "6.2"] {
        let rules = [
            "/pay/** => hasRole('ROLE_USER')",
            "/** => permitAll",
            "/pay/** => hasRole('ROLE_ADMIN')",
        ];
        let run = import(version, &http("", &rules));
        run.exits(1).says(3, "repeated at line 5");
        run.answers(&["GET /pay/a user = 403", "GET /pay/a admin = 200"])
            .await;
    }
}

#[tokio::test]
async fn a_hidden_rule_is_left_out_and_reported() {
    let run = import(
        "4.2",
        &http(
            "",
            &[
                ADMIN_ONLY,
                "/admin/users => permitAll",
                "/** => isAuthenticated()",
            ],
        ),
    );
    run.exits(1).says(4, "can never apply");
    run.answers(&["GET /admin/users plain = 403", "GET /a plain = 200"])
        .await;
}

#[tokio::test]
async fn a_request_with_no_rule_is_denied_and_the_import_says_so() {
    let run = import("4.2", &http("", &[ADMIN_ONLY]));
    run.exits(0).says(2, "is denied here");
    run.answers(&["GET /other admin = 403", "GET /admin admin = 200"])
        .await;
}

#[tokio::test]
async fn a_rule_with_only_a_channel_hides_no_other() {
    let channel = "<intercept-url pattern='/**' requires-channel='https'/>";
    let run = import(
        "3.2",
        &format!(
            "<http use-expressions='true'>{channel}{}</http>",
            urls(&[ADMIN_ONLY])
        ),
    );
    run.exits(1).says(2, "requires-channel");
    run.answers(&["GET /admin/a admin = 200", "GET /admin/a user = 403"])
        .await;
}

#[tokio::test]
async fn two_stars_inside_a_segment_are_one() {
    let run = import(
        "4.2",
        &http("", &["/login** => permitAll", "/** => isAuthenticated()"]),
    );
    run.exits(0).says(3, "/login*,");
    run.answers(&[
        "GET /login anon = 200",
        "GET /login.html anon = 200",
        "GET /login/a anon = 401",
    ])
    .await;
}

#[tokio::test]
async fn a_pattern_with_no_first_slash_opens_nothing_and_cannot_guard_in_silence() {
    let run = import(
        "4.2",
        &http("", &["login => permitAll", "/** => isAuthenticated()"]),
    );
    run.exits(1).answers(&["GET /login anon = 401"]).await;
    import(
        "4.2",
        &http("", &["admin/** => denyAll", "/** => permitAll"]),
    )
    .is_stopped_at(3);
}

#[tokio::test]
async fn a_rule_for_get_does_not_open_head() {
    let run = import(
        "5.8",
        &http(
            "",
            &[
                "GET /docs/** => permitAll",
                "GET /admin/** => denyAll",
                "/** => isAuthenticated()",
            ],
        ),
    );
    let asks = [
        "GET /docs/a anon = 200",
        "HEAD /docs/a anon = 401",
        "HEAD /docs/a plain = 200",
        "HEAD /admin plain = 403",
    ];
    run.exits(0).answers(&asks).await;
}

#[tokio::test]
async fn with_anonymous_users_off_every_rule_needs_a_login() {
    let rules = urls(&["/news/** => permitAll", "/** => !hasRole('ROLE_BLOCKED')"]);
    let run = import(
        "5.8",
        &format!("<http>{rules}<anonymous enabled='false'/></http>"),
    );
    let asks = [
        "GET /news anon = 401",
        "GET /a anon = 401",
        "GET /a plain = 200",
        "GET /a blocked = 403",
    ];
    run.exits(0).answers(&asks).await;
}

#[tokio::test]
async fn the_principal_is_not_taken_for_a_name() {
    let run = import(
        "5.8",
        &http(
            "",
            &[
                "/a => principal == 'admin'",
                "/b => authentication.name == 'admin'",
            ],
        ),
    );
    run.exits(1)
        .answers(&["GET /a admin = 403", "GET /b admin = 200"])
        .await;
}

#[tokio::test]
async fn rules_are_relative_to_the_base_path() {
    let wrapper = "<b:bean class='com.ejie.x38.security.PerimetralSecurityWrapperMockImpl' p:userChangeUrl='/shopWar/'/>";
    let xml = file(
        "4.2",
        &(wrapper.to_owned() + &http("", &[ADMIN_ONLY, "/** => isAuthenticated()"])),
    );
    let with = |base_path| {
        import_with(
            &xml,
            Options {
                base_path,
                ..Options::default()
            },
        )
    };
    let asks = [
        "GET /shopWar/admin/a plain = 403",
        "GET /shopWar/admin/a admin = 200",
        "GET /a admin = 403",
    ];
    with(Some("/shopWar")).exits(0).answers(&asks).await;
    with(None).says(2, "--base-path /shopWar");
    assert!(
        with(Some("shopWar"))
            .exits(2)
            .err
            .contains("not a base path")
    );
}

#[test]
fn the_denied_page_and_the_logout_become_settings() {
    let elements = "<http><access-denied-handler error-page='/noEntry'/>
        <logout logout-url='/leave' logout-success-url='/bye'/><intercept-url pattern='/**' access='permitAll'/></http>";
    let beans = "<b:bean class='com.ejie.x38.security.MyAccessDeniedHandler' p:errorPage='/noEntry'/>
        <b:bean class='org.springframework.security.web.authentication.logout.LogoutFilter' p:filterProcessesUrl='/leave'>
        <b:constructor-arg value='/bye'/></b:bean>";
    for body in [
        elements.to_owned(),
        beans.to_owned() + &http("", &["/** => permitAll"]),
    ] {
        import("4.2", &body).exits(0).writes("access_denied_url = \"/noEntry\"\nlogout.path = \"/leave\"\nlogout.redirect_url = \"/bye\"\n");
    }
}

#[test]
fn settings_that_the_layer_would_refuse_are_a_finding() {
    let mock = "<b:bean class='com.ejie.x38.security.PerimetralSecurityWrapperMockImpl'><b:property name='principal'><b:list>
        <b:map><b:entry key='userName' value='a'/><b:entry key='isCertificate' value='maybe'/></b:map></b:list></b:property></b:bean>";
    import("4.2", &(mock.to_owned() + &http("", &[ADMIN_ONLY]))).is_stopped_at(3);
    import("4.2", &mock.replace("maybe", "no"))
        .exits(1)
        .says(2, "no URL rule");
    import("4.2", &http("", &["/** => !hasRole('ROLE_BLOCKED')"]))
        .exits(1)
        .says(3, "a strict layer");
}

#[test]
fn the_denied_page_is_that_of_the_handler_which_gets_a_rules_refusal() {
    let access = "org.springframework.security.web.access";
    let page =
        |path| format!("<b:bean class='{access}.AccessDeniedHandlerImpl' p:errorPage='{path}'/>");
    let delegating = |class, key| {
        format!(
            "<b:bean id='denied' class='{access}.{class}DelegatingAccessDeniedHandler'>
            <b:constructor-arg><b:map><b:entry {key}>{}</b:entry></b:map></b:constructor-arg>
            <b:constructor-arg>{}</b:constructor-arg></b:bean>",
            page("/special"),
            page("/default")
        )
    };
    let csrf = format!(
        "<b:bean class='org.springframework.security.web.csrf.CsrfFilter'><b:property name='accessDeniedHandler'>{}</b:property></b:bean>",
        page("/stale")
    );
    for (handler, expected) in [
        (
            delegating(
                "",
                "key='org.springframework.security.web.csrf.CsrfException'",
            ),
            "/default",
        ),
        (delegating("RequestMatcher", "key-ref='api'"), "/default"),
        (
            delegating(
                "",
                "key='org.springframework.security.access.AccessDeniedException'",
            ),
            "/special",
        ),
    ] {
        for user in ["<access-denied-handler ref='denied'/>", ""] {
            let body = format!(
                "{csrf}{handler}<http>{user}<intercept-url pattern='/**' access='permitAll'/></http>"
            );
            import("5.8", &body)
                .exits(0)
                .writes(&format!("access_denied_url = \"{expected}\""));
        }
    }
}

#[test]
fn a_result_that_denies_everything_is_a_finding() {
    for (version, rules) in [
        ("5.8", &["/** => denyAll"][..]),
        ("6.2", &["/logout => permitAll"]),
        ("6.2", &[]),
    ] {
        import(version, &http("", rules))
            .exits(1)
            .says(2, "every page is denied");
    }
}
