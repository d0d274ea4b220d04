//! Comparisons that go by the order of an enum's variants.

use secure_core::__private::{Comparison, Operator, Root, Term, ValuePath, Warning};
use secure_core::Location;

use super::lookup::Lookup;
use crate::finding::Finding;

/// Words in the name of a rank that is surely not the lowest.
const HIGH: [&str; 6] = ["Admin", "Owner", "Root", "Super", "Manager", "Maintainer"];

/// Names of a rank that is surely not the highest.
const LOW: [&str; 4] = ["Guest", "Reader", "ReadOnly", "Viewer"];

/// The enums that `term` may order two values of, each with its path and its variants.
///
/// Types are not known here. An enum counts if an argument, a field, a method or a constant that is
/// called as one of the values is declared with it, or with an alias or a tuple struct of it.
pub(super) fn compared<'a>(term: &Term, lookup: Lookup<'a>) -> Vec<(String, &'a [String])> {
    let Some((left, _, right)) = ordering(term) else {
        return Vec::new();
    };
    let types = lookup.types_of([names(left), names(right)].concat());
    let enums = lookup.sources().flat_map(|source| {
        source.items.enums.iter().filter_map(|(path, found)| {
            let order = found.as_ref()?.order.as_slice();
            (!order.is_empty() && types.iter().any(|it| it.last() == path.last()))
                .then(|| (source.path_of(path), order))
        })
    });
    enums.collect()
}

fn ordering(term: &Term) -> Option<(&ValuePath, Operator, &ValuePath)> {
    let secure_core::__private::Kind::Comparison(Comparison(left, operator, right)) = &term.kind
    else {
        return None;
    };
    Some((left.path()?, *operator, right.path()?)).filter(|_| !operator.is_equality())
}

/// Those whose declarations may spell the type of `value`: its own, and for a generic or a tuple's
/// field those of what holds it.
fn names(value: &ValuePath) -> Vec<&String> {
    let root = match &value.root {
        Root::Argument(name) => Some(name),
        Root::Item(path) => path.last(),
        _ => None,
    };
    let last_method = value
        .steps
        .iter()
        .rposition(|step| step.arguments.is_some());
    let steps = value.steps[last_method.unwrap_or(0)..]
        .iter()
        .map(|step| &step.name);
    steps
        .chain(root.filter(|_| last_method.is_none()))
        .collect()
}

/// The warnings about `term`, which speaks for the caller when it comes out as `wanted`.
pub(super) fn doubts(
    term: &Term,
    wanted: bool,
    lookup: Lookup<'_>,
    location: &Location,
) -> Vec<Finding> {
    let Some((left, operator, right)) = ordering(term) else {
        return Vec::new();
    };
    // The rank in question is the caller's, or else the one that is not fixed.
    let weight = |side: &ValuePath| match side.root {
        Root::Principal => 2,
        Root::Item(_) => 0,
        _ => 1,
    };
    let operator = if weight(right) > weight(left) {
        operator.mirrored()
    } else {
        operator
    };
    if matches!(operator, Operator::Gt | Operator::Ge) != wanted {
        return Vec::new();
    }
    let named = [left, right].into_iter().find_map(|side| match &side.root {
        Root::Item(path) if side.steps.is_empty() => {
            let (_, owner) = path.split_last()?;
            Some(vec![(
                owner.join("::"),
                lookup.enumeration(owner)?.order.as_slice(),
            )])
        }
        _ => None,
    });
    let declared = || {
        let types = lookup.types_of([names(left), names(right)].concat());
        let is_it = |path: &str| {
            types
                .iter()
                .any(|it| path.rsplit("::").zip(it.iter().rev()).all(|(a, b)| a == b))
        };
        Vec::from_iter(
            compared(term, lookup)
                .into_iter()
                .filter(|(path, _)| is_it(path)),
        )
    };
    (named.unwrap_or_else(declared).into_iter())
        .filter_map(|(name, order)| upside_down(&name, order, location))
        .collect()
}

/// The warning about an enum that seems to be declared from the top down.
fn upside_down(name: &str, order: &[String], location: &Location) -> Option<Finding> {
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
        Finding::warning(Warning::RankOrder, location, message, help)
    })
}
