//! A rule that lets callers in takes no more requests than it names.

use axum::http::{Method, Version};
use secure_web::{UrlPattern, UrlRule};

use crate::fake::{as_user, builder};
use crate::urls::rule;
use crate::{App, IS_ACTIX};

#[test]
fn a_part_that_may_be_empty_makes_no_other_part_optional_or_longer() {
    for (pattern, taken, left) in [
        ("/f/{a:ab|cd}{b:x?}", "/f/cdx", "/f/x"),
        ("/f/{a:a+}{b:x?}", "/f/aax", "/f/x"),
        ("/f/{a:(?:xy|z?){2}}", "/f/xyz", "/f/xyzxy"),
        ("/f/{a:\\s}", "/f/ ", "/f/\u{a0}"),
    ] {
        let pattern = UrlPattern::ant(pattern).unwrap();
        assert!(pattern.matches(taken), "{pattern}");
        assert!(!pattern.matches(left), "{pattern}");
    }
}

/// axum routes an escape as it was sent. actix-web decodes these first, as the rules do.
#[tokio::test]
async fn an_escape_that_changes_the_route_must_pass_the_rule_for_that_route_too() {
    let regex = |text| UrlPattern::regex(text).unwrap();
    for (pattern, plain, escaped) in [
        (UrlPattern::ant("/*.css").unwrap(), "/a.css", "/a.%63ss"),
        (UrlPattern::ant("/*.css").unwrap(), "/a.css", "/a%2Ecss"),
        (regex("/[a-z]+/@me"), "/a/@me", "/a/%40me"),
        (regex("/(?:x[a-z])?@me"), "/@me", "/%40me"),
        (regex("/(?:ab|c[a-z])@me"), "/ab@me", "/ab%40me"),
        (regex("/(?:ab|cd)@me"), "/ab@me", "/ab%40me"),
    ] {
        let app = App::new(builder().url_rule(UrlRule::new(pattern, "permitAll".parse().unwrap())));
        let status = app.client().get(escaped).await.status;
        let expected = if IS_ACTIX { (200, 1) } else { (302, 0) };
        assert_eq!((status, app.runs()), expected, "{escaped}");
        assert_eq!(app.client().get(plain).await.status, 200, "{plain}");
    }
}

#[tokio::test]
async fn a_connect_before_http_2_is_not_let_in_by_a_rule_for_get() {
    let layer = builder()
        .url_rule(rule(&[Method::GET], "/chat", "isAuthenticated()"))
        .rule("/chat", "denyAll");
    let app = App::new(layer);
    for (version, expected) in [
        (Version::HTTP_09, (403, 0)),
        (Version::HTTP_10, (403, 0)),
        (Version::HTTP_11, (403, 0)),
        (Version::HTTP_2, (200, 1)),
    ] {
        let mut client = as_user(&app, "reader");
        client.version = version;
        let status = client.send("CONNECT", "/chat", "").await.status;
        assert_eq!((status, app.runs()), expected, "{version:?}");
    }
}
