#![allow(missing_docs, reason = "hidden from users")]

use std::fmt::Write;

use super::Param;

/// SQL with no value in its text, but for the names of an enum's variants.
#[derive(Clone, Debug, Default)]
pub struct Fragment {
    /// The text before each parameter.
    pieces: Vec<String>,
    pub params: Vec<Param>,
    /// What follows the last.
    end: String,
}

impl Fragment {
    pub fn push_str(&mut self, text: &str) {
        self.end.push_str(text);
    }

    pub fn push_param(&mut self, param: Param) {
        self.pieces.push(std::mem::take(&mut self.end));
        self.params.push(param);
    }

    pub fn append(&mut self, other: Self) {
        for (piece, param) in other.pieces.iter().zip(other.params) {
            self.push_str(piece);
            self.push_param(param);
        }
        self.push_str(&other.end);
    }

    /// Each piece of text, and the parameter that follows it.
    pub fn pieces(&self) -> impl Iterator<Item = (&str, Option<&Param>)> {
        let pieces = self.pieces.iter().chain([&self.end]).enumerate();
        pieces.map(|(at, piece)| (piece.as_str(), self.params.get(at)))
    }

    /// Its text with placeholders. With a `numbering` they have its sign, and go on from its number.
    pub fn text(&self, numbering: Option<(char, u32)>) -> String {
        let mut text = String::new();
        for (number, (piece, param)) in (1..).zip(self.pieces()) {
            text.push_str(piece);
            match (param, numbering) {
                (None, _) => {}
                (_, Some((sign, last))) => _ = write!(text, "{sign}{}", u64::from(last) + number),
                (_, None) => text.push('?'),
            }
        }
        text
    }
}
