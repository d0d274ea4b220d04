//! The address that a function's own attribute gives it.

use proc_macro2::TokenTree;
use secure_syntax::{is_among, segments};
use syn::{Attribute, Lit, MetaList};

use super::route::{Address, METHODS};
use crate::source::cfg;
use crate::source::known::Site;

/// Each attribute that has arguments, with its own name.
fn lists(attributes: &[Attribute], site: Site<'_>) -> impl Iterator<Item = (String, MetaList)> {
    cfg::effective(attributes)
        .into_iter()
        .filter_map(move |(meta, _)| {
            let list = meta.require_list().ok()?;
            Some((site.original(segments(&list.path).pop()?), list.clone()))
        })
}

fn text(token: &TokenTree) -> Option<String> {
    match token {
        TokenTree::Literal(literal) if let Lit::Str(text) = Lit::new(literal.clone()) => {
            Some(text.value())
        }
        _ => None,
    }
}

/// That of an attribute which makes the function a route: actix-web's, Rocket's or poem-openapi's.
pub(in crate::source) fn served(attributes: &[Attribute], site: Site<'_>) -> Option<Address> {
    lists(attributes, site).find_map(|(name, list)| {
        if name == "oai" {
            let mut outer = lists(&site.scope.owner_attributes, site);
            let outer = outer
                .find(|(name, _)| name == "OpenApi")
                .and_then(|(_, it)| keyed(it).path);
            return Some(keyed(list).under(&outer.unwrap_or_default()));
        }
        let method = METHODS.contains(&&*name).then(|| name.to_uppercase());
        let path = list.tokens.into_iter().find_map(|token| text(&token));
        // A tracer's attribute has this name too.
        let is_path = |path: &String| path.is_empty() || path.starts_with('/');
        let is_tracer = name == "trace" && !path.as_ref().is_some_and(is_path);
        ((method.is_some() || name == "route") && !is_tracer).then_some(Address { method, path })
    })
}

/// That of utoipa's `#[path]`, which holds once `routes!` lists the function, or of an `#[endpoint]`.
pub(in crate::source) fn described(attributes: &[Attribute], site: Site<'_>) -> Address {
    let found = lists(attributes, site).find(|(name, _)| is_among(name, "endpoint path"));
    found.map_or_else(Address::default, |(_, list)| keyed(list))
}

/// From `get, path = "/a"`, `method = "get"` or `method(get, head)`.
fn keyed(list: MetaList) -> Address {
    let (mut methods, mut prefix, mut path) = (Vec::new(), None, None);
    let tokens = Vec::from_iter(list.tokens);
    for entry in tokens.split(|it| matches!(it, TokenTree::Punct(mark) if mark.as_char() == ',')) {
        let ([key, .., value] | [key @ value]) = entry else {
            continue;
        };
        match &*key.to_string() {
            "path" => path = text(value),
            "context_path" | "prefix_path" => prefix = text(value),
            key if key == "method" || entry.len() == 1 => {
                let words = value.to_string().to_lowercase();
                let words = words.split(|c: char| !c.is_alphabetic());
                methods.extend(
                    words
                        .filter(|it| METHODS.contains(it))
                        .map(str::to_uppercase),
                );
            }
            _ => {}
        }
    }
    Address {
        method: Some(methods.join(" or ")).filter(|it| !it.is_empty()),
        path: prefix
            .into_iter()
            .chain(path)
            .reduce(|prefix, path| prefix + &path),
    }
}
