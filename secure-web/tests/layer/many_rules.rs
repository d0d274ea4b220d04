use secure_testkit::App;
use secure_web::{SecurityLayerBuilder, Settings, UrlPattern, UrlRule};

use crate::fake::{as_user, builder};

/// `count` rules of one shape, in which `#` is the rule's number. Each lets in one user.
fn numbered(shape: &str, count: usize) -> SecurityLayerBuilder {
    (0..count).fold(builder(), |layer, n| {
        let text = shape.replace('#', &n.to_string());
        let pattern = match text.split_once(' ') {
            Some(("regex", text)) => UrlPattern::regex(text),
            Some((_, text)) => UrlPattern::ci_regex(text),
            None => UrlPattern::ant(&text),
        };
        let access = format!("principal == 'u{n}'").parse().unwrap();
        layer.url_rule(UrlRule::new(pattern.unwrap(), access))
    })
}

#[tokio::test]
async fn each_of_5000_rules_has_its_own_paths() {
    for (shape, path) in [
        ("/r#/**", "/r#/a"),
        ("/**/r#/*.do", "/a/b/r#/c.do"),
        ("/api/*/r#/*/items/**", "/api/v1/r#/7/items"),
        ("/r#/{id:[0-9]+}", "/r#/7"),
        ("regex .*/(a#|b#)/.+", "/x/b#/y"),
        ("ci_regex /area#/.*", "/AREA#/a"),
    ] {
        let app = App::with_layer(numbered(shape, 5000).build().unwrap());
        for n in ["0", "499", "4999"] {
            let path = path.replace('#', n);
            let own = as_user(&app, &format!("u{n}")).get(&path).await;
            let other = as_user(&app, "u49").get(&path).await;
            assert_eq!([own.status, other.status], [200, 403], "{path}");
        }
        assert_eq!(app.runs(), 3);
    }
}

#[test]
fn a_hidden_rule_is_found_among_5000() {
    let layer = numbered("/api/*/r#/*/items/**", 5000).rule("/api/v1/r77/*/items/x", "denyAll");
    let error = layer.build().unwrap_err().to_string();
    assert!(error.contains("items/x` can never apply"), "{error}");
}

#[test]
fn more_than_20000_rules_are_refused() {
    let rules = |count| (0..count).fold(builder(), |b, n| b.rule(&format!("/{n}"), "denyAll"));
    rules(20_000).build().unwrap();
    let file = "[[url]]\nant='/'\naccess='denyAll'\n".repeat(20_001);
    let in_file = Settings::parse("big.toml", &file).unwrap_err();
    assert_eq!(in_file.line(), Some(60_001));
    for error in [in_file, rules(100_000).build().unwrap_err()] {
        assert!(error.to_string().contains("more than 20000 URL rules"));
    }
}
