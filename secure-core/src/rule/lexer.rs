use std::ops::Range;

use super::value::Operator;
use crate::ParseError;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Symbol {
    Word,
    Digits,
    Text(String),
    Compare(Operator),
    And,
    Or,
    Not,
    In,
    /// `&mut`.
    Mutable,
    /// `|name|`, which starts the closure of an `any` or an `all`.
    Parameter(String),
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
    pub symbol: Symbol,
    pub text: &'a str,
    pub at: Range<usize>,
}

pub(super) const BORROWED: &str = "remove it: a rule borrows each value by itself";

pub(super) const ARITHMETIC: [&str; 2] = [
    "a rule does no arithmetic",
    "work the value out in a method, as in `#order.total() <= 500`, or in a predicate",
];

const CLOSURE: &str =
    "write it as in Rust, with one name and no type: .any(|s| s.user == principal.id)";

const SYMBOLS: [(&str, Symbol); 20] = [
    ("{", Symbol::OpenList),
    ("}", Symbol::CloseList),
    ("&&", Symbol::And),
    ("||", Symbol::Or),
    ("==", Symbol::Compare(Operator::Eq)),
    ("!=", Symbol::Compare(Operator::Ne)),
    ("<=", Symbol::Compare(Operator::Le)),
    (">=", Symbol::Compare(Operator::Ge)),
    ("<", Symbol::Compare(Operator::Lt)),
    (">", Symbol::Compare(Operator::Gt)),
    ("::", Symbol::PathSeparator),
    ("?.", Symbol::Dot),
    ("!", Symbol::Not),
    ("(", Symbol::Open),
    (")", Symbol::Close),
    (",", Symbol::Comma),
    (".", Symbol::Dot),
    ("#", Symbol::Hash),
    ("@", Symbol::At),
    ("-", Symbol::Minus),
];

const WORDS: [(&str, Symbol); 10] = [
    ("in", Symbol::In),
    ("and", Symbol::And),
    ("or", Symbol::Or),
    ("not", Symbol::Not),
    ("eq", Symbol::Compare(Operator::Eq)),
    ("ne", Symbol::Compare(Operator::Ne)),
    ("lt", Symbol::Compare(Operator::Lt)),
    ("le", Symbol::Compare(Operator::Le)),
    ("gt", Symbol::Compare(Operator::Gt)),
    ("ge", Symbol::Compare(Operator::Ge)),
];

/// The tokens of `text`. The last is always [`Symbol::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<Token<'_>>, ParseError> {
    let token = |symbol, at: Range<usize>| Token {
        symbol,
        text: &text[at.clone()],
        at,
    };
    let (mut tokens, mut rest) = (Vec::<Token<'_>>::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let run = |keep: fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
        let (symbol, length) = if first == '\'' || first == '"' {
            quoted(text, start, first)?
        } else if first.is_ascii_digit() {
            (Symbol::Digits, run(|c| c.is_ascii_digit()))
        } else if first.is_alphabetic() || first == '_' {
            let length = run(|c| c.is_alphanumeric() || c == '_');
            (word(&rest[..length], tokens.last()), length)
        } else if first == '|'
            && tokens
                .last()
                .is_some_and(|last| last.symbol == Symbol::Open)
        {
            parameter(text, start, &tokens)?
        } else if rest.starts_with("=>") || rest.starts_with("->") {
            let message = "this is not how a closure is written";
            return Err(ParseError::new(text, start..start + 2, message, CLOSURE));
        } else if rest.starts_with("&mut") && !rest[4..].starts_with(char::is_alphanumeric) {
            (Symbol::Mutable, "&mut".len())
        } else {
            SYMBOLS
                .into_iter()
                .find_map(|(sign, symbol)| rest.starts_with(sign).then_some((symbol, sign.len())))
                .ok_or_else(|| stray(text, start, first))?
        };
        tokens.push(token(symbol, start..start + length));
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push(token(Symbol::End, end..end));
    Ok(tokens)
}

fn word(word: &str, previous: Option<&Token<'_>>) -> Symbol {
    // An argument or a field may well be called `not` or `le`.
    let names_something = previous.is_some_and(|it| ["#", "@", ".", "?.", "::"].contains(&it.text));
    WORDS
        .into_iter()
        .find(|(operator, _)| !names_something && operator.eq_ignore_ascii_case(word))
        .map_or(Symbol::Word, |(_, symbol)| symbol)
}

/// `before` ends in the bracket of a call.
fn parameter(
    text: &str,
    start: usize,
    before: &[Token<'_>],
) -> Result<(Symbol, usize), ParseError> {
    let error = |message, help| Err(ParseError::new(text, start..start + 1, message, help));
    if !matches!(before, [.., function, _] if ["any", "all"].contains(&function.text)) {
        let help = "say it with one of those two, or put the code in a method or a predicate";
        return error("only `any` and `all` take a closure", help);
    }
    let written = text[start + 1..]
        .split_once('|')
        .map_or("", |(name, _)| name);
    let name = written.trim();
    let is_name = name.starts_with(|c: char| c.is_lowercase() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        && word(name, None) == Symbol::Word;
    match is_name {
        true => Ok((Symbol::Parameter(name.to_owned()), written.len() + 2)),
        false => error("the closure needs a plain name for the element", CLOSURE),
    }
}

fn quoted(text: &str, start: usize, quote: char) -> Result<(Symbol, usize), ParseError> {
    let mut value = String::new();
    let mut chars = text[start..].char_indices().skip(1).peekable();
    while let Some((offset, c)) = chars.next() {
        if c == quote && chars.next_if(|(_, next)| *next == quote).is_none() {
            return Ok((Symbol::Text(value), offset + 1));
        }
        value.push(c);
    }
    let help = format!("close it with a straight {quote}, and double a {quote} inside the text");
    let message = "this quote is never closed";
    Err(ParseError::new(text, start..start + 1, message, help))
}

fn stray(text: &str, start: usize, found: char) -> ParseError {
    let at = start..start + found.len_utf8();
    let follows_value = |c: char| c.is_alphanumeric() || ")'\"".contains(c);
    let help = match found {
        '+' | '*' | '/' | '%' if text[..start].trim_end().ends_with(follows_value) => {
            return ParseError::new(text, at, ARITHMETIC[0], ARITHMETIC[1]);
        }
        '&' if text[start..].starts_with("&#") => BORROWED,
        '[' => "a list goes in braces, as in `#state in {'new', 'open'}`",
        '&' => "did you mean `&&`?",
        '|' => "did you mean `||`?",
        '=' => "did you mean `==`?",
        '‘' | '’' | '“' | '”' | '`' | '´' => "use a straight quote: ' or \"",
        '$' => "placeholders are not expanded; write the value",
        _ => "put text in quotes, as in hasRole('ADMIN')",
    };
    let message = format!("unexpected character `{}`", found.escape_debug());
    ParseError::new(text, at, message, help)
}
