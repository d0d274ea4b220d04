use std::ops::Range;

use super::Operator;
use crate::ParseError;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Word,
    Digits,
    Text(String),
    Compare(Operator),
    And,
    Or,
    Not,
    In,
    /// `&mut`.
    Lend,
    OpenList,
    CloseList,
    Open,
    Close,
    Comma,
    Dot,
    PathSeparator,
    Hash,
    At,
    Minus,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: Range<usize>,
}

const SYMBOLS: [(&str, Kind); 20] = [
    ("{", Kind::OpenList),
    ("}", Kind::CloseList),
    ("&&", Kind::And),
    ("||", Kind::Or),
    ("==", Kind::Compare(Operator::Eq)),
    ("!=", Kind::Compare(Operator::Ne)),
    ("<=", Kind::Compare(Operator::Le)),
    (">=", Kind::Compare(Operator::Ge)),
    ("<", Kind::Compare(Operator::Lt)),
    (">", Kind::Compare(Operator::Gt)),
    ("::", Kind::PathSeparator),
    ("?.", Kind::Dot),
    ("!", Kind::Not),
    ("(", Kind::Open),
    (")", Kind::Close),
    (",", Kind::Comma),
    (".", Kind::Dot),
    ("#", Kind::Hash),
    ("@", Kind::At),
    ("-", Kind::Minus),
];

const WORDS: [(&str, Kind); 10] = [
    ("in", Kind::In),
    ("and", Kind::And),
    ("or", Kind::Or),
    ("not", Kind::Not),
    ("eq", Kind::Compare(Operator::Eq)),
    ("ne", Kind::Compare(Operator::Ne)),
    ("lt", Kind::Compare(Operator::Lt)),
    ("le", Kind::Compare(Operator::Le)),
    ("gt", Kind::Compare(Operator::Gt)),
    ("ge", Kind::Compare(Operator::Ge)),
];

/// The tokens of `text`. The last is always [`Kind::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<Token<'_>>, ParseError> {
    let mut tokens: Vec<Token<'_>> = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let run = |keep: fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
        let (kind, length) = if first == '\'' || first == '"' {
            quoted(text, start, first)?
        } else if first.is_ascii_digit() {
            (Kind::Digits, run(|c| c.is_ascii_digit()))
        } else if first.is_alphabetic() || first == '_' {
            let length = run(|c| c.is_alphanumeric() || c == '_');
            (word(&rest[..length], tokens.last()), length)
        } else if rest
            .strip_prefix("&mut")
            .is_some_and(|after| !after.starts_with(char::is_alphanumeric))
        {
            (Kind::Lend, "&mut".len())
        } else {
            SYMBOLS
                .into_iter()
                .find_map(|(symbol, kind)| rest.starts_with(symbol).then_some((kind, symbol.len())))
                .ok_or_else(|| stray(text, start, first))?
        };
        tokens.push(Token {
            kind,
            text: &rest[..length],
            at: start..start + length,
        });
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push(Token {
        kind: Kind::End,
        text: "",
        at: end..end,
    });
    Ok(tokens)
}

fn word(word: &str, previous: Option<&Token<'_>>) -> Kind {
    // An argument or a field may well be called `not` or `le`.
    let names_something = previous.is_some_and(|token| {
        matches!(
            token.kind,
            Kind::Hash | Kind::At | Kind::Dot | Kind::PathSeparator
        )
    });
    WORDS
        .into_iter()
        .find(|(operator, _)| !names_something && operator.eq_ignore_ascii_case(word))
        .map_or(Kind::Word, |(_, kind)| kind)
}

fn quoted(text: &str, start: usize, quote: char) -> Result<(Kind, usize), ParseError> {
    let mut value = String::new();
    let mut chars = text[start..].char_indices().skip(1).peekable();
    while let Some((offset, c)) = chars.next() {
        if c == quote && chars.next_if(|(_, next)| *next == quote).is_none() {
            return Ok((Kind::Text(value), offset + 1));
        }
        value.push(c);
    }
    let help = format!("close it with a straight {quote}, and double a {quote} inside the text");
    let message = "this quote is never closed";
    Err(ParseError::new(text, start..start + 1, message, help))
}

fn stray(text: &str, start: usize, found: char) -> ParseError {
    let help = match found {
        '&' if text[start..].starts_with("&#") => "remove it: a rule borrows each value by itself",
        '[' => "a list goes in braces, as in `#state in {'new', 'open'}`",
        '&' => "did you mean `&&`?",
        '|' => "did you mean `||`?",
        '=' => "did you mean `==`?",
        '‘' | '’' | '“' | '”' | '`' | '´' => "use a straight quote: ' or \"",
        '$' => "placeholders are not expanded; write the value",
        _ => "put text in quotes, as in hasRole('ADMIN')",
    };
    let at = start..start + found.len_utf8();
    let message = format!("unexpected character `{}`", found.escape_debug());
    ParseError::new(text, at, message, help)
}
