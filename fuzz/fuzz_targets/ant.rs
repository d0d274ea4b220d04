//! With no `**`, an Ant pattern matches only paths of its own depth.

#![no_main]

use secure_web::UrlPattern;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (pattern, path) = text.split_once(' ').unwrap_or((text, "/a/b"));
    let depth = |text: &str| {
        text.split('/')
            .filter(|segment| !segment.is_empty())
            .count()
    };
    if UrlPattern::ant(pattern).is_ok_and(|ant| ant.matches(path)) && !pattern.contains("**") {
        let spare = usize::from(pattern.trim_end_matches('/').ends_with("/*"));
        assert!((depth(path)..=depth(path) + spare).contains(&depth(pattern)));
    }
});
