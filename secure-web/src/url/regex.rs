//! Regular expressions, as Java reads them.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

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

/// Whether `hir` has `byte` in a segment before any wildcard.
pub(super) fn spells(hir: &Hir, byte: u8) -> bool {
    /// Returns whether the segment may still be free of wildcards after `hir`.
    fn walk(hir: &Hir, is_fixed: bool, see: &mut impl FnMut(char)) -> bool {
        match hir.kind() {
            HirKind::Literal(literal) => literal.0.iter().fold(is_fixed, |is_fixed, byte| {
                if is_fixed {
                    see(char::from(*byte));
                }
                is_fixed || *byte == b'/'
            }),
            // A letter in any case, or a choice such as `[@~]`, is no wildcard.
            HirKind::Class(Class::Unicode(class)) => {
                let members = || class.iter().flat_map(|range| range.start()..=range.end());
                let is_fixed = is_fixed && members().nth(4).is_none();
                if is_fixed {
                    members().for_each(see);
                }
                is_fixed
            }
            HirKind::Repetition(repetition) => {
                walk(&repetition.sub, is_fixed, see) || (is_fixed && repetition.min == 0)
            }
            HirKind::Alternation(branches) => {
                (branches.iter()).fold(false, |any, branch| walk(branch, is_fixed, see) | any)
            }
            kind => (kind.subs().iter()).fold(is_fixed, |is_fixed, part| walk(part, is_fixed, see)),
        }
    }
    let mut is_found = false;
    walk(hir, true, &mut |seen| is_found |= seen == char::from(byte));
    is_found
}
