use std::sync::Arc;

use http::Method;
use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input};

use super::UrlRule;
use super::reach::reachable;
use crate::SetupError;

/// The URL rules in order, compiled for each method.
#[derive(Debug)]
pub(crate) struct UrlTable {
    rules: Vec<UrlRule>,
    by_method: Vec<(Method, Arc<Automaton>)>,
    other_methods: Arc<Automaton>,
}

#[derive(Debug)]
struct Automaton {
    regex: Regex,
    /// The rule of each of its patterns.
    rules: Vec<usize>,
}

impl UrlTable {
    pub fn new(rules: Vec<UrlRule>) -> Result<Self, SetupError> {
        let is_misspelt = |rule: &&UrlRule| {
            rule.methods()
                .iter()
                .any(|method| method.as_str().contains(char::is_lowercase))
        };
        if let Some(rule) = rules.iter().find(is_misspelt) {
            return Err(rule
                .place
                .error(format!("the URL rule `{rule}` has a method in lower case")));
        }
        let mut reached = vec![false; rules.len()];
        let mut built: Vec<Arc<Automaton>> = Vec::new();
        let mut automaton = |method: Option<&Method>| {
            let members: Vec<_> = (0..rules.len())
                .filter(|index| rules[*index].covers(method))
                .collect();
            if let Some(same) = built.iter().find(|other| other.rules == members) {
                return Ok(same.clone());
            }
            let patterns: Vec<_> = members
                .iter()
                .map(|index| rules[*index].pattern())
                .collect();
            for (index, is_reached) in members.iter().zip(reachable(&patterns)) {
                reached[*index] |= is_reached;
            }
            let hirs: Vec<_> = patterns.iter().map(|pattern| &pattern.hir).collect();
            let regex = (Regex::builder()
                .configure(Regex::config().hybrid_cache_capacity(16 << 20)))
            .build_many_from_hir(&hirs)
            .map_err(|_| SetupError::new("the URL rules are too large once compiled"))?;
            let new = Arc::new(Automaton {
                regex,
                rules: members,
            });
            built.push(new.clone());
            Ok::<_, SetupError>(new)
        };

        let other_methods = automaton(None)?;
        let mut by_method: Vec<(Method, _)> = Vec::new();
        for method in rules
            .iter()
            .flat_map(UrlRule::methods)
            .chain([&Method::HEAD])
        {
            if by_method.iter().all(|(known, _)| known != method) {
                by_method.push((method.clone(), automaton(Some(method))?));
            }
        }
        if let Some((rule, _)) = rules.iter().zip(reached).find(|(_, reached)| !reached) {
            return Err(rule.place.error(format!(
                "the URL rule `{rule}` can never apply: earlier rules take every request that it \
                 matches (the first match wins, so put the narrower rule first), or it matches no \
                 path (each starts with `/`)"
            )));
        }
        Ok(Self {
            rules,
            by_method,
            other_methods,
        })
    }

    /// The first rule that matches.
    pub fn find(&self, method: &Method, path: &str) -> Option<&UrlRule> {
        let named = self.by_method.iter().find(|(known, _)| known == method);
        let automaton = named.map_or(&self.other_methods, |(_, automaton)| automaton);
        // Every pattern ends at the end of the path, so the leftmost-first match is the first rule.
        let found = automaton
            .regex
            .search_half(&Input::new(path).anchored(Anchored::Yes))?;
        self.rules
            .get(*automaton.rules.get(found.pattern().as_usize())?)
    }
}
