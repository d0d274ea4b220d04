//! Several roles in one pair of quotes.

use super::{Location, LoweredRule, Problem, Warning, without_prefix};

pub(super) fn find(rule: &LoweredRule, location: &Location) -> Vec<Problem> {
    // A directory's name for a group has `=` in each piece.
    let is_list = |it: &String| it.contains(',') && !it.split(',').all(|part| part.contains('='));
    let warnings = rule.authorities().into_iter().filter(is_list).map(|name| {
        let name = without_prefix(&name);
        let message = format!("'{name}' is read as one name, comma and all");
        let help = "quote each name by itself; hasAllRoles needs all, and hasAnyRole only one";
        Warning::CommaInRole.at(location, message, help)
    });
    warnings.collect()
}
