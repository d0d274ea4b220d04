use secure_testkit::Log;
use secure_web::{Settings, UrlPattern, UrlRule};

use crate::fake::builder;

const CODE: &str = "anonymous-by-negation";

fn suspicious() -> UrlRule {
    UrlRule::new(
        UrlPattern::ant("/**").unwrap(),
        "!hasRole('BANNED')".parse().unwrap(),
    )
}

#[test]
fn a_suspicious_url_rule_is_logged_and_stops_only_a_strict_layer() {
    let log = Log::capture();
    builder().url_rule(suspicious()).build().unwrap();
    assert!(log.text().contains(CODE));
    let error = builder()
        .strict(true)
        .url_rule(suspicious())
        .build()
        .unwrap_err();
    assert!(
        error.to_string().contains(CODE) && error.file() == Some(file!()),
        "{error}"
    );
}

#[test]
fn a_warning_above_the_programs_strictness_is_only_logged() {
    let log = Log::capture();
    let loose = "hasRole('A') or hasRole('B') and hasRole('C')";
    builder().strict(true).rule("/**", loose).build().unwrap();
    assert!(log.text().contains("mixed-and-or"));
}

#[test]
fn it_can_be_acknowledged_by_its_own_code_with_a_reason() {
    let build = |code, reason| {
        builder()
            .strict(true)
            .url_rule(suspicious().acknowledge(code, reason))
            .build()
    };
    build(CODE, "the site is public").unwrap();
    for (code, reason, expected) in [
        ("comma-in-role", "a group", "lets anonymous callers in"),
        ("anonymous-by-negaton", "public", "did you mean"),
        (CODE, "", "the reason is empty"),
    ] {
        let error = build(code, reason).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }

    let text =
        format!("[[url]]\nant = '/**'\naccess = \"!hasRole('B')\"\nacknowledge.{CODE} = 'public'");
    let settings = Settings::parse("security.toml", &text).unwrap();
    builder().strict(true).settings(&settings).build().unwrap();
}

#[test]
fn settings_that_were_read_and_not_given_to_the_layer_are_reported() {
    let log = Log::capture();
    let layer = || builder().rule("/**", "isAuthenticated()");
    let read = |text| Settings::parse("forgotten.toml", text).unwrap();
    let rules = "[[url]]\nant = '/admin/**'\naccess = 'denyAll'";

    read(rules);
    layer().build().unwrap();
    assert!(
        log.text()
            .contains("forgotten.toml: warning[unused-settings]")
    );
    read("require_login = true");
    let error = layer().strict(true).build().unwrap_err();
    assert!(
        error.to_string().contains("`.settings(&settings)`"),
        "{error}"
    );

    let elsewhere = std::thread::spawn(move || read("caching_period = 1\n[wrapper.fake]"));
    let settings = elsewhere.join().unwrap();
    settings
        .wrapper("fake", |_: &serde_json::Value| Ok(()))
        .unwrap();
    layer().strict(true).build().unwrap_err();

    read("version = 1\n[wrapper.fake]");
    layer().strict(true).build().unwrap();
    let by_hand = read(rules).url_rules()[0].clone();
    builder().url_rule(by_hand).strict(true).build().unwrap();
    builder()
        .settings(&read(rules))
        .strict(true)
        .build()
        .unwrap();
}
