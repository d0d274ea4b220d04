use secure_web::UrlPattern;

/// The answers in the table are Spring Security 4.2.20's.
#[test]
fn patterns_agree_with_spring() {
    let paths: Vec<_> = include_str!("paths.tsv").lines().skip(1).collect();
    for row in include_str!("urls.tsv").lines().skip(1) {
        let pattern = match row.split('\t').collect::<Vec<_>>()[1..] {
            ["ant", text] => UrlPattern::ant(text),
            ["regex", text] => UrlPattern::regex(text),
            [_, text] => UrlPattern::ci_regex(text),
            _ => unreachable!("{row}"),
        };
        let pattern = pattern.unwrap();
        let digits: String = paths
            .iter()
            .map(|path| if pattern.matches(path) { '1' } else { '0' })
            .collect();
        assert_eq!(digits, row[..paths.len()], "{row}");
    }
}

#[test]
fn a_variable_stays_inside_one_segment_that_is_not_empty() {
    for (pattern, path, expected) in [
        ("/f/{name:.*}", "/f/a", true),
        ("/f/{name:.*}", "/f/a/b", false),
        ("/f/{name:.*}", "/f/", false),
        ("/f/{name:a\\x2Fb}", "/f/a/b", false),
        ("/f/{a:x?}{b:(y|z?){0,2}}", "/f/yz", true),
        ("/f/{a:x?}{b:(y|z?){0,2}}", "/f/yzy", false),
        ("/f/{a:x?}{b:(y|z?){0,2}}", "/f/", false),
        ("/f/{id:^\\d{2}$}.pdf", "/f/42.pdf", true),
        ("/f/{id:\\d+}", "/f/٤٢", false),
        (r"/f/{id:\{\d}", "/f/{4", true),
        (r"/f/{id:\d{2}\}}", "/f/42}", true),
        (r"/f/{id:\d\\}x", r"/f/4\x", true),
        ("/f/a.b", "/f/axb", false),
        ("/**/.*", "/f/.env", true),
        ("/f/.?*", "/f/.env", true),
    ] {
        assert_eq!(
            UrlPattern::ant(pattern).unwrap().matches(path),
            expected,
            "{pattern} on {path}"
        );
    }
}

#[test]
fn a_regex_spans_the_whole_path_and_has_javas_classes() {
    let matches = |pattern, path| UrlPattern::regex(pattern).unwrap().matches(path);
    assert!(matches("/a/.*", "/a/x\ny") && !matches("/a", "/a\n") && !matches("/a", "/x/a"));
    assert!(matches(r"/[\w-]+\D\\d", r"/a-bñ\d") && !matches(r"/\w", "/ñ"));
}

#[test]
fn bad_patterns_are_errors_that_say_why() {
    for (error, expected) in [
        (UrlPattern::ant("admin/**"), "must start with `/`"),
        (UrlPattern::ant("/admin**"), "whole segment"),
        (UrlPattern::ant("/admin/.*"), "is a regex"),
        (UrlPattern::ant("/{id"), "not closed"),
        (UrlPattern::ant("/admin/{*rest}"), "router's syntax"),
        (UrlPattern::ant("/orders/:id"), "router's syntax"),
        (UrlPattern::ant("/a%20b/**"), "decoded"),
        (UrlPattern::regex("/a "), "space"),
        (UrlPattern::regex("/gestio\u{301}n"), "separate accent"),
        (
            UrlPattern::ant(&format!("/{{id:{}}}", "a".repeat(999))),
            "longer than",
        ),
        (UrlPattern::ant("/{id:(}"), "unclosed group"),
        (UrlPattern::ant(&"/a".repeat(2000)), "longer than"),
        (UrlPattern::regex("/a)|(.*"), "unopened group"),
        (UrlPattern::regex("/(?!admin).*"), "look-around"),
        (UrlPattern::regex("/admin/**"), "Ant's"),
        (UrlPattern::regex("((.{99}){99}){99}"), "too large"),
    ] {
        let error = error.unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
