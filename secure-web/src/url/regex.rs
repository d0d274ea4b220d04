//! Regular expressions, as Java reads them.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Hir, Repetition};

pub(super) fn repeat(min: u32, sub: Hir) -> Hir {
    Hir::repetition(Repetition {
        min,
        max: None,
        greedy: true,
        sub: Box::new(sub),
    })
}

pub(super) fn parse_regex(text: &str, ignore_case: bool) -> Result<Hir, String> {
    let mut parser = ParserBuilder::new();
    parser
        .case_insensitive(ignore_case)
        .dot_matches_new_line(true)
        .nest_limit(64);
    parser
        .build()
        .parse(&with_ascii_classes(text))
        .map_err(|error| match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        })
}

/// Rust's `\d` takes the digits of every script, which would make a rule wider than in Spring.
fn with_ascii_classes(text: &str) -> String {
    let (mut result, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        let escaped = if c == '\\' { chars.next() } else { None };
        let class = match escaped.map(|letter| letter.to_ascii_lowercase()) {
            Some('d') => "digit",
            Some('w') => "word",
            Some('s') => "space",
            _ => {
                result.extend([Some(c), escaped].into_iter().flatten());
                continue;
            }
        };
        let not = if escaped.is_some_and(char::is_uppercase) {
            "^"
        } else {
            ""
        };
        result.extend(["[[:", not, class, ":]]"]);
    }
    result
}
