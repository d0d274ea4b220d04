//! Reads a claim that lists names. Leaving a role out could let its holder past a negated rule, so a
//! list that cannot be read whole refuses the token.

use serde_json::Value;

use crate::payload::{Payload, find};
use crate::refusal::{Fault, invalid};

pub(crate) fn list<'a>(
    claims: &'a Payload,
    path: &str,
    separator: Option<char>,
) -> Result<Vec<&'a str>, Fault> {
    if is_elsewhere(claims, path) {
        return Err(invalid(&format!(
            "The issuer left {path} out of the token, as an overage or a distributed claim"
        )));
    }
    let items = match claims.find(path) {
        None => {
            let mut on_the_way =
                outer_paths(path).filter_map(|outer| Some((outer, claims.find(outer)?)));
            match on_the_way.find(|(_, value)| !value.is_object() && !value.is_null()) {
                Some((outer, Value::Array(all))) => {
                    Some(fields(all, outer, &path[outer.len() + 1..])?)
                }
                Some(_) => None,
                None => Some(Vec::new()),
            }
        }
        Some(Value::Null) => Some(Vec::new()),
        Some(Value::String(text)) => Some(
            text.split(|c| Some(c) == separator)
                .map(str::trim)
                .collect(),
        ),
        Some(Value::Array(items)) => {
            let names: Option<Vec<_>> = items.iter().map(item).collect();
            names.map(|names| names.concat())
        }
        Some(other) => keys(other),
    };
    let mut items = items
        .ok_or_else(|| invalid(&format!("The claim {path} is not text or a list of names")))?;
    items.retain(|item| !item.is_empty());
    Ok(items)
}

/// The text at `field` in each element of the claim `list`.
fn fields<'a>(all: &'a [Value], list: &str, field: &str) -> Result<Vec<&'a str>, Fault> {
    let names = all.iter().map(|it| find(it.as_object()?, field)?.as_str());
    (names.collect::<Option<_>>()).ok_or_else(|| {
        invalid(&format!(
            "An element of the claim {list} has no text as its {field}"
        ))
    })
}

/// `a` and `a.b`, for `a.b.c`.
fn outer_paths(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('.').map(|(dot, _)| &path[..dot])
}

/// Whether the token only says where the claim is (OpenID Connect Core, 5.6.2), or that it exists.
/// Entra does either for a user with too many groups.
fn is_elsewhere(claims: &Payload, path: &str) -> bool {
    let is_named = |names: &Value| {
        outer_paths(path)
            .chain([path])
            .any(|name| names.get(name).is_some())
    };
    claims.find("_claim_names").is_some_and(is_named)
        || (path.split('.').next() == Some("groups")
            && claims.find("hasgroups").is_some_and(|has| *has != false))
}

/// A text, or RFC 9068's `{"value": ..}`, or Zitadel's object.
fn item(item: &Value) -> Option<Vec<&str>> {
    match item.get("value").unwrap_or(item) {
        Value::String(name) => Some(vec![name]),
        _ => keys(item).filter(|names| !names.is_empty()),
    }
}

/// Zitadel has a key for each role, over the organisations that grant it. Any other object, such as
/// Keycloak's `realm_access`, is a path that stops short.
fn keys(value: &Value) -> Option<Vec<&str>> {
    let is_grant = |by: &Value| {
        by.as_object()
            .is_some_and(|by| by.values().all(Value::is_string))
    };
    let roles = value.as_object()?.iter();
    roles
        .map(|(role, by)| is_grant(by).then_some(role.as_str()))
        .collect()
}
