//! A rule that refuses callers misses no request that it names.

use axum::http::Method;
use secure_web::{UrlPattern, UrlRule};

use crate::fake::{as_user, builder};
use crate::urls::rule;
use crate::{App, IS_ACTIX};

#[tokio::test]
async fn a_rule_applies_to_a_path_that_lacks_its_optional_part() {
    let pattern = UrlPattern::regex("/(?:internal/)?x.*").unwrap();
    let app = App::new(builder().url_rule(UrlRule::new(pattern, "denyAll".parse().unwrap())));
    for path in ["/internal/x1", "/x1"] {
        let status = as_user(&app, "reader").get(path).await.status;
        assert_eq!((status, app.runs()), (403, 0), "{path}");
    }
}

/// Such a pattern would match nothing, and leave its requests to a later rule.
#[test]
fn a_pattern_that_is_too_large_to_compile_is_an_error() {
    let long_text = format!("/(?:{}){{4000}}", "a".repeat(2000));
    for text in ["/\\p{L}{1000}", &long_text] {
        let error = UrlPattern::regex(text).unwrap_err().to_string();
        assert!(error.contains("too large"), "{error}");
    }
}

/// actix-web's middleware may add the slash.
#[tokio::test]
async fn a_rule_for_one_method_guards_the_path_without_its_final_slash_too() {
    let app = App::new(builder().url_rule(rule(&[Method::POST], "/files/*/", "denyAll")));
    let mut reader = as_user(&app, "reader");
    let expected = if IS_ACTIX { (403, 0) } else { (200, 1) };
    let status = reader.post("/files/a", "").await.status;
    assert_eq!((status, app.runs()), expected);
    assert_eq!(reader.get("/files/a").await.status, 200);
}
