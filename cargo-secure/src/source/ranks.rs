//! Comparisons that go by the order of an enum's variants.

use secure_core::__private::{CallPath, Expr, Operand, Operator, Root, Warning};
use secure_core::Location;

use super::lookup::Lookup;
use crate::finding::{Finding, Kind};

/// Words in the name of a rank that is surely not the lowest.
const HIGH: [&str; 6] = ["Admin", "Owner", "Root", "Super", "Manager", "Maintainer"];

/// Names of a rank that is surely not the highest.
const LOW: [&str; 4] = ["Guest", "Reader", "ReadOnly", "Viewer"];

/// The enums that `term` may order two values of, each with its path and its variants.
///
/// Types are not known here. An enum counts if an argument, a field, a method or a constant that is
/// called as one of the values is declared with it.
pub(super) fn compared<'a>(term: &Expr, lookup: Lookup<'a>) -> Vec<(String, &'a [String])> {
    let Expr::Compare(Operand::Call(left), operator, Operand::Call(right)) = term else {
        return Vec::new();
    };
    if operator.is_equality() {
        return Vec::new();
    }
    let sources = || lookup.others.values().chain([lookup.source]);
    let is_type_of = |name: &String, value: &CallPath| {
        let mut types = sources().filter_map(|source| source.items.types.get(last_name(value)?));
        types.any(|types| types.contains(name))
    };
    let enums = sources().flat_map(|source| {
        source.items.enums.iter().filter_map(move |(path, found)| {
            let (name, order) = (path.last()?, found.as_ref()?.order.as_slice());
            let is_compared =
                !order.is_empty() && [left, right].iter().any(|value| is_type_of(name, value));
            is_compared.then(|| (source.path_of(path), order))
        })
    });
    enums.collect()
}

fn last_name(value: &CallPath) -> Option<&String> {
    match (value.steps.last(), &value.root) {
        (Some(step), _) => Some(&step.name),
        (None, Root::Argument(name)) => Some(name),
        (None, Root::Value(path)) => path.last(),
        (None, _) => None,
    }
}

/// As [`upside_down`], if `term` asks for a high rank.
pub(super) fn doubt(
    term: &Expr,
    name: &str,
    order: &[String],
    location: &Location,
) -> Option<Finding> {
    let Expr::Compare(left, operator, right) = term else {
        return None;
    };
    let is_callers = |side: &Operand| side.path().is_some_and(|path| path.root == Root::Principal);
    let operator = if is_callers(right) && !is_callers(left) {
        operator.mirrored()
    } else {
        *operator
    };
    upside_down(name, order, location).filter(|_| matches!(operator, Operator::Gt | Operator::Ge))
}

/// The warning about an enum that seems to be declared from the top down.
pub(super) fn upside_down(name: &str, order: &[String], location: &Location) -> Option<Finding> {
    let [least, .., greatest] = order else {
        return None;
    };
    let is_high = |name: &str| HIGH.iter().any(|word| name.contains(word));
    let is_doubtful = (is_high(least) && !is_high(greatest))
        || (LOW.contains(&&**greatest) && !LOW.contains(&&**least))
        || (least == "Write" && greatest == "Read");
    is_doubtful.then(|| {
        let message =
            format!("`{name}` is ordered as it is declared, so `{greatest}` is above `{least}`");
        let help = "declare the lowest rank first, or list those that pass: `in {.., ..}`";
        Finding::new(Kind::Warning(Warning::RankOrder), location, message, help)
    })
}
