//! Java's regular expressions, which Spring also matches against the query.

use crate::site::{Run, http, import};

fn regexes(rules: &[&str]) -> Run {
    import("5.8", &http("request-matcher='regex'", rules))
}

#[tokio::test]
async fn java_syntax_keeps_its_meaning() {
    for (regex, inside, outside) in [
        (r"/\Qa.b+\E", "/a.b+", "/axbb"),
        (r"/\p{Alpha}+", "/abc", "/%C3%A9"),
        (r"/\p{Lu}[^\P{Digit}]", "/%C3%891", "/AA"),
        (r"/\d\w", "/1a", "/%D9%A1a"),
        (r"/a\hb", "/a%20b", "/ahb"),
        (r"/a\<b", "/a%3Cb", "/ab"),
        (r"/[a~~b]", "/~", "/c"),
        (r"/[]a-c-]", "/-", "/d"),
        (r"/(?<id>\u0061{2,3}?)\Z", "/aaa", "/a"),
        (r"(?i)/café", "/CAF%C3%A9", "/CAF%C3%89"),
    ] {
        let asks = [
            format!("GET {inside} anon = 401"),
            format!("GET {outside} anon = 200"),
        ];
        let run = regexes(&[&format!("{regex} => denyAll"), "/** => permitAll"]);
        run.exits(0).answers(&[&asks[0], &asks[1]]).await;
    }
}

#[test]
fn java_syntax_with_no_equal_stops_the_start() {
    let all = r"/a*+a /a{1}+ /(?>a) /(?!a).* /(a)\1 /\v /a\b /[a-z&&[^b]] /[[:alpha:]] (?x)/a (?iu)/a /\p{InGreek} (?i)/[é] /\012 /[a /a{,";
    for regex in all.split(' ') {
        regexes(&[&format!("{regex} => denyAll"), "/** => permitAll"]).is_stopped_at(3);
    }
}

#[tokio::test]
async fn an_open_regex_takes_no_character_that_java_left() {
    let run = import(
        "5.8",
        &http(
            "request-matcher='ciRegex'",
            &["/static/.* => permitAll", "/** => denyAll"],
        ),
    );
    let asks = [
        "GET /STATIC/a anon = 200",
        "GET /%C5%BFtatic/a anon = 401",
        "GET /static/%E2%80%A8 anon = 401",
    ];
    run.exits(0).answers(&asks).await;
}

#[test]
fn a_regex_that_guards_by_the_query_stops_the_start() {
    for regex in [
        r"/report\?all=1",
        "/report.*export.*",
        r"/report.all",
        r".*\.pdf",
    ] {
        regexes(&[&format!("{regex} => denyAll"), "/** => permitAll"]).is_stopped_at(3);
    }
}

#[tokio::test]
async fn a_regex_that_a_query_escapes_is_no_wider_than_the_rule_behind_it() {
    regexes(&["/login => permitAll", "/** => isAuthenticated()"]).is_stopped_at(3);

    let run = regexes(&["/report => hasRole('USER')", "/** => hasRole('ADMIN')"]);
    run.exits(1).says(3, "query");
    run.answers(&[
        "GET /report?all user = 403",
        "GET /report admin = 403",
        "GET /report both = 200",
    ])
    .await;
}

#[tokio::test]
async fn a_regex_that_no_query_makes_stricter_is_kept() {
    let run = regexes(&[
        r"/login(\?.*)? => permitAll",
        "/a => hasRole('ADMIN')",
        "/b/.+ => denyAll",
        "/** => isAuthenticated()",
    ]);
    let asks = [
        "GET /login?x anon = 200",
        "GET /a?x plain = 403",
        "GET /a admin = 200",
        "GET /b/?x plain = 403",
        "GET /b plain = 200",
    ];
    run.exits(0).answers(&asks).await;
}

#[tokio::test]
async fn a_filter_chain_of_spring_3_0_does_not_see_the_query() {
    let body = "<b:bean class='org.springframework.security.web.FilterChainProxy'><filter-chain-map path-type='regex'>
        <filter-chain pattern='/up' filters='none'/><filter-chain pattern='/.*' filters='filterSecurityInterceptor'/>
        </filter-chain-map></b:bean>";
    import("3.0", body)
        .answers(&["GET /up?x anon = 200", "GET /a anon = 401"])
        .await;
    import("3.1", body).is_stopped_at(3);
}
