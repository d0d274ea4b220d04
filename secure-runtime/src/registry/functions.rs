//! Finds a guarded function by the type name of its item, for `may_call!`.

use std::collections::HashMap;

use super::function::Function;
use super::owner::{split, up_to, without_generics};
use super::site::Site;

pub(crate) struct Functions(HashMap<String, Vec<&'static Site>>);

impl Functions {
    pub(super) fn new(functions: &[Function]) -> Self {
        let mut all = HashMap::<_, Vec<_>>::new();
        for function in functions {
            let key = standard(&up_to(function.name, function.marker));
            let bare = Some(without_generics(&key)).filter(|bare| *bare != key);
            for key in bare.into_iter().chain([key]) {
                all.entry(key).or_default().push(function.site);
            }
        }
        Self(all)
    }

    /// There are several only if their `impl`s differ in nothing but type arguments.
    pub fn get(&self, function: &str) -> &[&'static Site] {
        let key = standard(&split(function, "::"));
        let bare = without_generics(&key);
        let mut keys = vec![key, bare.clone()];
        if let Some((_, rest)) = bare.rsplit_once(" as ") {
            // An `impl` for every type, and the trait's default method.
            keys.extend([format!("<_ as {rest}"), rest.replacen('>', "", 1)]);
        }
        let found = keys.iter().find_map(|key| self.0.get(key));
        found.map_or(&[], Vec::as_slice)
    }
}

/// An `impl` away from its type is printed under its own module, which a caller does not name.
fn standard(segments: &[&str]) -> String {
    let mut path = Vec::new();
    for segment in segments {
        let block = segment.strip_prefix("<impl ");
        let Some(block) = block.and_then(|rest| rest.strip_suffix('>')) else {
            path.push((*segment).to_owned());
            continue;
        };
        path = vec![match &*split(block, " for ") {
            [implemented, ty] => format!("<{ty} as {implemented}>"),
            _ => block.to_owned(),
        }];
    }
    path.join("::")
}
