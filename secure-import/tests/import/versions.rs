//! What differs between Spring Security's versions.

use secure_web::{Settings, UrlPattern};

use secure_import::Options;

use crate::site::{file, http, import, import_with, urls};

const MIXED_CASE: [&str; 4] = [
    "/adduser => hasRole('ROLE_ADMIN')",
    "/Reports/** => hasRole('ROLE_ADMIN')",
    "/open/** => permitAll",
    "/** => isAuthenticated()",
];

#[tokio::test]
async fn ant_patterns_ignore_case_before_4_1() {
    for version in ["2.0.4", "3.0", "3.2", "4.0"] {
        let asks = [
            "GET /addUser plain = 403",
            "GET /reports/a plain = 403",
            "GET /addUser admin = 200",
            "GET /OPEN anon = 200",
        ];
        import(version, &http("auto-config='true'", &MIXED_CASE))
            .exits(0)
            .answers(&asks)
            .await;
    }
    for (version, attribute) in [
        ("4.1", ""),
        ("6.2", ""),
        ("3.0", "lowercase-comparisons='false'"),
    ] {
        let asks = [
            "GET /addUser plain = 200",
            "GET /adduser plain = 403",
            "GET /OPEN anon = 401",
        ];
        import(version, &http(attribute, &MIXED_CASE))
            .exits(0)
            .answers(&asks)
            .await;
    }
}

#[tokio::test]
async fn with_no_version_a_request_must_pass_in_either_case() {
    let run = import("", &http("", &MIXED_CASE));
    run.exits(0).says(2, "stricter reading");
    let asks = [
        "GET /addUser plain = 403",
        "GET /reports/a plain = 403",
        "GET /OPEN anon = 401",
        "GET /open anon = 200",
    ];
    run.answers(&asks).await;
}

#[test]
fn a_pattern_that_ignores_case_matches_the_same_paths() {
    let paths =
        "/ /a /a/ /ab /a/b /a/b/ /a/7 /a/b/c /a/b/c/ /a.css /a/b.css /axcss /b/a /b/a/ /a+b";
    let patterns = "/a /a/ /a/* /a/*/ /a/** /a/**/ /a* /a*/** /**/a /**/*.css /*.css /a/{id} /a/{id:[0-9]+} /a? /a/**/c /a/**/* /*/b /a+b";
    for pattern in patterns.split(' ') {
        let run = import("3.2", &http("", &[&format!("{pattern} => denyAll")]));
        let settings = Settings::parse("out.toml", &run.writes("ci_regex").out).unwrap();
        let (regex, ant) = (
            settings.url_rules()[0].pattern(),
            UrlPattern::ant(pattern).unwrap(),
        );
        for path in paths.split(' ') {
            assert_eq!(
                regex.matches(&path.to_uppercase()),
                ant.matches(path),
                "{pattern} {path}"
            );
        }
    }
}

#[tokio::test]
async fn a_rule_with_a_method_comes_first_before_3_1() {
    let body = http(
        "",
        &[
            "/orders/** => hasRole('ROLE_USER')",
            "DELETE /orders/* => hasRole('ROLE_ADMIN')",
        ],
    );
    for (version, user, admin) in [("3.0", 403, 200), ("3.1", 200, 403), ("", 403, 403)] {
        let (user, admin) = (
            format!("DELETE /orders/1 user = {user}"),
            format!("DELETE /orders/1 admin = {admin}"),
        );
        import(version, &body)
            .answers(&[
                &user,
                &admin,
                "DELETE /orders/1 both = 200",
                "GET /orders/1 user = 200",
            ])
            .await;
    }
}

#[tokio::test]
async fn has_role_adds_no_prefix_before_4() {
    let body = http("", &["/** => hasAnyRole('ADMIN', 'hasRole')"]);
    for (version, admin, bare) in [("3.2", 403, 200), ("4.0", 200, 403), ("", 403, 403)] {
        let (admin, bare) = (
            format!("GET /a admin = {admin}"),
            format!("GET /a bare = {bare}"),
        );
        import(version, &body).answers(&[&admin, &bare]).await;
    }
    import("", &body).exits(1).says(3, "--spring-version");
    let options = Options {
        version: "5.8".parse().ok(),
        ..Options::default()
    };
    let run = import_with(&file("", &body), options);
    run.exits(0)
        .answers(&["GET /a admin = 200", "GET /a bare = 403"])
        .await;
}

#[tokio::test]
async fn access_is_a_list_before_4_and_an_expression_after() {
    let list = urls(&[
        "/open => IS_AUTHENTICATED_ANONYMOUSLY",
        "/** => ROLE_USER,ROLE_ADMIN",
    ]);
    let expression = urls(&["/open => permitAll", "/** => hasAnyRole('USER', 'ADMIN')"]);
    for (rules, own, other) in [(list, "3.2", "4.2"), (expression, "4.2", "3.2")] {
        let body = format!("<http>{rules}</http>");
        for version in [own, ""] {
            let asks = [
                "GET /open anon = 200",
                "GET /a admin = 200",
                "GET /a plain = 403",
            ];
            import(version, &body).exits(0).answers(&asks).await;
        }
        import(other, &body)
            .exits(1)
            .answers(&["GET /open anon = 401", "GET /a admin = 403"])
            .await;
    }
}

#[tokio::test]
async fn mvc_patterns_are_translated_from_6_on() {
    let body = http(
        "request-matcher='mvc'",
        &["/admin/{*rest} => denyAll", "/** => permitAll"],
    );
    import("6.2", &body)
        .exits(0)
        .answers(&["GET /admin/a/b anon = 401", "GET /a anon = 200"])
        .await;
    import("5.8", &body).is_stopped_at(3);
}

#[tokio::test]
async fn anonymous_users_are_off_by_default_before_3() {
    let rules = urls(&["/** => IS_AUTHENTICATED_ANONYMOUSLY"]);
    for (version, attribute, status) in [
        ("2.0", "", 401),
        ("2.0", "auto-config='true'", 200),
        ("3.0", "", 200),
    ] {
        let run = import(version, &format!("<http {attribute}>{rules}</http>"));
        run.exits(0)
            .answers(&[&format!("GET /a anon = {status}")])
            .await;
    }
}

#[test]
fn the_servlets_path_goes_into_the_base_path_only_if_every_pattern_leaves_it_out() {
    let chains = |first: &str, second: &str| {
        let orders = http(
            &format!("pattern='/orders/**' {first}"),
            &["/** => hasRole('USER')"],
        );
        orders
            + &http(
                second,
                &["/app/admin.* => hasRole('ADMIN')", "/** => permitAll"],
            )
    };
    let [mvc, ant, regex] = ["mvc", "ant", "regex"].map(|it| format!("request-matcher='{it}'"));
    for (first, second) in [(&*mvc, &*ant), ("", &regex)] {
        import("6.2", &chains(first, second))
            .is_stopped_at(2)
            .says(2, "line 4 has it");
    }
    import("6.2", &chains(&ant, "")).is_stopped_at(4);
    import("6.2", &chains(&mvc, ""))
        .exits(0)
        .says(2, "add it to --base-path");
    import("", &chains("", "")).says(2, "give --spring-version");
    for (version, first) in [("7.0", ""), ("5.8", ""), ("6.2", &ant)] {
        let run = import(version, &chains(first, first));
        assert!(!run.exits(0).err.contains("Servlet"), "{run:?}");
    }
}
