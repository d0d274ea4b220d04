//! A number or a rank that is ordered by the alphabet.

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
    let number = |at| {
        text.get(at)
            .and_then(|digits: &str| digits.parse::<u32>().ok())
    };
    let is_compact = shape.starts_with("99999999")
        && matches!(
            (number(0..4), number(4..6), number(6..8)),
            (Some(1900..2200), Some(1..=12), Some(1..=31))
        );
    is_compact
        || ["9999-99", "9999/99", "99:99"]
            .iter()
            .any(|start| shape.starts_with(start))
}
