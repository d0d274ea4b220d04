//! Tells the code in a user's statement from what is in quotes or in a comment.

use super::Dialect;

/// The offset of each character of `statement` that the database reads as code.
pub fn code(statement: &str, dialect: Dialect) -> impl Iterator<Item = usize> {
    let mut rest = statement;
    std::iter::from_fn(move || {
        while let Some(after) = skipped(rest, dialect) {
            rest = after;
        }
        let (at, mut chars) = (statement.len() - rest.len(), rest.chars());
        chars.next()?;
        rest = chars.as_str();
        Some(at)
    })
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
        ([b'$', tag @ ..], Dialect::Postgres) => {
            let end = tag
                .iter()
                .position(|byte| !byte.is_ascii_alphabetic() && *byte != b'_');
            let length = end.filter(|end| tag[*end] == b'$')? + 2;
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
