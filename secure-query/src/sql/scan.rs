//! Tells the code in a user's statement from what is in quotes or in a comment.

use crate::Dialect;

/// The offset of each character of `statement` that the database reads as code.
pub fn code(statement: &str, dialect: Dialect) -> impl Iterator<Item = usize> {
    let (mut rest, mut is_in_word) = (statement, false);
    std::iter::from_fn(move || {
        // To PostgreSQL, the last `E` of `ESCAPE'\'` and the `$` of `a$b$` open no quotation.
        let continues_word = is_in_word && rest.starts_with(['E', 'e', '$']);
        while !continues_word && let Some(after) = skipped(rest, dialect) {
            (rest, is_in_word) = (after, false);
        }
        let (at, mut chars) = (statement.len() - rest.len(), rest.chars());
        let c = chars.next()?;
        is_in_word = is_letter(c) || (is_in_word && may_continue_name(c));
        rest = chars.as_str();
        Some(at)
    })
}

/// Whether a name may start with it.
fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_' || !c.is_ascii()
}

pub fn may_continue_name(c: char) -> bool {
    is_letter(c) || c.is_ascii_digit() || c == '$'
}

/// What follows the quotation or the comment that `text` starts with, if it does.
fn skipped(text: &str, dialect: Dialect) -> Option<&str> {
    let past =
        |start: usize, end: &str| text[start..].split_once(end).map_or("", |(_, after)| after);
    Some(match (text.as_bytes(), dialect) {
        ([b'-', b'-', ..], _) | ([b'#', ..], Dialect::MySql) => past(1, "\n"),
        ([b'/', b'*', ..], Dialect::Postgres) => past_nested(&text[2..]),
        ([b'/', b'*', ..], _) => past(2, "*/"),
        ([quote @ (b'\'' | b'"'), ..], Dialect::MySql) => past_escaped(&text[1..], *quote),
        ([b'E' | b'e', b'\'', ..], Dialect::Postgres) => past_escaped(&text[2..], b'\''),
        ([b'\'' | b'"' | b'`', ..], _) => past(1, &text[..1]),
        ([b'[', ..], Dialect::Sqlite) => past(1, "]"),
        ([b'$', first, ..], Dialect::Postgres) if !first.is_ascii_digit() => {
            let after_tag =
                text[1..].trim_start_matches(|c: char| is_letter(c) || c.is_ascii_digit());
            let length = text.len() - after_tag.strip_prefix('$')?.len();
            past(length, &text[..length])
        }
        _ => return None,
    })
}

fn past_nested(mut inside: &str) -> &str {
    let mut depth = 1;
    while depth > 0 {
        let pairs = inside.as_bytes().windows(2);
        let Some((at, pair)) = pairs
            .enumerate()
            .find(|(_, pair)| matches!(*pair, b"/*" | b"*/"))
        else {
            return "";
        };
        depth += if pair == b"/*" { 1 } else { -1 };
        inside = &inside[at + 2..];
    }
    inside
}

fn past_escaped(inside: &str, quote: u8) -> &str {
    let mut bytes = inside.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        if byte == quote {
            return &inside[at + 1..];
        } else if byte == b'\\' {
            bytes.next();
        }
    }
    ""
}
