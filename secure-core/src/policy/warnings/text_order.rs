//! A number or a rank that is ordered by the alphabet.

use std::ops::Range;

use super::{Location, Problem, Warning};
use crate::rule::term::{Comparison, Kind};
use crate::rule::{Operand, Term};

pub(super) fn find(Term { kind, .. }: &Term, location: &Location) -> Option<Problem> {
    let Kind::Comparison(
        Comparison(Operand::Text(text), operator, _) | Comparison(_, operator, Operand::Text(text)),
    ) = kind
    else {
        return None;
    };
    let (example, help) = if operator.is_equality() || is_date_or_time(text) {
        return None;
    } else if text.contains(|c: char| c.is_ascii_digit()) {
        let help = "hold the value as a number, and write the limit with no quotes";
        ("'1000' comes before '500'", help)
    } else {
        let help = "list the values that may pass, with `==` and `or`";
        ("'Silver' comes after 'Gold'", help)
    };
    let message = format!("`{kind}` goes by the alphabet, where {example}");
    Some(Warning::TextOrder.at(location, message, help))
}

/// Whether `text` starts as `2026-01`, `20260131` or `09:30` do, which the alphabet orders rightly.
fn is_date_or_time(text: &str) -> bool {
    let shape = text.replace(|c: char| c.is_ascii_digit(), "9");
    let is_in =
        |at: usize, range: Range<u8>| text[at..at + 2].parse().is_ok_and(|it| range.contains(&it));
    let mut starts = ["9999-99", "9999/99", "99:99"].iter();
    starts.any(|start| shape.starts_with(start))
        || (shape.starts_with("99999999") && is_in(0, 19..22) && is_in(4, 1..13) && is_in(6, 1..32))
}
