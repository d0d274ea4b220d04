//! Reads the arguments of a macro: as Rust where they are, and word by word where they are not.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Block, Expr, Stmt, Token};

use crate::known::is_adaptor;
use crate::signature::unraw;

pub(super) enum Piece {
    Code(Vec<Stmt>),
    /// A variable that the macro declares, as `select!` does.
    Binding(String),
    Method(String),
    Called(Vec<String>),
    Value(Vec<String>),
}

pub(super) fn before_comma(tokens: TokenStream) -> TokenStream {
    TokenStream::from_iter(tokens.into_iter().take_while(|it| !is_mark(Some(it), ',')))
}

pub(super) fn read(tokens: TokenStream) -> Vec<Piece> {
    if let Ok(list) = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(tokens.clone()) {
        let statements = (list.into_iter()).map(|item| Stmt::Expr(item, Some(Default::default())));
        return vec![Piece::Code(statements.collect())];
    }
    match Block::parse_within.parse2(tokens.clone()) {
        Ok(statements) => vec![Piece::Code(statements)],
        Err(_) => word_by_word(&Vec::from_iter(tokens)),
    }
}

fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(found)) if found.as_char() == mark)
}

fn word_by_word(mut rest: &[TokenTree]) -> Vec<Piece> {
    let mut pieces = Vec::new();
    loop {
        let (path, after) = path(rest);
        let is_round = |group: &Group| group.delimiter() == Delimiter::Parenthesis;
        let next_is = |mark| is_mark(after.first(), mark);
        rest = match rest {
            [] => return pieces,
            [dot, TokenTree::Ident(name), after @ ..] if is_mark(Some(dot), '.') => {
                pieces.push(Piece::Method(unraw(name)));
                match after {
                    [TokenTree::Group(arguments), after @ ..] if is_adaptor(&unraw(name)) => {
                        let inner = Vec::from_iter(arguments.stream());
                        match self::path(&inner) {
                            (function, []) => pieces.push(Piece::Called(function)),
                            _ => pieces.extend(read(arguments.stream())),
                        }
                        after
                    }
                    _ => after,
                }
            }
            [sign, TokenTree::Ident(_), after @ ..] if is_mark(Some(sign), '$') => after,
            [TokenTree::Group(pattern), after @ ..]
                if is_round(pattern) && is_assignment(after) =>
            {
                pieces.extend(words(pattern.stream()).into_iter().map(Piece::Binding));
                after
            }
            [TokenTree::Group(group), after @ ..] => {
                pieces.extend(read(group.stream()));
                after
            }
            [TokenTree::Ident(name), ..] => {
                // A key, or a macro's name.
                let is_label = next_is('!')
                    || (next_is('=') && !is_mark(after.get(1), '>'))
                    || (next_is(':') && !is_mark(after.get(1), ':'));
                let is_loop = matches!(after.first(), Some(TokenTree::Ident(it)) if it == "in");
                pieces.extend(match after.first() {
                    Some(TokenTree::Group(it)) if is_round(it) => Some(Piece::Called(path)),
                    _ if is_loop || is_assignment(after) => Some(Piece::Binding(unraw(name))),
                    _ => (!is_label).then_some(Piece::Value(path)),
                });
                after
            }
            [_, after @ ..] => after,
        };
    }
}

/// Whether `= value =>` follows, as in an arm of `select!`.
fn is_assignment(tokens: &[TokenTree]) -> bool {
    let is_arrow = |pair: &[TokenTree]| is_mark(pair.first(), '=') && is_mark(pair.get(1), '>');
    let mut arm = tokens.windows(2).take_while(|it| !is_mark(it.first(), ';'));
    is_mark(tokens.first(), '=')
        && !is_mark(tokens.get(1), '=')
        && !is_arrow(tokens)
        && arm.any(is_arrow)
}

/// The path that `tokens` start with, and what follows it.
fn path(mut tokens: &[TokenTree]) -> (Vec<String>, &[TokenTree]) {
    let mut names = Vec::new();
    while let [TokenTree::Ident(name), after @ ..] = tokens {
        names.push(unraw(name));
        tokens = after;
        match after {
            [a, b, TokenTree::Ident(_), ..] if is_mark(Some(a), ':') && is_mark(Some(b), ':') => {
                tokens = &after[2..]
            }
            _ => break,
        }
    }
    (names, tokens)
}

pub(super) fn words(tokens: TokenStream) -> Vec<String> {
    let each = tokens.into_iter().flat_map(|token| match token {
        TokenTree::Ident(word) => vec![unraw(&word)],
        TokenTree::Group(group) => words(group.stream()),
        _ => Vec::new(),
    });
    each.collect()
}
